package rwset

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/internal/testkit/fuzztest"
)

// tangled has the corpus's tables, each of which leads to others in some way.
const tangled = `
CREATE TABLE a (id INT PRIMARY KEY, v INT UNIQUE, s VARCHAR(40), j JSON, d DATETIME, g GEOMETRY);
CREATE TABLE b (id INT PRIMARY KEY, a_id INT, w INT, FOREIGN KEY (a_id) REFERENCES a (id) ON DELETE CASCADE ON UPDATE SET NULL);
CREATE TABLE kind (id INT PRIMARY KEY);
CREATE TABLE base (id INT PRIMARY KEY, n INT, FOREIGN KEY (n) REFERENCES kind (id));
CREATE TABLE added (id INT);
CREATE TABLE changed (id INT);
CREATE TABLE removed (id INT);
CREATE TABLE counter (n INT);
CREATE VIEW middle AS SELECT id, n FROM base;
CREATE VIEW c AS SELECT id, n FROM middle;
CREATE VIEW counting AS SELECT bump(id) AS id FROM kind;
CREATE TRIGGER t1 AFTER INSERT ON b FOR EACH ROW INSERT INTO added VALUES (NEW.id);
CREATE TRIGGER t2 AFTER UPDATE ON base FOR EACH ROW UPDATE changed SET id = OLD.n;
CREATE TRIGGER t3 AFTER DELETE ON a FOR EACH ROW CALL forget(OLD.id);
CREATE PROCEDURE forget(p INT) DELETE FROM removed WHERE id = p;
CREATE FUNCTION bump(p INT) RETURNS INT BEGIN UPDATE counter SET n = n + p; RETURN p; END;`

// checkWholeTables holds the accesses that the tokens give against those that the parse gives. It reports whether
// there were both.
func checkWholeTables(t *testing.T, db *schema.Schema, text string) bool {
	t.Helper()
	e := withInputs(text)
	set, filled := &Set{schema: db}, e.Text.Fill()
	parses, err := set.parse(filled.Tokens)
	whole := statement{set: set, execution: e}
	if !whole.wholeTables(filled.Tokens) || err != nil {
		return false
	}
	for _, parsed := range parses {
		for _, node := range parsed.Statements {
			st := statement{set: set, execution: e, slots: filled.Slots, placeholders: parsed.Placeholders, clauses: parsed.Clauses[node]}
			st.analyse(node)
			// To TRUNCATE, a view is no table.
			if st.obstacle.Code == model.UnknownTable && !filled.Tokens[0].Is("TRUNCATE") || st.obstacle.Code == model.Routine {
				t.Errorf("%s\ncounts as certain, but %s", text, st.obstacle.Cause)
			}
			for _, a := range st.accesses {
				if missing := notCovered(a, whole.accesses); missing != "" {
					t.Errorf("%s\nloses %s", text, missing)
				}
			}
		}
	}
	return true
}

// notCovered describes a part of an access that none of the others has for all rows.
func notCovered(a access, others []access) string {
	for _, name := range a.columns {
		if !slices.ContainsFunc(others, func(b access) bool {
			return b.row.table.Name == a.row.table.Name && b.write == a.write && (a.insert || !b.insert) && b.cond.IsTrue() &&
				slices.Contains(b.columns, name) && (slices.Contains(b.modified, name) || !slices.Contains(a.modified, name))
		}) {
			return fmt.Sprintf("%s.%s (write: %t)", a.row.table.Name, name, a.write)
		}
	}
	return ""
}

func corpusStatements(tb testing.TB) []string {
	tb.Helper()
	_, sections := readArchive(tb, "testdata/corpus.txtar")
	texts := []string{"CALL forget(?)", "{? = call bump(?)}", "SELECT id FROM counting", "DO bump(1)"}
	for _, section := range sections {
		texts = append(texts, lines(section)...)
	}
	return texts
}

// TestWholeTablesCoverTheParse takes each statement of the corpus, and each with one name replaced by a table, a
// view, a call or a subquery, known or not.
func TestWholeTablesCoverTheParse(t *testing.T) {
	db, random := buildSchema(t, tangled), rand.New(rand.NewPCG(1, 1))
	replacements := []string{
		"b", "c", "counting", "`base`", `"kind"`, "test.b", "mysql.b", "bump(1)", "test.bump(1)", "absent(1)", "`absent`(1)", "test.abs(1)", "NEXT VALUE FOR s",
		"(SELECT id FROM c)", "(SELECT 1 FROM a, absent)", "a, absent", "(a, (absent))", "a STRAIGHT_JOIN absent", "a JOIN b ON VALUES(v), absent",
		"a USE INDEX FOR ORDER BY (i), absent", "(WITH absent AS (SELECT * FROM absent) SELECT 1 FROM absent) u", "(TABLE absent)", "t",
	}
	compared := 0
	for _, text := range corpusStatements(t) {
		variants := []string{text}
		for _, token := range sqltext.Lex(text) {
			if name := token.Name(); token.MayBeName() && (db.Table(name) != nil || db.View(name) != nil || db.HasColumn(name)) {
				for _, with := range []string{"absent", replacements[random.IntN(len(replacements))], replacements[random.IntN(len(replacements))]} {
					variants = append(variants, text[:token.Offset]+with+text[token.End():])
				}
			}
		}
		for _, variant := range variants {
			if checkWholeTables(t, db, variant) {
				compared++
			}
		}
	}
	if compared < 1000 {
		t.Errorf("only %d statements both parse and have certain tables", compared)
	}
}

// FuzzCollect wants a diagnostic for all that is not understood, a write for each change, and the property of
// checkWholeTables.
func FuzzCollect(f *testing.F) {
	db := buildSchema(f, tangled)
	fuzztest.Run(f, 4000, corpusStatements(f), func(t *testing.T, text string) {
		if strings.Contains(text, sqltext.Gap) {
			return // a gap comes only with a hole
		}
		set := NewCollector(db).Collect([]sqltext.Execution{withInputs(text)})
		sets := Finish([]*Set{set})[0]
		for _, a := range slices.Concat(sets.Reads, sets.Writes) {
			if (a.Table == model.Everything || a.Coarse) && set.Diagnostics == nil {
				t.Errorf("%s\nis not understood, and has no diagnostic", text)
			}
		}
		if verb := sqltext.Lex(text).At(0); verb.Is("INSERT", "REPLACE", "UPDATE", "DELETE") && sets.Writes == nil && set.Diagnostics == nil {
			t.Errorf("%s\nwrites nothing", text)
		}
		checkWholeTables(t, db, text)
	})
}

func TestPastedStringInUnparsedStatement(t *testing.T) {
	db := buildSchema(t, tangled)
	for kind, want := range map[sqltext.HoleKind]string{sqltext.NumberHole: "read kind", sqltext.DataHole: "read *", sqltext.CodeHole: "read *"} {
		text := sqltext.Template{Text: "SELECT TOP 1 id FROM kind WHERE id = " + sqltext.Gap, Holes: []sqltext.Hole{{Kind: kind}}}
		if got := summary(Finish([]*Set{NewCollector(db).Collect([]sqltext.Execution{{Text: text}})})[0]); got != want {
			t.Errorf("with a hole of kind %d: got %s, want %s", kind, got, want)
		}
	}
}
