package report

import (
	"fmt"
	"strings"

	"elia/analyzer/model"
	"elia/optimizer"
)

// Analysis is an application with its plan.
type Analysis struct {
	Application *model.Application
	Plan        *optimizer.Plan
}

func (a Analysis) diagnostics() []model.Diagnostic {
	return append(append([]model.Diagnostic{}, a.Application.Diagnostics...), a.Plan.Diagnostics...)
}

// Text prints the plan for a terminal of the given width. Only a name that is wider overflows.
func (a Analysis) Text(columns int) []byte {
	p := &page{columns: columns}
	p.table(a.Plan)
	p.line("")
	p.paragraph("", "  ", Summary(a.Plan))
	if c := a.Application.Coverage; c.Sites > 0 {
		p.paragraph("", "  ", fmt.Sprintf("SQL call sites resolved: %d of %d (%s).", c.Resolved, c.Sites, percent(float64(c.Resolved)/float64(c.Sites))))
	}
	if len(a.Application.Skipped) > 0 {
		p.line("\nSkipped:")
		for _, s := range a.Application.Skipped {
			p.paragraph("  ", "      ", fmt.Sprintf("%s: %s: %s", s.Position, s.Name, s.Reason))
		}
	}
	if diagnostics := a.diagnostics(); len(diagnostics) > 0 {
		p.line("\nDiagnostics:")
		for _, d := range diagnostics {
			p.paragraph("  ", "      ", strings.TrimPrefix(fmt.Sprintf("%s: %s: %s [%s]", d.Position, d.Severity, d.Message, d.Code), ": "))
		}
	}
	return []byte(p.String())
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
		percent(plan.GlobalShare), Count(plan.Servers, "server"), strings.Join(classes, ", "))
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

func (p *page) table(plan *optimizer.Plan) {
	explainer := NewExplainer(plan)
	rows := []row{{[3]string{"TRANSACTION", "CLASS", "KEY"}, say("REASON")}}
	for _, v := range plan.Transactions {
		rows = append(rows, row{[3]string{oneLine(v.Transaction.Name), v.Class.String(), oneLine(keys(v))}, explainer.reason(v)})
	}
	widths := p.columnWidths(rows)
	start := widths[0] + widths[1] + widths[2]
	for _, r := range rows {
		line, edge := "", 0
		for i, cell := range r.cells {
			// A cell that is too wide pushes the rest of its row to the next line.
			if cells(line) > edge {
				p.line(line)
				line = ""
			}
			line, edge = pad(line, edge)+cell+strings.Repeat(" ", gutter), edge+widths[i]
		}
		if cells(line) > start || p.columns-start < narrowestReason {
			p.line(line)
			line = ""
		}
		indent := start
		if p.columns-start < narrowestReason {
			indent = 2 * gutter
		}
		p.line(pad(line, indent) + r.reason.fit(p.columns-indent))
	}
}

// columnWidths fits every cell, unless a few long ones would leave the reasons of all rows no room.
func (p *page) columnWidths(rows []row) (widths [3]int) {
	limits := [3]int{p.columns * 2 / 5, p.columns, p.columns / 4}
	for n, r := range rows {
		for i, cell := range r.cells {
			if n == 0 || cells(cell) <= limits[i] {
				widths[i] = max(widths[i], cells(cell)+gutter)
			}
		}
	}
	return widths
}

// keys spells the key and the guard.
func keys(v *optimizer.Verdict) string {
	if v.Key == nil {
		return "-"
	}
	return strings.Join(append([]string{v.Key.Name}, Names(v.Guard)...), " + ")
}

// Names returns the names of the inputs, never nil.
func Names(inputs []model.Input) []string {
	return each(inputs, func(input model.Input) string { return input.Name })
}
