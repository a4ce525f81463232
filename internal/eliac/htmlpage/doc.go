// Package htmlpage shows a plan as one HTML file that needs no network.
//
// [Render] builds a view of the plan and executes the template page.html with it. page.css and the scripts are
// pasted in, and the page's content security policy allows only those. All explanations are rendered in
// advance. The script keeps what the reader has chosen in the address, and shows and hides them by that.
//
//	page.go          the view
//	transactions.go  the transactions, and the edges between them
//	links.go         the address of each explanation, and links on the names in a sentence
//	graph.go         the layout of the conflict graph
//	advice.go        the advice, with its sources
//	tables.go        where the rows of each table are
//	source.go        quoted sources
//	page.js          the state in the address, and the table and the panel that show it
//	graph.js         the graph: what it highlights, and what a click or a key picks
//	names.js         where a long name may wrap
package htmlpage
