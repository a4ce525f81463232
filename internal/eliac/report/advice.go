package report

import (
	"fmt"
	"math"
	"strings"

	"elia/internal/text/printable"
	"elia/optimizer"
)

// Recommendations is all the advice for one plan.
type Recommendations struct {
	Plan *optimizer.Plan
	// Advice has the largest saving first. Each entry was planned by itself, so savings do not add up.
	Advice []Advice
	// Stuck has the writers that no advice helps, and Untried counts those that the budget did not reach.
	Stuck   []Finding
	Untried int
}

// Advice is a change of a few places, and the plan that the application would then get.
type Advice struct {
	Steps []Finding
	Plan  *optimizer.Plan
	// AtMost is set if that plan rests on something that the analysis cannot see.
	AtMost bool
}

// Headline says what a piece of advice is worth.
func (r Recommendations) Headline(a Advice) string {
	saves := "Saves "
	if a.AtMost {
		saves = "Saves at most "
	}
	points := strings.TrimSuffix(Percent(r.Plan.GlobalShare-a.Plan.GlobalShare), "%")
	return fmt.Sprintf("%s%s points, to %s", saves, points, Percent(a.Plan.GlobalShare))
}

// Effects says which transactions would change their class or guard.
func (r Recommendations) Effects(a Advice) string {
	var effects []string
	for i, v := range a.Plan.Transactions {
		if was := r.Plan.Transactions[i]; max(v.Class, was.Class) > optimizer.Local && (v.Class != was.Class || len(v.Guard) != len(was.Guard)) {
			effects = append(effects, v.Transaction.Name+" becomes "+Verdict(v))
		}
	}
	return List(effects)
}

// Verdict prints a class with its key and guard.
func Verdict(v *optimizer.Verdict) string {
	if v.Key == nil {
		return v.Class.String()
	}
	return v.Class.String() + " on " + Keys(v)
}

// Closing returns the sentence that follows the advice, or "" if there is none.
func (r Recommendations) Closing() string {
	switch {
	case r.Untried > 0:
		return "The search ran out of steps before the lightest " + Count(r.Untried, "writer") + "."
	case len(r.Advice) > 1:
		return "Each figure comes from planning again with that change alone."
	case len(r.Advice)+len(r.Stuck) == 0:
		return "No operation is global, so there is nothing to save."
	}
	return ""
}

// Text prints the advice.
func (r Recommendations) Text(t Terminal) []byte {
	p := NewPage(t)
	p.Paragraph("", "  ", Summary(r.Plan))
	for i, a := range r.Advice {
		p.Line("")
		p.Paragraph(p.Bold(fmt.Sprintf("%d. %s:", i+1, r.Headline(a)))+" ", "   ", r.Effects(a)+".")
		for _, f := range a.Steps {
			p.finding("   ", f)
		}
	}
	if len(r.Stuck) > 0 {
		p.Line("\n" + p.Bold("No small change was found for these:"))
	}
	for _, f := range r.Stuck {
		p.Paragraph("   ", "       ", f.Message+".")
	}
	if closing := r.Closing(); closing != "" {
		p.Line("")
		p.Paragraph("", "  ", closing)
	}
	return p.Bytes()
}

// JSON prints the advice for a program.
func (r Recommendations) JSON() ([]byte, error) {
	type change struct {
		Name  string   `json:"name"`
		Class string   `json:"class"`
		Key   *string  `json:"key"`
		Guard []string `json:"guard"`
	}
	type advice struct {
		Saving      float64   `json:"saving"`
		GlobalShare float64   `json:"global_share"`
		AtMost      bool      `json:"at_most"`
		Steps       []finding `json:"steps"`
		Changes     []change  `json:"changes"`
	}
	return printable.JSON(struct {
		Version     int       `json:"version"`
		GlobalShare float64   `json:"global_share"`
		Advice      []advice  `json:"advice"`
		Stuck       []finding `json:"stuck"`
		Untried     int       `json:"untried"`
	}{formatVersion, r.Plan.GlobalShare, each(r.Advice, func(a Advice) advice {
		out := advice{math.Round((r.Plan.GlobalShare-a.Plan.GlobalShare)*1e12) / 1e12, a.Plan.GlobalShare, a.AtMost, each(a.Steps, newFinding), []change{}}
		for i, v := range a.Plan.Transactions {
			if Verdict(v) == Verdict(r.Plan.Transactions[i]) {
				continue
			}
			out.Changes = append(out.Changes, change{v.Transaction.Name, v.Class.String(), nil, Names(v.Guard)})
			if v.Key != nil {
				out.Changes[len(out.Changes)-1].Key = &v.Key.Name
			}
		}
		return out
	}), each(r.Stuck, newFinding), r.Untried})
}
