package sqltext

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestSplitKeepsAProgramWholeAndEndsItInTime(t *testing.T) {
	for script, want := range map[string]string{
		"CREATE TRIGGER x AFTER INSERT ON t FOR EACH ROW IF a THEN DO 1; END IF; DROP TABLE t": "CREATE DROP",
		"CREATE EVENT e ON SCHEDULE EVERY 1 DAY DO BEGIN DO 1; DROP TABLE t; END; DO 2":        "CREATE DO",
		"CREATE TABLE t (event INT, begin INT)\nALTER TABLE t FORCE":                           "CREATE ALTER",
		"DELIMITER ;;\nDO 1;;;\nDROP TABLE t;;":                                                "DO DROP",
		"DO 1\n  --rollback DROP TABLE t; it's\n;\nsource a.sql\nDO 2":                         "DO source DO",
	} {
		var firstWords []string
		for tokens := range Split(script) {
			firstWords = append(firstWords, tokens[0].Text)
		}
		if got := strings.Join(firstWords, " "); got != want {
			t.Errorf("%q: got %s, want %s", script, got, want)
		}
	}
}

func TestSplit(t *testing.T) {
	script := "--comment;\nUSE `a;b`; # c;\nSELECT ';', \"\\\";\" /* ; */, 1--1;;\nDELIMITER $$\nBEGIN x; END$$\nDELIMITER ;\n/*!40101 SET a */; last"
	var got []string
	for tokens, line := range Split(script) {
		got = append(got, fmt.Sprint(line, " ", tokens))
	}
	want := []string{"2 USE `a;b`", `3 SELECT ';', "\";" , 1--1`, "5 BEGIN x; END", "7 SET a", "7 last"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// holes reads # as a number, $ as data, ~ as a shift, * as a list and ! as lost text.
func holes(text string) Template {
	var t Template
	for _, c := range text {
		if kind := strings.IndexRune("#$~*!", c); kind >= 0 {
			t.Text, t.Holes = t.Text+Gap, append(t.Holes, Hole{Kind: HoleKind(kind)})
		} else {
			t.Text += string(c)
		}
	}
	return t
}

func TestFill(t *testing.T) {
	for text, want := range map[string]string{
		"a = # AND b = ? AND c = '$' AND d LIKE '%$%'": "a = ? AND b = ? AND c = ? AND d LIKE ? [0 1 0 0]",
		"VALUES (?, $), (1, $) LIMIT $, $":             "VALUES (?, ?), (1, ?) LIMIT ?, ? [1 0 0 0 0]",
		"VALUES ($, ?)":                                "VALUES (?, ?) [0 0]", // the text may have placeholders of its own
		"a = ? AND b IN (?*) AND c = ?":                "a = ? AND b IN ( ? ) AND c = ? [1 0 0]",
		"WHERE $ = 1":                                  "unclear",
		"a = $.b":                                      "unclear",
		"a = !":                                        "unclear",
		"a = '$":                                       "unclear",
		"a IN (!)":                                     "unclear",
		"FROM t#":                                      "unclear",
		"FROM `$`":                                     "unclear",
		"SELECT a, $ FROM t":                           "unclear",
	} {
		filled, got := holes(text).Fill(), "unclear"
		if filled.Unclear == nil {
			var indexes []int
			for _, slot := range filled.Slots {
				indexes = append(indexes, slot.Index)
			}
			got = fmt.Sprint(filled.Tokens, " ", indexes)
		}
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}
