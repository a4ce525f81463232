package main

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/go-sql-driver/mysql"

	"elia/runtime/gateway"
	"elia/runtime/jetstream"
)

// This file makes a starting server wait for its database and the log, since all three start in any
// order. Only an error that may pass by itself is waited out. Any other ends the server.

const (
	retryInterval = 200 * time.Millisecond
	// remindInterval is how often the log repeats what the server waits for.
	remindInterval = 10 * time.Second
	// slowAnswer is how long the database or the log may be silent before the server says that it waits.
	slowAnswer = 3 * time.Second
)

// outage marks an error that may pass by itself.
type outage struct {
	of gateway.Dependency
	error
}

// waitOut repeats a step of the start for as long as it fails with an outage.
func (s *server) waitOut(ctx context.Context, step func() error) error {
	var logged time.Time
	var last gateway.Dependency
	for {
		err := step()
		down, passing := errors.AsType[outage](err)
		if !passing || ctx.Err() != nil {
			s.listener.Load().Proceeding()
			return err
		}
		if down.of != last || time.Since(logged) >= remindInterval {
			s.log.Warn("waiting for "+string(down.of), "cause", down.error)
			last, logged = down.of, time.Now()
		}
		s.listener.Load().WaitingFor(down.of, down.error)
		select {
		case <-ctx.Done():
			return err
		case <-time.After(retryInterval):
		}
	}
}

// pingDatabase has a time limit, which the store's own connections lack.
func pingDatabase(ctx context.Context, dsn string) error {
	config, err := mysql.ParseDSN(dsn)
	if err != nil {
		return err
	}
	config.Logger = &mysql.NopLogger{} // its lines would not have the log's format
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return err
	}
	db := sql.OpenDB(connector)
	defer db.Close()
	ctx, cancel := context.WithTimeout(ctx, slowAnswer)
	defer cancel()
	err = db.PingContext(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return outage{gateway.OwnDatabase, fmt.Errorf("%s has not answered in %v", config.Addr, slowAnswer)}
	}
	if err != nil {
		return markOutage(fmt.Errorf("cannot log in to the database at %s: %w", config.Addr, err))
	}
	return nil
}

// busyDatabase has the errors of a database that is full or is shutting down: too many connections,
// in all or of one user, a shutdown in progress, and a killed connection.
var busyDatabase = []uint16{1040, 1203, 1226, 1053, 1927}

// markOutage wraps an error of the start in an outage, if it is one.
func markOutage(err error) error {
	refusal, refused := errors.AsType[*mysql.MySQLError](err)
	network, broken := errors.AsType[*net.OpError](err)
	switch {
	case broken && network.Op == "remote error": // the other side has refused a certificate
		return err
	case errors.Is(err, jetstream.ErrUnreachable):
		return outage{gateway.SharedLog, err}
	case refused && slices.Contains(busyDatabase, refusal.Number), broken,
		errors.Is(err, mysql.ErrInvalidConn), errors.Is(err, driver.ErrBadConn), errors.Is(err, io.EOF):
		return outage{gateway.OwnDatabase, err}
	}
	return err
}

// watchedLog says that the server waits for the log if the node, once it has prepared its database,
// is slow to join. The node gives no error while it catches up, or while the log has no leader or has gone again.
type watchedLog struct {
	*jetstream.Log
	server *server
	// stop ends the watch.
	stop func()
}

// Attach is the first thing that a node asks of its log.
func (l *watchedLog) Attach(ctx context.Context, label string) (string, error) {
	done := make(chan struct{})
	timer := time.AfterFunc(slowAnswer, func() {
		defer close(done)
		cause := errors.New("it has not reached the end of the log")
		l.server.log.Warn("waiting for "+string(gateway.SharedLog), "cause", cause)
		l.server.listener.Load().WaitingFor(gateway.SharedLog, cause)
	})
	l.stop = func() {
		if !timer.Stop() {
			<-done
		}
	}
	return l.Log.Attach(ctx, label)
}
