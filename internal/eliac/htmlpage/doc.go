// Package htmlpage shows a plan as one HTML file that needs no network.
//
// [Render] builds a view of the plan and executes the template page.html with it. page.css and page.js are
// pasted in, and the page's content security policy allows only those two. All explanations are rendered in
// advance; the script shows and hides them, and sorts and filters the table.
//
//	page.go    the view: transactions, edges and quoted sources
//	graph.go   the layout of the conflict graph
//	tables.go  whether each column is immutable, partitioned or replicated
//	tabs.go    tabs in quoted sources
package htmlpage
