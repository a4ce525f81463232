package sqltext

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"elia/internal/testkit/fuzztest"
)

// withDamaged returns texts, and each of them cut short and with a token missing.
func withDamaged(texts ...string) []string {
	all := slices.Clone(texts)
	for _, text := range texts {
		for _, t := range Lex(text) {
			all = append(all, text[:t.Offset], text[:t.Offset]+text[t.End():])
		}
	}
	return all
}

func FuzzSplit(f *testing.F) {
	seeds := withDamaged("USE a\nSELECT ';';\nDELIMITER $$\nBEGIN x; END$$\nDELIMITER ;\n--x\nCREATE PROCEDURE p() l: BEGIN DO 1; END l; DO 2",
		"INSERT INTO t VALUES\n('\xff'),\n(2);\nDO 1;")
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, script string) {
		last := 1
		for tokens, line := range Split(script) {
			if len(tokens) == 0 || line < last || line != 1+strings.Count(script[:tokens[0].Offset], "\n") {
				t.Fatalf("%q at line %d, after line %d", tokens, line, last)
			}
			last = line
		}
		if rest, _ := WithoutBinaryRows([]byte(script)); bytes.Count(rest, []byte("\n")) != strings.Count(script, "\n") {
			t.Errorf("the lines of %q moved", rest)
		}
	})
}

func FuzzFillAndParse(f *testing.F) {
	seeds := withDamaged("SELECT a INTO @b, c FROM t WHERE a = # AND b IN (?*) AND c LIKE N'%$%' {escape '!'} OFFSET ? ROWS FETCH NEXT 1 ROW ONLY",
		"INSERT INTO t VALUES ($, ?), (1, '!') AS n (a, b) ON DUPLICATE KEY UPDATE a = ? RETURNING a; {call p}", "{? = call f}")
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, text string) {
		filled := holes(text).Fill()
		parsed, err := Parse(filled.Tokens, QuotedStrings)
		if err != nil || filled.Unclear != nil {
			return
		}
		for _, number := range parsed.Placeholders {
			if number >= len(filled.Slots) {
				t.Errorf("placeholder %d has no slot in %q", number, filled.Tokens)
			}
		}
	})
}

func FuzzParseBody(f *testing.F) {
	seeds := withDamaged(`l: BEGIN NOT ATOMIC DECLARE a, b INT DEFAULT 1; DECLARE c CURSOR FOR SELECT 1; DECLARE EXIT HANDLER FOR NOT FOUND SET NEW.a = 1;
		IF a THEN FETCH c INTO a; ELSEIF CASE WHEN b THEN 1 END THEN LEAVE l; ELSE SIGNAL x SET m = 1; END IF; GET DIAGNOSTICS a = ROW_COUNT;
		FOR i IN 1..(2) DO REPEAT RETURN 1; UNTIL a END REPEAT; END FOR; WHILE a DO LOOP CASE a WHEN 1 THEN DO 1; END CASE; END LOOP; END WHILE; END l`)
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, text string) {
		body, err := ParseBody(Lex(text), nil)
		if err != nil {
			return
		}
		for _, step := range body.Steps {
			if step.Tokens.Find(";") >= 0 {
				t.Errorf("%q is more than one step", step.Tokens)
			}
		}
	})
}
