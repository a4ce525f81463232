package mybatis

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"elia/analyzer/model"
	"elia/internal/sql/rwset"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/internal/testkit/fuzztest"
	"elia/sat"
)

const tables = `CREATE TABLE t (k INT, a INT, b INT, c INT, d INT); CREATE TABLE u (k INT, e INT);`

// randomScript draws a statement on those tables from the idioms of mappers. Some of its texts are no SQL.
func randomScript(random *rand.Rand) string {
	pick := func(among ...string) string { return among[random.IntN(len(among))] }
	optional := func(text string) string {
		test := pick("", "p != null", "p == null", "q != null", "r == 1", "r == 2", "s", "x != null", "xs.size() != 0")
		if test == "" {
			return " " + text + " "
		}
		return `<if test="` + test + `"> ` + text + ` </if>`
	}
	some := func(item func(column string) string) (text string) {
		for _, column := range []string{"k", "a", "b", "c"}[:1+random.IntN(4)] {
			text += item(column)
		}
		return text
	}
	value := func(column string) string {
		return pick("#{"+column+"}", "#{k}", "1", `<choose><when test="s"> 2 </when><otherwise> #{k} </otherwise></choose>`)
	}
	condition := func(column string) string {
		equal := column + " = " + value(column)
		return pick(equal, equal, equal, "("+equal+" OR d = 1)", equal+" OR d = 2", "NOT (d = 1 "+optional("AND "+equal)+")",
			column+" IN "+each+`open="(" separator="," close=")">#{x}</foreach>`,
			each+`open="(" separator="OR" close=")">`+optional(equal)+`</foreach>`,
			"d IN (SELECT e FROM u WHERE e = 1 "+optional("AND k = #{k}")+")")
	}
	where := func() string {
		parts := some(func(column string) string { return optional(pick("AND ", "AND ", "AND ", "OR ") + condition(column)) })
		return pick("<where>"+parts+"</where>", " WHERE d = #{d} "+parts, optional("WHERE d = 1")+`<trim prefix="AND" prefixOverrides="AND ">`+parts+"</trim>",
			`<trim prefix="WHERE d = #{d} AND" prefixOverrides="AND ">`+parts+"</trim>", optional("WHERE d = 1")+"<where>"+parts+"</where>")
	}
	switch pick("select", "delete", "update", "insert") {
	case "select":
		return "SELECT k " + optional(", a") + " FROM t " + where() + optional("ORDER BY b") + optional("ORDER BY c")
	case "delete":
		return "DELETE FROM t " + where()
	case "update":
		return "UPDATE t <set>" + some(func(column string) string {
			branches := optional("WHEN d = #{x} THEN " + pick("1", "c", "(SELECT MAX(e) FROM u)"))
			return pick(optional(column+" = "+value(column)+","), `<trim prefix="`+column+` = CASE" suffix="END,">`+each+">"+branches+"</foreach></trim>",
				column+" = "+each+`open="CASE" close="END">`+branches+"</foreach>,")
		}) + "</set> " + where()
	}
	var values string
	columns := some(func(column string) string {
		item := optional("§,")
		values += strings.Replace(pick(item, item, optional("§,")), "§", value(column), 1)
		return strings.Replace(item, "§", column, 1)
	})
	row := "(" + values + "#{d})"
	return "INSERT INTO t (" + columns + "d) VALUES " + pick(row, each+`separator=",">`+row+"</foreach>")
}

// accesses returns what the variants read and write. Each property is an integer input. ok is false if a variant
// is not understood.
func accesses(db *schema.Schema, variants [][]Piece) (sets []rwset.Sets, ok bool) {
	var collected []*rwset.Set
	for _, variant := range variants {
		var e sqltext.Execution
		for _, p := range variant {
			switch p.Kind {
			case Literal:
				e.Text.Text += p.Text
			case Bound:
				e.Text.Text, e.Bound = e.Text.Text+"?", append(e.Bound, []sqltext.Value{{Kind: sqltext.Input, Text: p.Property, Form: sqltext.IntegerForm}})
			default:
				e.Text.Text, e.Bound = e.Text.Text+"?", append(e.Bound, nil)
			}
		}
		set := rwset.NewCollector(db).Collect([]sqltext.Execution{e})
		if len(set.Diagnostics) > 0 {
			return nil, false
		}
		collected = append(collected, set)
	}
	return rwset.Finish(collected), true
}

