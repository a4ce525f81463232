package faults

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// largeBallast makes a turn larger than one entry.
const largeBallast = 1200 << 10

// A receipt is what a client knows of an acknowledged operation.
type receipt struct {
	operation
	response
	start, end time.Time
	// failures are the errors of the attempts before the one that was acknowledged.
	failures []string
}

// A client sends one kind of operation to one server, each until it is acknowledged.
type client struct {
	kind    kind
	server  int
	global  bool
	payload int
	pause   time.Duration

	// done counts its acknowledged operations.
	done atomic.Int64
}

// A load is the clients of a run, and their receipts.
type load struct {
	// ctx ends with the test, and then even an operation that is under way is given up.
	ctx      context.Context
	sockets  []string
	clients  []*client
	numbers  atomic.Int64
	stopping atomic.Bool
	running  sync.WaitGroup

	mu       sync.Mutex
	receipts []receipt
	// stuck has the latest failure of each operation that is being retried.
	stuck map[int64]string
}

func startLoad(c *cluster, seed uint64) *load {
	l := &load{ctx: c.t.Context(), stuck: map[int64]string{}}
	const pause = 30 * time.Millisecond
	for server, s := range c.sites {
		l.sockets = append(l.sockets, s.socket)
		l.clients = append(l.clients,
			&client{kind: deposit, server: server, pause: pause},
			&client{kind: gift, server: server, pause: pause},
			&client{kind: gift, server: server, global: true, pause: pause},
			&client{kind: vote, server: server, global: true, pause: pause},
			&client{kind: vote, server: server, global: true, pause: pause},
			&client{kind: vote, server: server, global: true, payload: largeBallast, pause: 12 * time.Second},
		)
	}
	for i, client := range l.clients {
		random := rand.New(rand.NewPCG(seed, uint64(i)))
		l.running.Go(func() {
			for next := time.Now(); !l.stopping.Load() && l.ctx.Err() == nil; time.Sleep(pause) {
				if time.Now().After(next) {
					l.complete(request{Operation: l.draw(random, client)})
					client.done.Add(1)
					next = time.Now().Add(time.Duration(random.Int64N(int64(client.pause))))
				}
			}
		})
	}
	c.t.Cleanup(l.running.Wait)
	return l
}

// draw makes an operation for a client. The last account is left to those of the faults, so that
// holding one of them open blocks no client.
func (l *load) draw(random *rand.Rand, c *client) operation {
	op := operation{Number: l.numbers.Add(1), Kind: c.kind, Payload: c.payload}
	for {
		op.Account, op.Other = random.IntN(accounts-1), random.IntN(accounts-1)
		if int(op.route().Server) == c.server && op.global() == c.global {
			return op
		}
	}
}

// probe makes a vote that runs on the given server.
func (l *load) probe(server, payload int) operation {
	return operation{Number: l.numbers.Add(1), Kind: vote, Account: accounts - 1, Other: server, Payload: payload}
}

// complete tries an operation until it is acknowledged. Global ones start with a short timeout,
// so that some are given up in the queue, while running, or unconfirmed.
func (l *load) complete(req request) receipt {
	r := receipt{operation: req.Operation, start: time.Now()}
	for ; l.ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		req.Timeout = 2 * stallLimit
		if r.global() {
			req.Timeout = time.Duration(len(r.failures)+1) * 500 * time.Millisecond
		}
		var err error
		r.response, err = l.attempt(req, nil)
		l.mu.Lock()
		if err == nil {
			r.end = time.Now()
			l.receipts = append(l.receipts, r)
			delete(l.stuck, r.Number)
			l.mu.Unlock()
			break
		}
		r.failures = append(r.failures, err.Error())
		l.stuck[r.Number] = fmt.Sprintf("%s on server %d: %v", r.Kind, r.route().Server, err)
		l.mu.Unlock()
	}
	return r
}

// attempt sends a request once. If that has Hold, it calls meanwhile while the operation is held.
func (l *load) attempt(req request, meanwhile func()) (resp response, err error) {
	conn, err := net.Dial("unix", l.sockets[req.Operation.route().Server])
	if err != nil {
		return resp, err
	}
	defer conn.Close()
	ctx, cancel := context.WithTimeout(l.ctx, req.Timeout+patience)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() })

	in, out := json.NewDecoder(conn), json.NewEncoder(conn)
	if err = out.Encode(req); err == nil {
		err = in.Decode(&resp)
	}
	if err == nil && resp.Holding {
		meanwhile()
		err = errors.Join(out.Encode(struct{}{}), in.Decode(&resp))
	}
	if err == nil && resp.Error != "" {
		err = errors.New(resp.Error)
	}
	return resp, err
}

// progress returns a check that each chosen client has completed n more operations. The clients
// of large operations are too slow to be waited for.
func (l *load) progress(n int64, chosen func(*client) bool) func() error {
	goals := map[*client]int64{}
	for _, c := range l.clients {
		if c.payload == 0 && chosen(c) {
			goals[c] = c.done.Load() + n
		}
	}
	return func() error {
		for c, goal := range goals {
			if missing := goal - c.done.Load(); missing > 0 {
				return fmt.Errorf("a client of server %d lacks %d operations of %s, and %w", c.server, missing, c.kind, l.retries())
			}
		}
		return nil
	}
}

// inBackground starts work, and returns a check that it has finished.
func (l *load) inBackground(work func()) func() error {
	var finished atomic.Bool
	go func() {
		work()
		finished.Store(true)
	}()
	return func() error {
		if finished.Load() {
			return nil
		}
		return l.retries()
	}
}

func (l *load) retries() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return fmt.Errorf("these are being retried: %v", l.stuck)
}
