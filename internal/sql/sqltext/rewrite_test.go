package sqltext

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/internal/testkit/fuzztest"
)

// mentioned returns the tables, columns and calls of f that statements have.
func mentioned(parsed Parsed) map[string]bool {
	names := map[string]bool{}

	visit := func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.TableSource:
			if table, ok := n.Source.(*ast.TableName); ok {
				names["table "+table.Name.L] = true
			}
		case *ast.ColumnName:
			names["column "+n.Name.L] = true
		case *ast.FuncCallExpr:
			names["call"] = names["call"] || n.FnName.L == "f"
		}
		return true
	}
	for _, node := range parsed.Statements {
		Walk(node, visit)
		if list := parsed.Clauses[node].Returning; list != nil {
			Walk(list, visit)
		}
	}
	maps.DeleteFunc(names, func(_ string, found bool) bool { return !found })
	return names
}

// FuzzRewrite wants placeholders to stay in order. Where the grammar takes a statement both as it is and
// rewritten, the rewritten one must mention all that the other does.
func FuzzRewrite(f *testing.F) {
	seeds := withDamaged(
		"SELECT CAST(a AS CHAR), CONVERT(b USING utf8), SUBSTRING(c FROM d FOR share), GROUP_CONCAT(DISTINCT f(e) ORDER BY g DESC SEPARATOR ',') FROM t",
		"SELECT LAG(a, 1, b) OVER w, offset, sounds, escape, t.into, h FROM t, (SELECT c FROM u LIMIT ?, ?) v WHERE d NOT LIKE ? WINDOW w AS (ORDER BY e) FOR UPDATE OF t",
		"SELECT row FROM t, JSON_TABLE(?, ? COLUMNS (a INT PATH ?, NESTED '$' COLUMNS (b FOR ORDINALITY))) j, (VALUES (?), (?)) v (c)",
		"SET STATEMENT a = ? FOR INSERT INTO value (a) VALUE (_cp850 ? '%') ON DUPLICATE KEY UPDATE b = VALUE(c) RETURNING JSON_VALUE(d, ? NULL ON ERROR)",
		"SELECT PERCENTILE_CONT(?) WITHIN GROUP (ORDER BY a) OVER (), MATCH b AGAINST (?), c->>? FROM DUAL LIMIT ? ROWS EXAMINED ?",
		"CREATE TABLE t (a INT AS (b SOUNDS LIKE c), CHECK (row <> _cp850''), UNIQUE (row, a))")
	fuzztest.Run(f, 5000, seeds, func(t *testing.T, text string) {
		tokens := Lex(text)
		if parsed, err := Parse(tokens, QuotedStrings); err == nil {
			last := -1
			for _, offset := range slices.Sorted(maps.Keys(parsed.Placeholders)) {
				if parsed.Placeholders[offset] <= last {
					t.Fatalf("the placeholders of %q are out of order: %v", text, parsed.Placeholders)
				}
				last = parsed.Placeholders[offset]
			}
		}
		if nesting(tokens) > maxNesting || !tokens.At(0).Is("SELECT", "INSERT", "REPLACE", "UPDATE", "DELETE", "WITH") {
			return
		}
		direct, err := parseTokens(tokens, QuotedStrings, nil)
		rewritten, ok := parseReduced(tokens, QuotedStrings, nil)
		if err != nil || !ok {
			return
		}
		kept := mentioned(rewritten)
		for name := range mentioned(direct) {
			if !kept[name] {
				t.Errorf("rewriting %q loses the %s", text, name)
			}
		}
	})
}

// FuzzOutline wants each table and routine of an outline to be among its words.
func FuzzOutline(f *testing.F) {
	seeds := withDamaged("WITH RECURSIVE c (n) AS (TABLE d.t), e AS (SELECT f(1)) DELETE FROM a USING (a, b) JOIN c USING (n) WHERE EXTRACT(DAY FROM d.g(n));",
		"{call p(NEXT VALUE FOR s)}", "INSERT IGNORE INTO a (b) SELECT 1 FROM LATERAL (VALUES ROW(1)) v, JSON_TABLE(j) w")
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, text string) {
		o := OutlineOf(Lex(text))
		for _, name := range slices.Concat(o.Tables, o.Functions, o.Procedures) {
			if name.Object != "nextval" && !slices.Contains(o.Words, name.Object) {
				t.Errorf("%q has %v, which is not among %q", text, name, o.Words)
			}
		}
	})
}

// TestLongStatements repeats each form that a rule looks ahead from. The texts are as long as a known string can be.
func TestLongStatements(t *testing.T) {
	for _, part := range []string{
		"(", ")(", "CAST(", "CAST(a AS INT), ", "'a' ? ", "MATCH a, ", "FOR UPDATE OF a, ", ") CYCLE a, ", "(VALUES (1), ", "WITH a AS (TABLE b), ",
		"SET STATEMENT a = 1 FOR ", "a.", "1 INTO a, ",
	} {
		tokens, start := Lex("SELECT "+strings.Repeat(part, 64<<10/len(part))+" FROM"), time.Now()
		if _, err := Parse(tokens, QuotedStrings); err == nil {
			t.Errorf("%q parses", part)
		}
		OutlineOf(tokens)
		if elapsed := time.Since(start); elapsed > 10*time.Second {
			t.Errorf("%q takes %v", part, elapsed)
		}
	}
}

// TestUnclosedCalls nests what rules rewrite from the inside, too shallowly for the limit on nesting to apply.
func TestUnclosedCalls(t *testing.T) {
	for _, part := range []string{"CAST(a ", "GROUP_CONCAT(", "GROUP_CONCAT(a) WITHIN GROUP (", ", JSON_TABLE(", "(SELECT "} {
		if _, err := Parse(Lex("SELECT "+strings.Repeat(part, 100)+", b"), QuotedStrings); err == nil {
			t.Errorf("%q parses", part)
		}
	}
}