// touched lists the columns that the sets read or write in a row, where valueOf gives that row's and the inputs' values.
func touched(sets []rwset.Sets, valueOf func(sat.Term) string) map[string]bool {
	found := map[string]bool{}
	for _, set := range sets {
		for verb, list := range map[string][]model.Access{"read": set.Reads, "write": set.Writes} {
			for _, a := range list {
				condition := a.Condition.Rewrite(func(left sat.Term, op sat.Op, right sat.Term) sat.Cond {
					if (valueOf(left) == valueOf(right)) == (op == sat.OpEqual) {
						return sat.True()
					}
					return sat.False()
				})
				for _, column := range a.Columns {
					if !condition.IsFalse() {
						found[verb+" "+a.Table+"."+column] = true
					}
				}
			}
		}
	}
	return found
}

// lostAccess returns a column that the full sets touch in some row and the others do not, or "".
func lostAccess(full, others []rwset.Sets, seeds int) string {
	for seed := range seeds {
		values := map[sat.Term]string{}
		valueOf := func(t sat.Term) string {
			if t.IsConstant() {
				return t.String()
			}
			if values[t] == "" {
				values[t] = fmt.Sprint(1 + seed>>len(values)&1)
			}
			return values[t]
		}
		want, got := touched(full, valueOf), touched(others, valueOf)
		for access := range want {
			if !got[access] {
				return fmt.Sprint(access, " with ", values)
			}
		}
	}
	return ""
}

func TestLowerBudgetsLoseNoAccess(t *testing.T) {
	db, _, err := schema.Build([]schema.Script{{Text: tables}}, schema.DefaultCollation)
	if err != nil {
		t.Fatal(err)
	}
	merged := 0
	for seed := range uint64(100) {
		script := randomScript(rand.New(rand.NewPCG(seed, 0)))
		m := read(mapper("a", `<update id="s">`+script+`</update>`))
		m.budgets = budgets{variants: 1 << 12, renderings: 1 << 12, tokens: 1 << 24}
		exact := m.Statements("a", "s")[0]
		full, ok := accesses(db, exact.Variants)
		if !ok {
			continue
		}
		for n := range 8 {
			for _, m.budgets = range []budgets{{n, 1024, 1 << 20, 16}, {64, 1 << n, 1 << 20, 16}, {64, 1024, 32 << n, 16}, {4, 1024, 1 << 20, n}} {
				low := m.Statements("a", "s")[0]
				if low.Obstacle != "" || slices.Equal(show(low), show(exact)) {
					continue
				}
				if sets, ok := accesses(db, low.Variants); ok {
					merged++
					if lost := lostAccess(full, sets, 64); lost != "" {
						t.Fatalf("%s\nwith %+v loses %s:\n%s", script, m.budgets, lost, strings.Join(show(low), "\n"))
					}
				}
			}
		}
	}
	if merged == 0 {
		t.Error("no statement was merged")
	}
}

// FuzzStatements checks that no text makes a statement vanish, and that a file and an annotation read a script alike.
func FuzzStatements(f *testing.F) {
	var seeds []string
	for _, c := range scripts {
		seeds = append(seeds, c.body)
	}
	slices.Sort(seeds)
	fuzztest.Run(f, 400, seeds, func(t *testing.T, body string) {
		t.Helper()
		m := read(mapper("a", `<select id="s">`+body+`</select>`), fragments)
		all := m.Statements("a", "s")
		if all == nil {
			t.Fatal("the statement is lost")
		}
		script := m.Annotation("a", "<script>"+body+"</script>", model.Position{})
		if len(all) == 1 && script.Obstacle == "" && all[0].Obstacle == "" && !slices.Equal(show(all...), show(script)) {
			t.Errorf("a file gives %q, and an annotation %q", show(all...), show(script))
		}
		for _, s := range append(all, script, m.Annotation("a", body, model.Position{})) {
			if (s.Obstacle == "") == (len(s.Variants) == 0) || len(s.Variants) > defaultBudgets.variants {
				t.Errorf("%d variants with the obstacle %q", len(s.Variants), s.Obstacle)
			}
		}
	})
}
