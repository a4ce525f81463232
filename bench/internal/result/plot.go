package result

import (
	"bytes"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
)

// Curves differ in their dashes too, so that colour is not needed.
var strokes = []string{
	`stroke="#0072b2"`, `stroke="#d55e00" stroke-dasharray="8 4"`, `stroke="#009e73" stroke-dasharray="2 3"`,
	`stroke="#cc79a7" stroke-dasharray="10 3 2 3"`, `stroke="#555" stroke-dasharray="4 4"`,
}

// SVG draws the medians, with bars for their ranges.
func (c *Chart) SVG() []byte {
	const left, right, top, bottom, ticks = 70.0, 520.0, 40.0, 320.0, 5
	var xs []float64
	highest := 1e-9
	for _, s := range c.Series {
		for _, p := range s.Points {
			xs, highest = append(xs, p.X), max(highest, p.Max)
		}
	}
	slices.Sort(xs)
	step := roundUp(highest / ticks)
	x := func(v float64) float64 { return left + 15 + (right-left-30)*(v-xs[0])/max(xs[len(xs)-1]-xs[0], 1) }
	y := func(v float64) float64 { return bottom - (bottom-top)*v/(step*ticks) }

	var b bytes.Buffer
	text := func(x, y float64, anchor, words string) {
		fmt.Fprintf(&b, `<text x="%.0f" y="%.0f" text-anchor="%s">%s</text>`+"\n", x, y, anchor, html.EscapeString(words))
	}
	b.WriteString(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 370" font-family="sans-serif" font-size="12"><rect width="720" height="370" fill="#fff"/>` + "\n")
	text(left, 20, "start", c.Title+", in "+c.Y)
	text((left+right)/2, bottom+38, "middle", c.X)
	for i := range ticks + 1 {
		fmt.Fprintf(&b, `<path d="M%.0f %.0fH%.0f" stroke="#ddd"/>`, left, y(float64(i)*step), right)
		text(left-8, y(float64(i)*step)+4, "end", number(float64(i)*step))
	}
	last := math.Inf(-1)
	for _, v := range slices.Compact(slices.Clone(xs)) {
		if x(v)-last > 16 {
			last = x(v)
			text(last, bottom+18, "middle", number(v))
		}
	}
	for i, s := range c.Series {
		var line, bars strings.Builder
		for _, p := range s.Points {
			fmt.Fprintf(&line, "%.1f,%.1f ", x(p.X), y(p.Median))
			fmt.Fprintf(&bars, "M%.1f %.1fV%.1fM%.1f %.1fh6", x(p.X), y(p.Min), y(p.Max), x(p.X)-3, y(p.Median))
		}
		key := top + 10 + 20*float64(i)
		fmt.Fprintf(&b, `<g fill="none" stroke-width="2" %s><polyline points="%s"/><path stroke-dasharray="none" d="%s"/><path d="M535 %.0fh30"/></g>`,
			strokes[i%len(strokes)], &line, &bars, key)
		text(572, key+4, "start", s.Name)
	}
	return append(b.Bytes(), "</svg>\n"...)
}

func roundUp(v float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(v)))
	for _, factor := range []float64{1, 2, 2.5, 5} {
		if unit*factor >= v {
			return unit * factor
		}
	}
	return 10 * unit
}
