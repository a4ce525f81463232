package main

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"sync/atomic"
	"syscall"
	"time"

	"elia/runtime"
	"elia/runtime/jetstream"
	"elia/runtime/mariadb"
	"elia/runtime/sqlite"
	"elia/test/compat/testdata/v1/router"
)

// history is what the cluster's clients knew when it was killed.
type history struct {
	// Holder had the token and an unsent outbox, and Behind had turns to apply.
	Holder, Behind int
	// Position is that of the last acknowledged global operation, and Total the sum of the prices then.
	Position runtime.Position
	Total    string
	// LastCarts has the highest id of a cart that each server has generated. Those carts are deleted.
	LastCarts  []int64
	Remembered []remembered
	Placed     []placed
}

type remembered struct {
	Transaction, ID string
	Global          bool
	Server          runtime.Server
}

// placed is a query that finds a row on the server of its key alone.
type placed struct{ Transaction, Key, Query, Want string }

// faultyLog is one server's way to the log, which can be cut in either direction.
type faultyLog struct {
	runtime.Log
	deaf, mute   atomic.Bool
	sent, missed atomic.Int64
}

func (l *faultyLog) Append(ctx context.Context, entry []byte) error {
	if l.mute.Load() {
		l.missed.Add(1)
		return errors.New("the connection is cut")
	}
	defer l.sent.Add(1)
	return l.Log.Append(ctx, entry)
}

func (l *faultyLog) Read(ctx context.Context, from uint64, deliver func(uint64, []byte)) error {
	return l.Log.Read(ctx, from, func(number uint64, entry []byte) {
		if l.deaf.Load() {
			select {}
		}
		deliver(number, entry)
	})
}

type statement struct {
	text string
	args []any
}

func do(text string, args ...any) statement { return statement{text, args} }

func all(statements ...statement) runtime.Operation {
	return func(ctx context.Context, tx *sql.Tx) error {
		for _, s := range statements {
			if _, err := tx.ExecContext(ctx, s.text, s.args...); err != nil {
				return fmt.Errorf("%s: %w", s.text, err)
			}
		}
		return nil
	}
}

func await(condition func() bool) {
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			log.Panic("waited in vain")
		}
	}
}

const patience = time.Second

