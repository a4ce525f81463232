package faults

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"sync/atomic"
	"time"

	"elia/runtime"
	"elia/runtime/jetstream"
	"elia/runtime/mariadb"
)

type nodeConfig struct {
	Server           runtime.Server
	Socket, DSN, URL string
}

// A request is one attempt at an operation, on a connection of its own.
type request struct {
	Operation operation
	After     runtime.Position
	Timeout   time.Duration
	// Hold has the node report when the operation has made its writes, and not commit until told to.
	Hold bool
	// Crash has the node kill itself instead of appending the operation to the log.
	Crash bool
}

type response struct {
	// Holding is set in the report that precedes the response to a request with Hold.
	Holding  bool
	Error    string
	Count    int64
	Position runtime.Position
	Repeated bool
}

// runNode is the life of a node's process.
func runNode(config nodeConfig) error {
	store, err := mariadb.Open(config.DSN)
	if err != nil {
		return err
	}
	belt, err := jetstream.Dial(jetstream.Config{URL: config.URL, Logger: slog.Default()})
	if err != nil {
		return err
	}
	log := &crashingLog{Log: belt}
	node, err := runtime.Start(context.Background(), runtime.Config{Table: &table, Server: config.Server, Store: store, Log: log})
	if err != nil {
		return err
	}
	if err := os.Remove(config.Socket); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	listener, err := net.Listen("unix", config.Socket)
	if err != nil {
		return err
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go answer(conn, node, log)
		}
	}()
	<-node.Done()
	return node.Err()
}

func answer(conn net.Conn, node *runtime.Node, log *crashingLog) {
	defer conn.Close()
	in, out := json.NewDecoder(conn), json.NewEncoder(conn)
	var req request
	if in.Decode(&req) != nil {
		return
	}
	op := req.Operation
	if req.Crash {
		log.crashMarker.Store(new([]byte(op.id())))
	}
	ctx, cancel := context.WithTimeout(context.Background(), req.Timeout)
	defer cancel()
	var resp response
	reply, err := node.Run(ctx, op.route(), func(ctx context.Context, tx *sql.Tx) (err error) {
		if resp.Count, err = op.run(ctx, tx); err != nil || !req.Hold {
			return err
		}
		req.Hold = false
		return errors.Join(out.Encode(response{Holding: true}), in.Decode(&struct{}{}))
	}, runtime.WithID(op.id()), runtime.After(req.After))
	if resp.Position, resp.Repeated = reply.Position, reply.Repeated; err != nil {
		resp.Error = err.Error()
	}
	_ = out.Encode(resp) // a client that has gone tries again
}

// crashingLog kills its process instead of appending an entry that holds crashMarker.
type crashingLog struct {
	runtime.Log
	crashMarker atomic.Pointer[[]byte]
}

// fuse lets the other entries of a large turn reach the log first, so that the turn is torn.
const fuse = 500 * time.Millisecond

func (l *crashingLog) Append(ctx context.Context, entry []byte) error {
	if crashMarker := l.crashMarker.Load(); crashMarker == nil || !bytes.Contains(entry, *crashMarker) {
		return l.Log.Append(ctx, entry)
	}
	if len(entry) > l.MaxEntry()/2 {
		time.Sleep(fuse)
	}
	self, err := os.FindProcess(os.Getpid())
	if err != nil {
		return err
	}
	return self.Kill()
}
