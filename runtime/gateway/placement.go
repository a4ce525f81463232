package gateway

import (
	"context"
	"errors"
	"slices"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/guard"
	"elia/internal/lockfile/placement"
	"elia/runtime/internal/protocol"
	"elia/runtime/mariadb"
)

// This file passes each statement of an operation through package guard, on the server that runs it and before
// the database sees it. So a breach has changed nothing and returned no row.

func readSchema(ctx context.Context, store *mariadb.Store) (*guard.Schema, error) {
	definitions, err := store.Definitions(ctx)
	if err != nil {
		return nil, err
	}
	return guard.NewSchema(definitions)
}

// guardFor returns the present guard if it has these regions, so that it keeps the shapes that it knows.
func (g *Gateway) guardFor(regions Regions) *guard.Guard {
	same := func(a, b placement.Region) bool { return a.Identity() == b.Identity() }
	if present := g.release.Load(); present != nil && slices.EqualFunc(present.Regions, regions, same) {
		return present.guard
	}
	return guard.New(g.schema, regions, len(g.config.Peers))
}

// checkPlacement returns error 9010 if a statement may not run on this server. For one that the guard does not
// understand because it is no valid statement, it returns as failure the error that the database would have given.
func (b *localBackend) checkPlacement(c command, effects mariadb.Effects) (failure *protocol.Error, err error) {
	g, op := b.gateway, b.op
	if op.plan.Guard == GuardOff || readsOnlySchema(c, effects) {
		return nil, nil
	}
	// These are the cluster's latest regions, which include those of the operation's own plan.
	r := g.release.Load()
	name := op.route.Transaction.Name
	breach := r.guard.Check(guard.Operation{Transaction: name, Server: g.config.Server, Shipped: op.global(), Trusted: op.trusted}, b.session.guarded(c))
	if breach == nil {
		return nil, nil
	}
	refuses := op.plan.Guard == GuardRefuse && !r.WarnOnly
	if !breach.Understood && c.prepared == nil {
		failure, err = b.validate(c)
		if failure != nil || err != nil {
			return failure, err
		}
	}
	action := "warned"
	if refuses {
		action = "refused"
	}
	g.metrics.breaches.WithLabelValues(name, breach.Table, action).Inc()
	g.repeated.Warn(g.log, name+" "+breach.Table+"."+breach.Column+" "+action, "a statement breaks the placement", "transaction", name, "table", breach.Table, "action", action, "reason", breach.Error())
	if refuses {
		return nil, offKey.errorf("%v", breach)
	}
	return nil, nil
}

// validate lets the database prepare a statement, which runs nothing, and returns the mistake that it finds.
func (b *localBackend) validate(c command) (failure *protocol.Error, err error) {
	err = b.withLink(func(l *link) error {
		if err := l.syncSettings(b.session.variables.settings, l.autocommitOff); err != nil {
			return err
		}
		id, _, err := l.Prepare(c.text, nil, 0, 0)
		if err == nil {
			l.WriteClose(id)
		}
		if !linkSurvives(err) {
			return err
		}
		if refusal, ok := errors.AsType[*protocol.Error](err); ok && isMistake(refusal) {
			failure = refusal
		}
		return nil
	})
	return failure, err
}

// isMistake reports whether an error is about the statement itself, and not about preparing it.
func isMistake(err *protocol.Error) bool {
	class := string(err.SQLState[:2])
	return (class == "42" || class == "21") && err.Number != mysql.ER_MAX_PREPARED_STMT_COUNT_REACHED
}

// guarded returns a statement with all that the guard needs in order to read it as the database will.
func (s *session) guarded(c command) guard.Statement {
	st := guard.Statement{Text: c.body, Dialect: s.dialect()}
	if c.arguments != nil {
		values, _ := c.arguments.Values() // malformed ones count as unknown, and the database refuses them
		for _, v := range values {
			st.Arguments = append(st.Arguments, guardedValue(v))
		}
	}
	return st
}

func guardedValue(v protocol.Value) guard.Value {
	switch v.Kind {
	case protocol.Null:
		return guard.Null()
	case protocol.Exact, protocol.Float:
		return guard.Number(string(v.Data))
	case protocol.Text:
		return guard.String(string(v.Data))
	case protocol.Bytes:
		return guard.Bytes(string(v.Data))
	}
	return guard.Value{}
}
