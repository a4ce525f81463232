package report

import (
	"strings"
	"testing"

	"elia/analyzer/model"
)

const controls = "\x1b\x7f\u0085\u009b\u202e\u2028\ufeff\U000e0041"

func TestAnnotationsHaveNoControlCharacters(t *testing.T) {
	at := model.Position{File: "A" + controls + "\n\u3000.java", Line: 1}
	c := Check{Analysis: analyze(t, tx("list", "read lands")), Findings: []Finding{{Position: at, Related: []Related{{at, controls}}}}}
	if out := string(c.GitHub("app")); strings.ContainsAny(out, controls) || !strings.Contains(out, "file=app/A%0A\u3000.java,") {
		t.Errorf("got %q", out)
	}
}
