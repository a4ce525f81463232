package report

import (
	"fmt"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
)

// Analysis is an application with its plan.
type Analysis struct {
	Application *model.Application
	Plan        *optimizer.Plan
}

// Diagnostics returns those of the analysis, those that follow from the classes, and then those of the search.
func (a Analysis) Diagnostics() []model.Diagnostic {
	return slices.Concat(a.Application.Diagnostics, waitsWithToken(a.Plan), a.Plan.Diagnostics)
}

// Text prints the plan for a terminal. Only a name that is wider than the terminal makes a line overflow.
func (a Analysis) Text(t Terminal) []byte {
	p := NewPage(t)
	p.table(a.Plan)
	p.Line("")
	p.Paragraph("", "  ", Summary(a.Plan))
	if c := a.Application.Coverage; c.Sites > 0 {
		p.Paragraph("", "  ", fmt.Sprintf("SQL call sites resolved: %d of %d (%s).", c.Resolved, c.Sites, Percent(float64(c.Resolved)/float64(c.Sites))))
	}
	if len(a.Application.Skipped) > 0 {
		p.Line("\nSkipped:")
		for _, s := range a.Application.Skipped {
			p.Paragraph("  ", "      ", fmt.Sprintf("%s: %s: %s", s.Position, s.Name, s.Reason))
		}
	}
	if diagnostics := a.Diagnostics(); len(diagnostics) > 0 {
		p.Line("\nDiagnostics:")
		for _, d := range diagnostics {
			p.Paragraph("  ", "      ", strings.TrimPrefix(fmt.Sprintf("%s: %s: %s [%s]", d.Position, d.Severity, d.Message, d.Code), ": "))
		}
	}
	return p.Bytes()
}

// Summary gives the expected global share, and the number of transactions in each class.
func Summary(plan *optimizer.Plan) string {
	var counts [optimizer.Global + 1]int
	for _, v := range plan.Transactions {
		counts[v.Class]++
	}
	var classes []string
	for class, n := range counts {
		if n > 0 {
			classes = append(classes, fmt.Sprint(n, " ", optimizer.Class(class)))
		}
	}
	return fmt.Sprintf("Expected global share: %s on %s (%s).",
		Percent(plan.GlobalShare), Count(plan.Servers, "server"), strings.Join(classes, ", "))
}

type row struct {
	cells  [3]string
	reason reason
}

const (
	gutter = 2
	// narrowestReason is the room below which reasons move to lines of their own.
	narrowestReason = 28
)

func (p *Page) table(plan *optimizer.Plan) {
	explainer := NewExplainer(plan)
	rows := []row{{[3]string{"TRANSACTION", "CLASS", "KEY"}, newReason("REASON")}}
	for _, v := range plan.Transactions {
		rows = append(rows, row{[3]string{oneLine(v.Transaction.Name), p.Class(v.Class.String()), oneLine(Keys(v))}, explainer.reason(v)})
	}
	widths := p.columnWidths(rows)
	start := widths[0] + widths[1] + widths[2]
	for _, r := range rows {
		line, edge := "", 0
		for i, cell := range r.cells {
			// A cell that is too wide pushes the rest of its row to the next line.
			if displayWidth(line) > edge {
				p.Line(line)
				line = ""
			}
			line, edge = pad(line, edge)+cell+strings.Repeat(" ", gutter), edge+widths[i]
		}
		if displayWidth(line) > start || p.Columns-start < narrowestReason {
			p.Line(line)
			line = ""
		}
		indent := start
		if p.Columns-start < narrowestReason {
			indent = 2 * gutter
		}
		p.Line(pad(line, indent) + r.reason.fit(p.Columns-indent))
	}
}

// columnWidths returns the width of each column but the reason. A cell that is over its column's limit does not
// count, so that a few long names do not take the room of all the reasons.
func (p *Page) columnWidths(rows []row) (widths [3]int) {
	limits := [3]int{p.Columns * 2 / 5, p.Columns, p.Columns / 4}
	for n, r := range rows {
		for i, cell := range r.cells {
			if n == 0 || displayWidth(cell) <= limits[i] {
				widths[i] = max(widths[i], displayWidth(cell)+gutter)
			}
		}
	}
	return widths
}

// Keys prints the key and the guard, or "-" if there is no key.
func Keys(v *optimizer.Verdict) string {
	if v.Key == nil {
		return "-"
	}
	return strings.Join(append([]string{v.Key.Name}, Names(v.Guard)...), " + ")
}

// Names returns the names of the inputs, never nil.
func Names(inputs []model.Input) []string {
	return each(inputs, func(input model.Input) string { return input.Name })
}
