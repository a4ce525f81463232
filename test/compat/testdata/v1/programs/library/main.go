// Library uses the compiler's packages and the runtime as another module would, and prints what they give.
// Its arguments are the folder of the shop, and an empty one.
package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"elia/analyzer"
	"elia/analyzer/model"
	"elia/codegen"
	"elia/optimizer"
	"elia/runtime"
	"elia/runtime/sqlite"
	"elia/sat"
	"elia/test/compat/testdata/v1/router"
)

func main() {
	compile(os.Args[1])
	solve()
	serve(os.Args[2])
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func compile(dir string) {
	app := must(analyzer.Analyze(analyzer.Options{Dir: dir, Schema: []string{filepath.Join(dir, "schema.sql")}}))
	plan := must(optimizer.Optimize(app.Transactions, optimizer.Options{Servers: 3, Objective: optimizer.Share}))
	fmt.Printf("%d transactions, global share %.4f\n", len(plan.Transactions), plan.GlobalShare)
	for _, v := range plan.Transactions {
		if !model.Match("Shop.view*", v.Transaction) && v.Class != optimizer.LocalGlobal {
			continue
		}
		fmt.Println(v.Transaction.Signature, "at", v.Transaction.Position, "is", v.Class, "on", v.Key.Name, v.Key.Routing, "with guards:", len(v.Guard))
		for _, write := range v.Transaction.Writes {
			fmt.Println("  writes", write.Table, "at", write.Position.File, write.Position.Line, "placed by", optimizer.Place(&write, *v.Key))
		}
	}
	files := must(codegen.Router(plan, codegen.Options{Package: "routes"}))
	fmt.Println("generated", slices.Sorted(maps.Keys(files)))

	_, err := analyzer.Analyze(analyzer.Options{Dir: dir, Schema: []string{"missing.sql"}})
	var input *model.InputError
	fmt.Println("a missing schema is an InputError:", errors.As(err, &input))
	own := &model.InputError{Position: model.Position{File: "a.sql", Line: 2}, Cause: "cause", Remedy: "remedy"}
	fmt.Printf("%q %d\n", own.Error(), own.Position.Compare(model.Position{File: "a.sql", Line: 3}))
}

func solve() {
	column, input := sat.Term{Kind: sat.Column, Name: "id"}, sat.Term{Kind: sat.Input, Name: "n"}
	one, two := sat.Term{Kind: sat.Number, Name: "1"}, sat.Term{Kind: sat.Number, Name: "2"}
	known := sat.And(sat.Equal(column, input), sat.Equal(column, one))
	fmt.Println("satisfiable:", sat.Satisfiable(known), sat.Satisfiable(sat.And(known, sat.Compare(two, sat.OpLessOrEqual, input))))
	solution, _ := sat.Solve(known)
	fmt.Println("n is", solution.Values()[input].Rat())
}

func serve(dir string) {
	ctx := context.Background()
	shared := &memoryLog{grown: make(chan struct{})}
	var nodes []*runtime.Node
	for i := range runtime.Server(router.Servers) {
		store := must(sqlite.Open(filepath.Join(dir, fmt.Sprint(i, ".db"))))
		defer store.Close()
		must(store.DB().Exec("CREATE TABLE item (id INTEGER PRIMARY KEY, price INT); CREATE TABLE cart (id INTEGER PRIMARY KEY, note TEXT)"))
		nodes = append(nodes, must(runtime.Start(ctx, runtime.Config{Table: &router.Table, Server: i, Store: store, Log: shared})))
	}
	addItem := func(ctx context.Context, tx *sql.Tx) error {
		_, err := tx.ExecContext(ctx, "INSERT INTO item VALUES (1, 25)")
		return err
	}
	first := must(nodes[0].Run(ctx, router.ShopAddItem(), addItem, runtime.WithID("once")))
	again := must(nodes[1].Run(ctx, router.ShopAddItem(), addItem, runtime.WithID("once")))
	fmt.Println("repeated:", first.Repeated, again.Repeated)

	var total, cart int64
	read := must(nodes[2].Run(ctx, router.ShopTotalPrice(), func(ctx context.Context, tx *sql.Tx) error {
		return tx.QueryRowContext(ctx, "SELECT SUM(price) FROM item").Scan(&total)
	}, runtime.After(first.Position)))
	fmt.Println("total", total, "read after the write:", read.Position >= first.Position, read.Order.Compare(first.Order) > 0)

	must(nodes[2].Run(ctx, router.ShopOpenCart(), func(ctx context.Context, tx *sql.Tx) error {
		return tx.QueryRowContext(ctx, "INSERT INTO cart (note) VALUES ('new') RETURNING id").Scan(&cart)
	}))
	refusal := errors.New("refused")
	refuse := func(context.Context, *sql.Tx) error { return refusal }
	_, err := nodes[0].Run(ctx, router.ShopCloseCart(cart), refuse)
	var wrong *runtime.WrongServerError
	fmt.Println("wrong server:", errors.As(err, &wrong), wrong.Transaction, wrong.Server)
	_, err = nodes[wrong.Server].Run(ctx, router.ShopCloseCart(cart), refuse)
	fmt.Println("the function's own error:", err == refusal)

	for _, node := range nodes {
		fmt.Println("stop:", node.Stop(ctx), node.Err())
		<-node.Done()
	}
	_, err = nodes[0].Run(ctx, router.ShopCountry(), refuse)
	fmt.Println("stopped:", errors.Is(err, runtime.ErrStopped))
}

// memoryLog is the program's own implementation of runtime.Log.
type memoryLog struct {
	mu      sync.Mutex
	label   string
	entries [][]byte
	grown   chan struct{}
}

func (l *memoryLog) Attach(_ context.Context, label string) (string, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.label == "" {
		l.label = label
	}
	return l.label, nil
}

func (*memoryLog) MaxEntry() int { return 1 << 16 }

func (l *memoryLog) Append(_ context.Context, entry []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = append(l.entries, slices.Clone(entry))
	close(l.grown)
	l.grown = make(chan struct{})
	return nil
}

func (l *memoryLog) Read(ctx context.Context, next uint64, deliver func(uint64, []byte)) error {
	for {
		l.mu.Lock()
		entries, grown := l.entries, l.grown
		l.mu.Unlock()
		for ; next <= uint64(len(entries)); next++ {
			deliver(next, entries[next-1])
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Trim keeps everything, since the log is short-lived.
func (*memoryLog) Trim(context.Context, uint64) error { return nil }
