package result

import (
	"encoding/xml"
	"strings"
	"testing"
)

func TestFigures(t *testing.T) {
	var told []string
	r := Report{Tell: func(line string) { told = append(told, line) }}
	ratios := Sample{3, 20, 5}.Over(Sample{2, 4, 4})
	r.Figure("a", "×", ratios, AtMost(1.5))
	r.Figure("b", "×", ratios, AtLeast(2))
	r.Figure("c", "×", Sample{}.Over(ratios), AtMost(1))
	if got, want := strings.Join(told, "\n"), "a: 1.50 (1.25–5) × [at most 1.5: met]\nb: 1.50 (1.25–5) × [at least 2: MISSED]\nc: not measured, since none occurred"; got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestPlotIsWellFormed(t *testing.T) {
	c := Chart{Title: "a < b"}
	c.Add("x & y", 1, Sample{0, 90, 100})
	c.Add("x & y", 8, nil)
	var svg struct {
		Text  []string `xml:"text"`
		Curve struct {
			Points string `xml:"points,attr"`
		} `xml:"g>polyline"`
	}
	if err := xml.Unmarshal(c.SVG(), &svg); err != nil || svg.Text[len(svg.Text)-1] != "x & y" || svg.Curve.Points != "85.0,68.0 505.0,320.0 " {
		t.Errorf("%v: %+v", err, svg)
	}
}
