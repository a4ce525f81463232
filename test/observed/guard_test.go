package observed

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"elia/analyzer/model"
	"elia/internal/eliac/baseline"
	"elia/internal/guard"
	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
	"elia/optimizer"
	"elia/runtime"
	"elia/runtime/mariadb"
)

const guardedServers = 2

// guardedPlan is an application's plan with the guard that a gateway would have for it.
type guardedPlan struct {
	// lock has the entries in the order of the application's transactions.
	lock  *lockfile.Lock
	guard *guard.Guard
}

// definitions returns the schema as a gateway reads it.
func (s *server) definitions(t *testing.T, db *database) []string {
	t.Helper()
	config, err := mysql.ParseDSN(s.dsn)
	check(t, err)
	config.DBName = db.name
	store, err := mariadb.Open(config.FormatDSN())
	check(t, err)
	defer store.Close()
	definitions, err := store.Definitions(t.Context())
	check(t, err)
	return definitions
}

// newGuardedPlan returns nil if the plan partitions nothing, since the guard then has nothing to refuse.
func newGuardedPlan(t *testing.T, transactions []*model.Transaction, definitions []string) *guardedPlan {
	t.Helper()
	if len(transactions) == 0 {
		return nil
	}
	plan, err := optimizer.Optimize(transactions, optimizer.Options{Servers: guardedServers})
	check(t, err)
	lock := baseline.New(plan)
	regions, err := placement.Regions{}.With(lock)
	check(t, err)
	if err := regions.Check(lock); err != nil {
		t.Errorf("the plan does not fit itself: %v", err)
	}
	if len(regions) == 0 {
		return nil
	}
	schema, err := guard.NewSchema(definitions)
	check(t, err)
	return &guardedPlan{lock, guard.New(schema, regions, guardedServers)}
}

// checkGuard passes each statement of a call through the guard, and counts those that it could.
func (app *application) checkGuard(c call) (refused []finding, checked int) {
	if app.guarded == nil || len(c.Operations) == 0 {
		return nil, 0
	}
	for _, s := range c.Statements {
		index := max(s.Operation, 0)
		op, known := app.route(c, c.Operations[index])
		sent := guard.Statement{Text: s.SQL}
		for _, v := range s.Values {
			sent.Arguments = append(sent.Arguments, v.argument())
			known = known && v.Kind != unknownValue
		}
		if s.Refused || !known || !strings.Contains(s.SQL, "?") && len(s.Values) > 0 {
			continue
		}
		checked++
		if breach := app.guarded.guard.Check(op, sent); breach != nil && !app.usesGeneratedID(c, s) {
			refused = append(refused, finding{breach.Error(), fmt.Sprintf("%v ran %v", c, s)})
		}
	}
	return refused, checked
}

// usesGeneratedID reports whether a statement has an id that its call has generated. The one database here does
// not give out ids that route to the operation's server, as a cluster's do.
func (app *application) usesGeneratedID(c call, s statement) bool {
	p := app.prediction(c, c.Operations[max(s.Operation, 0)])
	for _, a := range slices.Concat(p.Reads, p.Writes) {
		for term := range a.Condition.Terms() {
			if strings.Contains(term.Name, "#") && slices.ContainsFunc(p.generatedIDs(term), func(id value) bool {
				return slices.Contains(s.Values, id) || slices.ContainsFunc(sqltext.Lex(s.SQL), func(t sqllex.Token) bool { return t.Text == id.Text })
			}) {
				return true
			}
		}
	}
	return false
}

// route returns where an operation would run, or false if the runner could not read its key or guard.
func (app *application) route(c call, o operation) (op guard.Operation, known bool) {
	e := app.guarded.lock.Entries[o.Transaction]
	op = guard.Operation{Transaction: e.Name, Shipped: e.Class == lockfile.Global, Trusted: e.Trusted}
	if e.Key == "" {
		op.Server = runtime.Server(len(c.Arguments) % guardedServers)
		return op, true
	}
	op.Server, known = o.Inputs[e.Key].server(e.Routing)
	for i, name := range e.Guard {
		server, ok := o.Inputs[name].server(e.RoutingOfGuard(i))
		op.Shipped, known = op.Shipped || server != op.Server, known && ok
	}
	return op, known
}

func (v value) server(routing lockfile.Routing) (runtime.Server, bool) {
	key := runtime.Decimal(v.Text)
	switch routing {
	case lockfile.ByText:
		key = runtime.Text(v.Text)
	case lockfile.ByUnicodeText:
		key = runtime.UnicodeText(v.Text)
	case lockfile.ByBytes:
		key = runtime.Bytes(v.bytes())
	}
	return key.Server(guardedServers), v.Kind != unknownValue && v.Kind != ""
}

func (v value) bytes() []byte {
	content, _ := hex.DecodeString(v.Text) // the runner has encoded it
	return content
}

func (v value) argument() guard.Value {
	switch v.Kind {
	case nullValue:
		return guard.Null()
	case numberValue:
		return guard.Number(v.Text)
	case stringValue:
		return guard.String(v.Text)
	case bytesValue:
		return guard.Bytes(string(v.bytes()))
	}
	return guard.Value{}
}