// crash runs three nodes and their log in this process, brings them to the state that the README
// describes, and kills the process. sources has the path or DSN of each database.
func crash(kind, dir string, sources []string) {
	ctx := context.Background()
	server := must(jetstream.Serve(jetstream.ServerConfig{Dir: dir + "/elia-log"}))
	nodes, logs := make([]*runtime.Node, 3), make([]*faultyLog, 3)
	start := func(i runtime.Server) {
		var store runtime.Store
		if kind == "sqlite" {
			store = must(sqlite.Open(sources[i]))
		} else {
			store = must(mariadb.Open(sources[i]))
		}
		logs[i] = &faultyLog{Log: must(jetstream.Dial(jetstream.Config{URL: server.URL()}))}
		nodes[i] = must(runtime.Start(ctx, runtime.Config{Table: &router.Table, Server: i, Store: store, Log: logs[i], Patience: patience}))
	}
	h := history{Holder: 1, Behind: 2}
	// named notes the operation's id, and returns a function that runs it.
	named := func(on runtime.Server, route runtime.Route, id string, operation runtime.Operation) func() runtime.Reply {
		h.Remembered = append(h.Remembered, remembered{route.Transaction.Name, id, route.Class == runtime.Global, route.Server})
		if route.Class != runtime.Global {
			h.Remembered[len(h.Remembered)-1].Server = on
		}
		return func() runtime.Reply { return must(nodes[on].Run(ctx, route, operation, runtime.WithID(id))) }
	}
	at := func(on runtime.Server, route runtime.Route, statements ...statement) {
		reply := must(nodes[on].Run(ctx, route, all(statements...), runtime.After(h.Position)))
		h.Position = max(h.Position, reply.Position)
	}
	home := func(route runtime.Route, statements ...statement) { at(route.Server, route, statements...) }
	insertItem := func(id int64) runtime.Operation {
		return all(do("INSERT INTO item (id, price) VALUES (?, ?)", id, 10*id))
	}
	addItem := func(on runtime.Server, id int64) {
		h.Position = named(on, router.ShopAddItem(), fmt.Sprint("item ", id), insertItem(id))().Position
	}
	// If the turn that inserted an item were applied again, its views would go back to 0.
	view := func(id int64) { home(router.ShopView(id), do("UPDATE item SET views = views + 1 WHERE id = ?", id)) }
	samples := map[string]func(int) []statement{"sqlite": sqliteSamples, "mariadb": mariaDBSamples}[kind]

	for i := range runtime.Server(3) {
		start(i)
	}
	for i := range runtime.Server(3) {
		var cart int64
		for _, note := range []string{"kept", "closed"} {
			named(i, router.ShopOpenCart(), fmt.Sprint(note, " ", i), func(ctx context.Context, tx *sql.Tx) error {
				cart = must(must(tx.ExecContext(ctx, "INSERT INTO cart (note) VALUES (?)", note)).LastInsertId())
				return nil
			})()
			if note == "kept" {
				h.Placed = append(h.Placed, placed{"Shop.cart", fmt.Sprint(cart), "SELECT note FROM cart WHERE id = ?", note})
			}
		}
		home(router.ShopCloseCart(cart), do("DELETE FROM cart WHERE id = ?", cart))
		h.LastCarts = append(h.LastCarts, cart)
		addItem(i, 1+int64(i))
		view(1 + int64(i))
		payer := -1 - int64(i)
		home(router.ShopPay(payer, payer+3), do("INSERT INTO payment (payer, payee, broker) VALUES (?, ?, 0)", payer, payer+3))
		h.Placed = append(h.Placed, placed{"Shop.paid", fmt.Sprint(payer), "SELECT COUNT(*) FROM payment WHERE payer = ?", "1"})
	}
	for _, name := range []string{"Alpha", "Müller", "Straße", "Ελιά", "用户", "한글", "𝐁ob"} {
		home(router.ShopRegister(name), do("INSERT INTO profile VALUES (?, 'Athens')", name))
		home(router.ShopAddTag(name), do("INSERT INTO tag VALUES (?, 'green')", name))
		home(router.ShopArrive([]byte(name)), do("INSERT INTO visit VALUES (?, 'home')", []byte(name)))
		h.Placed = append(h.Placed,
			placed{"Shop.city", name, "SELECT city FROM profile WHERE login = ?", "Athens"},
			placed{"Shop.colour", name, "SELECT colour FROM tag WHERE label = ?", "green"},
			placed{"Shop.page", name, "SELECT page FROM visit WHERE token = ?", "home"})
	}

	// Server 2's last checkpoint is to say that server 1 has left, and the log is to have lost its start.
	check(nodes[1].Stop(ctx))
	addItem(0, 4)
	check(nodes[2].Await(ctx, h.Position))
	time.Sleep(3 * patience)
	logs[2].deaf.Store(true)

	// Server 2 gets none of the following. Server 1 starts a second time, and stops and starts once more.
	start(1)
	at(1, router.ShopChangeSamples(), samples(100)...)
	check(nodes[1].Stop(ctx))
	start(1)
	addItem(0, 7)
	view(7)
	addItem(1, 6)
	view(6)
	home(router.ShopPay(3, 5), do("INSERT INTO payment (payer, payee, broker) VALUES (3, 5, 0)"))
	// This turn needs two entries of the log.
	at(0, router.ShopChangeSamples(), do("INSERT INTO sample (id, content) VALUES (1, ?)", bytes.Repeat([]byte("0123456789"), 110_000)))

	// While server 0 has the token, servers 2 and 1 get in line. Server 2 never takes its turn, so server 1 skips it.
	holding, release := make(chan struct{}), make(chan struct{})
	last := named(0, router.ShopAddItem(), "item 9", func(ctx context.Context, tx *sql.Tx) error {
		close(holding)
		<-release
		return insertItem(9)(ctx, tx)
	})
	acknowledged := make(chan runtime.Reply)
	go func() { acknowledged <- last() }()
	<-holding
	time.Sleep(2 * patience) // lets the acknowledgements of earlier turns pass, so that the next entry of each server is its request
	sent := logs[2].sent.Load()
	go nodes[2].Run(ctx, router.ShopAddItem(), insertItem(999))
	await(func() bool { return logs[2].sent.Load() > sent })
	logs[2].mute.Store(true)

	// Server 1 commits three operations in its turn, and cannot publish them. The last needs two rows of the outbox.
	sent = logs[1].sent.Load()
	for i, operation := range []runtime.Operation{
		insertItem(10), all(samples(200)...), all(do("INSERT INTO sample (id, content) VALUES (2, ?)", bytes.Repeat([]byte("abcdef"), 100_000))),
	} {
		route := router.ShopChangeSamples()
		if i == 0 {
			route = router.ShopAddItem()
		}
		go named(1, route, fmt.Sprint("unconfirmed ", i), func(ctx context.Context, tx *sql.Tx) error {
			logs[1].mute.Store(true)
			return operation(ctx, tx)
		})()
	}
	await(func() bool { return nodes[1].Status().Queued == 3 && logs[1].sent.Load() > sent })
	close(release)
	h.Position = (<-acknowledged).Position
	must(nodes[0].Run(ctx, router.ShopTotalPrice(), func(ctx context.Context, tx *sql.Tx) error {
		return tx.QueryRowContext(ctx, "SELECT SUM(price) FROM item").Scan(&h.Total)
	}))
	await(func() bool { return logs[1].missed.Load() > 1 })
	must(nodes[1].Run(ctx, router.ShopView(10), all(do("UPDATE item SET views = views + 1 WHERE id = 10"))))

	check(os.WriteFile(dir+"/history.json", must(json.MarshalIndent(h, "", " ")), 0o666))
	check(syscall.Kill(os.Getpid(), syscall.SIGKILL))
	select {}
}

