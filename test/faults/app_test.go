package faults

import (
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"elia/runtime"
)

const (
	servers  = 3
	accounts = 12
)

// A kind is a transaction of the application. Each write counts itself in two columns of its
// account, which are its kind's own, and adds a line to the ledger. So a row mixes replicated
// columns with others, and none of the writes can be repeated or reordered unseen.
type kind int

const (
	// deposit is local to its account.
	deposit kind = iota
	// gift runs at its account, and its line must reach the server of the other account too.
	gift
	// vote may come from any other account, so it is global.
	vote
	// tally reads the number of an account's votes, for the other account.
	tally
)

var table = runtime.Table{Servers: servers, Transactions: []runtime.Transaction{
	deposit: {Name: "deposit", Class: runtime.Local, Key: &runtime.Input{Name: "account"}},
	gift:    {Name: "gift", Class: runtime.LocalGlobal, Key: &runtime.Input{Name: "account"}, Guard: []runtime.Input{{Name: "other"}}},
	vote:    {Name: "vote", Class: runtime.Global, Key: &runtime.Input{Name: "other"}},
	tally:   {Name: "tally", Class: runtime.Local, Key: &runtime.Input{Name: "other"}, ReadOnly: true},
}}

func (k kind) String() string { return table.Transactions[k].Name }

// The ledger has no unique key on the operation, so that one that ran twice shows.
var schema = []string{
	`CREATE TABLE accounts (id INT PRIMARY KEY,
		deposit_count BIGINT NOT NULL DEFAULT 0, deposit_hash BIGINT NOT NULL DEFAULT 0,
		gift_count BIGINT NOT NULL DEFAULT 0, gift_hash BIGINT NOT NULL DEFAULT 0,
		vote_count BIGINT NOT NULL DEFAULT 0, vote_hash BIGINT NOT NULL DEFAULT 0)`,
	`CREATE TABLE ledger (id BIGINT AUTO_INCREMENT PRIMARY KEY,
		operation BIGINT NOT NULL, place BIGINT NOT NULL, payload LONGBLOB NOT NULL)`,
	fmt.Sprintf("INSERT INTO accounts (id) SELECT seq FROM seq_0_to_%d", accounts-1),
}

type operation struct {
	Number         int64
	Kind           kind
	Account, Other int
	// Payload is the number of bytes that pad its line.
	Payload int
}

// id occurs nowhere in the operation's rows, so finding it in an entry means finding its record.
func (o operation) id() string { return fmt.Sprintf("<operation %d>", o.Number) }

func (o operation) route() runtime.Route {
	account, other := runtime.Int(int64(o.Account)), runtime.Int(int64(o.Other))
	switch o.Kind {
	case deposit:
		return table.Route(int(o.Kind), account)
	case gift:
		return table.Route(int(o.Kind), account, other)
	}
	return table.Route(int(o.Kind), other)
}

func (o operation) global() bool { return o.route().Class == runtime.Global }

func (o operation) payload() []byte {
	var seed [32]byte
	binary.BigEndian.PutUint64(seed[:], uint64(o.Number))
	payload := make([]byte, o.Payload)
	_, _ = rand.NewChaCha8(seed).Read(payload) // never fails
	return payload
}

// link extends a hash chain. The order of its links matters.
func link(hash, number int64) int64 { return (hash ^ number) * 1099511628211 }

// run returns the account's count, which for a write is its place in the chain.
func (o operation) run(ctx context.Context, tx *sql.Tx) (count int64, err error) {
	if o.Kind == tally {
		err = tx.QueryRowContext(ctx, "SELECT vote_count FROM accounts WHERE id = ?", o.Account).Scan(&count)
		return count, err
	}
	var hash int64
	read := fmt.Sprintf("SELECT %[1]s_count + 1, %[1]s_hash FROM accounts WHERE id = ? FOR UPDATE", o.Kind)
	if err := tx.QueryRowContext(ctx, read, o.Account).Scan(&count, &hash); err != nil {
		return 0, err
	}
	write := fmt.Sprintf("UPDATE accounts SET %[1]s_count = %[1]s_count + 1, %[1]s_hash = ? WHERE id = ?", o.Kind)
	if _, err := tx.ExecContext(ctx, write, link(hash, o.Number), o.Account); err != nil {
		return 0, err
	}
	_, err = tx.ExecContext(ctx, "INSERT INTO ledger (operation, place, payload) VALUES (?, ?, ?)", o.Number, count, o.payload())
	return count, err
}
