// Package result holds what a benchmark has measured, and writes it as text, JSON and SVG.
package result

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Sample has one value for each repetition.
type Sample []float64

// Over divides repetition by repetition.
func (s Sample) Over(base Sample) Sample {
	ratios := make(Sample, min(len(s), len(base)))
	for i := range ratios {
		if base[i] > 0 {
			ratios[i] = s[i] / base[i]
		}
	}
	return ratios
}

// Spread is the median and the range of a sample.
type Spread struct {
	Median float64 `json:"median"`
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
}

// Spread is zero for an empty sample.
func (s Sample) Spread() Spread {
	if len(s) == 0 {
		return Spread{}
	}
	sorted := slices.Sorted(slices.Values(s))
	return Spread{(sorted[(len(s)-1)/2] + sorted[len(s)/2]) / 2, sorted[0], sorted[len(s)-1]}
}

func (s Spread) String() string {
	if s.Min == s.Max {
		return number(s.Median)
	}
	return fmt.Sprintf("%s (%s–%s)", number(s.Median), number(s.Min), number(s.Max))
}

// number has three digits that count.
func number(v float64) string {
	if v == math.Trunc(v) {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'f', max(2-int(math.Floor(math.Log10(math.Abs(v)))), 0), 64)
}

// Target bounds a figure's median.
type Target struct {
	Bound  float64 `json:"bound"`
	AtMost bool    `json:"at_most"`
	Met    bool    `json:"met"`
}

// AtMost returns an upper bound.
func AtMost(bound float64) *Target { return &Target{Bound: bound, AtMost: true} }

// AtLeast returns a lower bound.
func AtLeast(bound float64) *Target { return &Target{Bound: bound} }

// Figure is one measured value.
type Figure struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
	Spread
	Target *Target `json:"target"`
}

func (f Figure) String() string {
	text := fmt.Sprintf("%s: %s %s", f.Name, f.Spread, f.Unit)
	if t := f.Target; t != nil {
		text += fmt.Sprintf(" [%s %g: %s]", map[bool]string{true: "at most", false: "at least"}[t.AtMost], t.Bound, map[bool]string{true: "met", false: "MISSED"}[t.Met])
	}
	return text
}

// Chart has curves over one axis.
type Chart struct {
	// Name is also that of its file.
	Name   string   `json:"name"`
	Title  string   `json:"title"`
	X      string   `json:"x"`
	Y      string   `json:"y"`
	Series []Series `json:"series"`
}

// Series is one curve.
type Series struct {
	Name   string  `json:"name"`
	Points []Point `json:"points"`
}

// Point is one place on a curve.
type Point struct {
	X float64 `json:"x"`
	Spread
}

// Add appends a point to a curve, which it starts if need be.
func (c *Chart) Add(series string, x int, y Sample) {
	i := slices.IndexFunc(c.Series, func(s Series) bool { return s.Name == series })
	if i < 0 {
		i, c.Series = len(c.Series), append(c.Series, Series{Name: series})
	}
	c.Series[i].Points = append(c.Series[i].Points, Point{float64(x), y.Spread()})
}

// Report is all that a run has measured.
type Report struct {
	Version  int      `json:"version"`
	Machine  string   `json:"machine"`
	Figures  []Figure `json:"figures"`
	Charts   []*Chart `json:"charts"`
	Notes    []string `json:"notes"`
	Replayed int      `json:"operations_checked"`
	// Tell hears of each result as it comes.
	Tell func(line string) `json:"-"`
}

// Figure adds one. The target may be nil.
func (r *Report) Figure(name, unit string, s Sample, target *Target) {
	if len(s) == 0 {
		r.Note(name + ": not measured, since none occurred")
		return
	}
	f := Figure{name, unit, s.Spread(), target}
	if target != nil {
		target.Met = target.AtMost && f.Median <= target.Bound || !target.AtMost && f.Median >= target.Bound
	}
	r.Figures = append(r.Figures, f)
	r.Tell(f.String())
}

// Note adds a finding in words.
func (r *Report) Note(text string) {
	r.Notes = append(r.Notes, text)
	r.Tell(text)
}

// Chart starts one.
func (r *Report) Chart(name, title, x, y string) *Chart {
	r.Charts = append(r.Charts, &Chart{Name: name, Title: title, X: x, Y: y})
	return r.Charts[len(r.Charts)-1]
}