// sampleChanges has every kind of change, to the rows from id n on.
func sampleChanges(n int) []statement {
	return []statement{
		do("INSERT INTO sample (id) VALUES (?), (?), (?)", n+10, n+11, n+12),
		do("INSERT INTO sample_part VALUES (?, 'moved'), (?, 'cascaded'), (?, 'renamed'), (?, 'deleted')", n+10, n+11, n+12, n+12),
		do("UPDATE sample SET id = ? WHERE id = ?", n+20, n+10),
		do("DELETE FROM sample WHERE id = ?", n+11),
		do("UPDATE sample_part SET name = 'new name' WHERE sample = ? AND name = 'renamed'", n+12),
		do("DELETE FROM sample_part WHERE sample = ? AND name = 'deleted'", n+12),
		do("UPDATE sample SET signed_value = -1, words = 'updated' WHERE id = ?", n+12),
		do("UPDATE sample SET content = NULL WHERE id = ?", n+2),
	}
}

func sqliteSamples(n int) []statement {
	const insert = "INSERT INTO sample (id, signed_value, wide, words, content, untyped) VALUES (?, ?, ?, ?, ?, ?)"
	return append([]statement{
		do(insert, n, math.MinInt64, 5e-324, "Eliá 😀", []byte{0, 1, 0xFF, 0}, math.Copysign(0, -1)),
		do(insert, n+1, math.MaxInt64, math.Inf(1), "", []byte{}, "12.50"),
		do(insert, n+2, 0, 0.1, "2024-02-29 23:59:59.999", []byte("gone"), 1.0),
		do(insert, n+3, nil, -math.MaxFloat64, "not \xff UTF-8", nil, []byte("1")),
	}, sampleChanges(n)...)
}

func mariaDBSamples(n int) []statement {
	const insert = `INSERT INTO sample (id, signed_value, unsigned_value, bits, era, size, marks, single, wide, exact,
		day, span, moment, instant, address, western, words, document, padded, content, place) VALUES (?, `
	return append([]statement{
		do(insert+`-9223372036854775808, 18446744073709551615, b'101000000001', 2155, 'large', 'a,c', 1.25, 5e-324, -123456789012345678901234567890.0123456789,
			'2024-02-29', '-838:59:58.000001', '9999-12-31 23:59:59.999999', FROM_UNIXTIME(1700000000.123456), '2001:db8::1', 'Straße', 'Eliá 😀', '{"a": [1, null]}',
			X'01', X'0001FF00', POINT(1.5, -2))`, n),
		do(insert+`9223372036854775807, 0, 0, 0, 'small', '', -0.5, -1.7976931348623157e308, 0,
			'0000-00-00', '00:00:00', '1000-01-01 00:00:00', '0000-00-00 00:00:00', '::', '', '', 'null', '', '', NULL)`, n+1),
		do("INSERT INTO sample (id, wide, exact, content) VALUES (?, 0.1, 0.1, 'gone')", n+2),
	}, sampleChanges(n)...)
}
