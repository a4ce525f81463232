// Package history checks that a cluster is serializable. It records operations as they run, and
// then runs them one by one on a single database, in the order that the protocol claims.
package history

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"sync"

	"elia/runtime"
)

// Operation is one call of a transaction.
type Operation struct {
	Route runtime.Route
	// Args describe the call in a report.
	Args []any
	// Do must depend on nothing but what it reads through tx: not on the clock, nor on chance.
	Do func(tx *Tx) (Rows, error)
}

func (o Operation) String() string {
	args := make([]string, len(o.Args))
	for i, arg := range o.Args {
		args[i] = fmt.Sprintf("%#v", arg)
	}
	return o.Route.Transaction.Name + "(" + strings.Join(args, ", ") + ")"
}

// Refusal is an error with which an operation answers, such as "the cart is empty". It rolls the
// operation back, and is compared like any other answer.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// Answer is what an operation returned: rows, or a refusal.
type Answer struct {
	Rows    Rows
	Refusal Refusal
}

func (a Answer) String() string {
	if a.Refusal != "" {
		return "refused: " + string(a.Refusal)
	}
	return fmt.Sprintf("%q", a.Rows)
}

// Record is an operation that has run.
type Record struct {
	Operation Operation
	Reply     runtime.Reply
	Answer    Answer
	// IDs are those that the database generated for it, in order.
	IDs []int64
}

// Run runs an operation on a node. A refusal is an answer, and no error.
func Run(ctx context.Context, node *runtime.Node, op Operation, options ...runtime.Option) (Record, error) {
	record := Record{Operation: op}
	var err error
	record.Reply, err = node.Run(ctx, op.Route, func(ctx context.Context, raw *sql.Tx) error {
		tx := &Tx{ctx: ctx, sql: raw}
		rows, err := op.Do(tx)
		record.Answer, record.IDs = Answer{Rows: rows}, tx.ids
		return err
	}, options...)
	if refusal, ok := errors.AsType[Refusal](err); ok {
		record.Answer, err = Answer{Refusal: refusal}, nil
	}
	if err != nil {
		return Record{}, fmt.Errorf("%s: %w", op, err)
	}
	return record, nil
}

// RunDirectly runs an operation in the caller's transaction, which must be rolled back after a refusal.
func RunDirectly(ctx context.Context, in Querier, op Operation) (Record, []Write, error) {
	tx := &Tx{ctx: ctx, sql: in}
	rows, err := op.Do(tx)
	if refusal, ok := errors.AsType[Refusal](err); ok {
		return Record{Operation: op, Answer: Answer{Refusal: refusal}}, nil, nil
	}
	return Record{Operation: op, Answer: Answer{Rows: rows}, IDs: tx.ids}, tx.writes, err
}

// History is the operations that a cluster has run. The zero value is empty, and its methods may be
// called from several goroutines.
type History struct {
	mu      sync.Mutex
	records []Record
	// unconfirmed is the error of an operation that may have committed without being recorded.
	unconfirmed error
}

// Run is like the function [Run], and records the operation if it has run.
func (h *History) Run(ctx context.Context, node *runtime.Node, op Operation, options ...runtime.Option) (Record, error) {
	record, err := Run(ctx, node, op, options...)
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case errors.Is(err, runtime.ErrUnconfirmed):
		h.unconfirmed = err
	case err == nil && !record.Reply.Repeated:
		h.records = append(h.records, record)
	}
	return record, err
}

// Len returns the number of operations that have been recorded.
func (h *History) Len() int {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.records)
}
