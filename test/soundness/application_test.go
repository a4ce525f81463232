package soundness

import (
	"fmt"
	"regexp"
	"strings"
)

// variable is a Java variable that a statement can bind.
type variable string

const (
	inputA variable = "a"
	inputB variable = "b"
	inputC variable = "c"
	// aPlusOne is a + 1, which must not pass for an input.
	aPlusOne variable = "next"
	// found is the greatest value that the transaction's queries have returned in their first column.
	found variable = "found"
	// newID is the last id that the transaction generated.
	newID variable = "id"
)

func (v variable) marker() string { return ":" + string(v) }

var markers = regexp.MustCompile(`:[a-z]+`)

type statementKind uint8

const (
	reads statementKind = iota
	changes
	// generates is an INSERT whose id the transaction takes.
	generates
)

type statement struct {
	kind statementKind
	// text is MySQL, with a marker for each variable.
	text string
	// width is the number of columns of a query that lists them.
	width int
	// star is the table of a SELECT *, of which the code takes only one column.
	star  *table
	taken string
	// required makes the transaction roll back if the statement finds no row.
	required bool
}

var toSQLite = strings.NewReplacer("ON DUPLICATE KEY UPDATE", "ON CONFLICT DO UPDATE SET", "INSERT IGNORE", "INSERT OR IGNORE")

// sql returns the text with placeholders, and what is bound to each.
func (s statement) sql(in dialect) (text string, bound []variable) {
	text = markers.ReplaceAllStringFunc(s.text, func(marker string) string {
		bound = append(bound, variable(marker[1:]))
		return "?"
	})
	if in == sqliteDialect {
		text = toSQLite.Replace(text)
	}
	return text, bound
}

type transaction struct {
	name       string
	statements []statement
}

type application struct {
	servers      int
	tables       []*table
	transactions []transaction
	// rows is the SQLite script that fills each database.
	rows string
}

func newApplication(rng random) *application {
	app := &application{servers: 2 + rng.IntN(2), tables: newTables(rng)}
	for _, t := range app.tables {
		app.rows += t.rows(rng)
	}
	writers, readers := 2+rng.IntN(2), 2+rng.IntN(3)
	for i := range writers + readers {
		g := &generator{random: rng, tables: app.tables, writer: i < writers, usesSecondKey: i >= writers && i%2 == 0}
		app.transactions = append(app.transactions, transaction{fmt.Sprint("op", i), g.statements()})
	}
	return app
}

func (g *generator) statements() []statement {
	statements := make([]statement, pick(g.random, 1, 1, 1, 2, 2, 3))
	for i := range statements {
		s := &statements[i]
		if g.writer && (i == len(statements)-1 || g.chance(60)) {
			*s = g.write()
		} else {
			*s = g.query()
		}
		s.required = g.writer && s.kind != generates && g.chance(15)
		switch s.kind {
		case reads:
			g.variables = append(g.variables, found)
		case generates:
			g.variables = append(g.variables, newID)
		}
	}
	return statements
}

func (app *application) ddl(in dialect) string {
	var script strings.Builder
	for _, t := range app.tables {
		script.WriteString(t.ddl(in))
	}
	return script.String()
}
