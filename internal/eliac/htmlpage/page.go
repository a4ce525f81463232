package htmlpage

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"slices"

	"elia/analyzer/model"
	"elia/internal/eliac/explain"
	"elia/internal/eliac/report"
	"elia/internal/text/printable"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed page.js
	pageScript string
	//go:embed graph.js
	graphScript string
	//go:embed names.js
	namesScript string
)

// Input is all that the page shows.
type Input struct {
	Title string
	report.Analysis
	Explainer       *explain.Explainer
	Recommendations report.Recommendations
	// Lines returns the SourceLines of a file, or nil.
	Lines func(file string) []string
}

// view is the data of the template.
type view struct {
	Input
	Policy       string
	Style        template.CSS
	Script       template.JS
	Classes      []class
	Transactions []*node
	Graph        graph
	Advice       []advice
	Tables       []table
	Statements   []statement

	nodes map[*model.Transaction]*node
	names nameIndex
	// statements gives the index of each entry of Statements.
	statements map[explain.Statement]int
	// notAnalysed has the diagnostics of the places that got the cautious answer.
	notAnalysed map[model.Position][]model.Diagnostic
}

// Render returns the page.
func Render(in Input) ([]byte, error) {
	digest := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	// page.js comes last, since it starts the page and uses the other two.
	script := namesScript + graphScript + pageScript
	v := &view{
		Input: in, Style: template.CSS(style), Script: template.JS(script), Tables: tables(in.Analysis),
		Policy: "default-src 'none'; style-src " + digest(style) + "; script-src " + digest(script),
		nodes:  map[*model.Transaction]*node{}, statements: map[explain.Statement]int{}, notAnalysed: map[model.Position][]model.Diagnostic{},
	}
	for _, d := range in.Diagnostics() {
		if d.Code.NotAnalysed() {
			v.notAnalysed[d.Position] = append(v.notAnalysed[d.Position], d)
		}
	}
	v.addTransactions()
	v.names = newNameIndex(v.Transactions)
	v.addAdvice()
	v.Graph = layOut(v.Transactions)
	functions := template.FuncMap{"percent": report.Percent, "count": report.Count, "linked": v.names.link}
	page, err := template.New("page").Funcs(functions).Parse(markup)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, v)
	// A control character could reorder the text around it.
	return []byte(printable.Text(out.String())), err
}

// EqualWeights reports whether the plan takes all transactions to run equally often.
func (v *view) EqualWeights() bool {
	return !slices.ContainsFunc(v.Transactions, func(n *node) bool { return n.Weight != v.Transactions[0].Weight })
}

// NotAnalysed returns the number of places that got the cautious answer.
func (v *view) NotAnalysed() int { return len(v.notAnalysed) }
