package htmlpage

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/eliac/explain"
	"elia/internal/eliac/report"
	"elia/internal/text/printable"
	"elia/optimizer"
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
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
	Tables       []table
	Statements   []statement

	// statements gives the index of each entry of Statements.
	statements map[explain.Statement]int
}

// class is how the page shows an optimizer.Class. Each has a Mark of its own shape, so that colour is not
// needed.
type class struct {
	Name, Style, Mark string
	Count             int
}

func classOf(c optimizer.Class) class {
	return class{Name: c.String(), Style: fmt.Sprint("c", int(c)), Mark: [...]string{"○", "●", "◆", "■"}[c]}
}

// node is a transaction.
type node struct {
	explain.Explanation
	ID           string
	Rank         int
	Kind         class
	Keys, Reason string
	Weight       float64
	// Source is the index in view.Statements of the method's declaration.
	Source int
	// Out has the edges of its writes, and In those of others' writes.
	Out, In []*edge
	// Unknown is set if it runs unknown SQL, whose edges to everything are not drawn.
	Unknown bool
}

// edge has the conflicts of one transaction's writes with another's accesses.
type edge struct {
	ID       string
	From, To *node
	// Kind is "covered" if all of its conflicts are, and otherwise "uncovered".
	Kind      string
	Conflicts []conflict
	// More counts the known conflicts that it leaves out, and Partial is set if not all are known.
	More    int
	Partial bool
	// Caveat is that of its examples, if it has any.
	Caveat string
	// Path is its curve, as SVG path data.
	Path string
}

type conflict struct {
	explain.Conflict
	Covered bool
	// WriteCode and AccessCode are indexes into view.Statements.
	WriteCode, AccessCode int
}

// maxConflicts is how many conflicts of one edge the page shows.
const maxConflicts = 4

// Render returns the page.
func Render(in Input) ([]byte, error) {
	digest := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	v := &view{
		Input: in, Style: template.CSS(style), Script: template.JS(script), statements: map[explain.Statement]int{}, Tables: tables(in.Analysis),
		Policy: "default-src 'none'; style-src " + digest(style) + "; script-src " + digest(script),
	}
	v.addTransactions()
	v.Graph = layOut(v.Transactions)
	page, err := template.New("page").Funcs(template.FuncMap{"percent": report.Percent}).Parse(markup)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, v)
	// A control character could reorder the text around it.
	return []byte(printable.Text(out.String())), err
}

func (v *view) addTransactions() {
	reasons, nodes := report.NewExplainer(v.Plan), map[*model.Transaction]*node{}
	for c := range optimizer.Global + 1 {
		v.Classes = append(v.Classes, classOf(c))
	}
	for i, verdict := range v.Plan.Transactions {
		t := verdict.Transaction
		n := &node{
			Explanation: v.Explainer.Outline(verdict), ID: fmt.Sprint("t", i), Rank: int(verdict.Class), Kind: classOf(verdict.Class),
			Keys: report.Keys(verdict), Reason: reasons.Reason(verdict), Weight: verdict.Weight,
			Source: v.statement(explain.Statement{Place: explain.Place(t.Position)}), Unknown: slices.ContainsFunc(t.Reads, unknown),
		}
		v.Classes[verdict.Class].Count++
		v.Transactions, nodes[t] = append(v.Transactions, n), n
	}
	for _, verdict := range v.Plan.Transactions {
		edges, from := map[*node]*edge{}, nodes[verdict.Transaction]
		for _, c := range explain.Distinct(slices.Concat(verdict.Uncovered, verdict.Covered)) {
			if unknown(*c.Write) || unknown(*c.Access) {
				continue
			}
			to := nodes[c.Other]
			if edges[to] == nil {
				edges[to] = &edge{ID: from.ID + to.ID, From: from, To: to, Kind: "covered", Partial: slices.Contains(verdict.Unlisted, c.Other)}
				from.Out, to.In = append(from.Out, edges[to]), append(to.In, edges[to])
			}
			v.addConflict(edges[to], verdict, c)
		}
	}
}

func unknown(a model.Access) bool { return a.Table == model.Everything }

func (v *view) addConflict(e *edge, writer *optimizer.Verdict, c optimizer.Conflict) {
	covered := c.Obstacle == optimizer.NoObstacle
	if !covered {
		e.Kind = "uncovered"
	}
	if len(e.Conflicts) == maxConflicts {
		e.More++
		return
	}
	x := v.Explainer.Conflict(writer, c)
	if x.Example != nil {
		e.Caveat = x.Example.Caveat
	}
	e.Conflicts = append(e.Conflicts, conflict{x, covered, v.statement(x.Write), v.statement(x.Access)})
}

// statement is a place with the source around it. The page holds each once.
type statement struct {
	explain.Statement
	Lines []sourceLine
}

type sourceLine struct {
	Number int
	Text   string
	Here   bool
}

// statement returns the index of a statement in v.Statements, and adds it if it is new.
func (v *view) statement(s explain.Statement) int {
	const around, longest = 2, 300
	s.Transaction = ""
	if i, known := v.statements[s]; known {
		return i
	}
	shown, lines := statement{Statement: s}, v.Lines(s.File)
	indent := longest
	for n := max(s.Line-around, 1); s.Line > 0 && n <= min(s.Line+around, len(lines)); n++ {
		runes := []rune(lines[n-1])
		text := string(runes[:min(len(runes), longest)])
		if code := strings.TrimLeft(text, " "); code != "" {
			indent = min(indent, len(text)-len(code))
		}
		shown.Lines = append(shown.Lines, sourceLine{n, text, n == s.Line})
	}
	for i, line := range shown.Lines {
		shown.Lines[i].Text = line.Text[min(indent, len(line.Text)):]
	}
	v.statements[s] = len(v.Statements)
	v.Statements = append(v.Statements, shown)
	return v.statements[s]
}
