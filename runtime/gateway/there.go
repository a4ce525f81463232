package gateway

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"elia/runtime"
	"elia/runtime/internal/protocol"
)

// there runs a session's operation through another server's gateway, as a client of it.
type there struct {
	*session
	server runtime.Server
	link   *link
	// told is the position that the peer's session knows of.
	told runtime.Position
	// announced is set during an operation. That cannot move to a new link, so a lost one sets broken.
	announced bool
	broken    error
	// wrote is set while the open transaction may have changed rows.
	wrote, global bool
}

func (t *there) connect() (*link, error) {
	if t.link != nil || t.announced {
		return t.link, t.broken
	}
	l, err := t.dial(t.config.Peers[t.server])
	if err != nil {
		return nil, unavailable.errorf("cannot reach server %d: %v", t.server, err)
	}
	row, err := oneRow(l.Conn, "SELECT elia_plan("+literal([]byte(t.config.Plan.Digest))+")", 2)
	if err == nil && (row[0] != t.cluster || row[1] != fmt.Sprint(int(t.server))) {
		err = fmt.Errorf("its address is that of server %s in cluster %s", row[1], row[0])
	}
	if err != nil {
		l.close()
		return nil, unavailable.errorf("cannot use server %d: %v", t.server, err)
	}
	t.link, t.told = l, 0
	return l, nil
}

func (t *there) drop() {
	t.link.close()
	if t.link = nil; t.announced && t.broken == nil {
		t.broken = unavailable.errorf("lost the connection to server %d, and what was not committed was rolled back", t.server)
	}
}

// ask sends a statement that may wait, and gives up if the client does.
func (t *there) ask(ctx context.Context, query string, columns int) (row []string, err error) {
	l := t.link
	detach := context.AfterFunc(ctx, func() { _ = l.Close() })
	row, err = oneRow(l.Conn, query, columns)
	if !detach() || !inStep(err) {
		t.drop()
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	return row, err
}

func (t *there) begin(a announcement) (string, error) {
	call, args := "elia_begin", []string{literal([]byte(a.route.Transaction.Name))}
	if a.ticket != "" {
		call, args = "elia_join", append([]string{literal([]byte(a.ticket))}, args...)
	}
	for _, key := range a.keys {
		args = append(args, literal(key))
	}
	t.metrics.forwarded.Inc()
	ctx, stop := t.waitAtMost(fmt.Sprint("server ", int(t.server)), true)
	defer stop()
	for {
		reused := t.link != nil
		if _, err := t.connect(); err != nil {
			return "", err
		}
		var err error
		if t.told < t.position {
			if _, err = t.ask(ctx, fmt.Sprintf("SELECT elia_after(%d)", t.position), 1); err == nil {
				t.told = t.position
			}
		}
		var row []string
		if err == nil {
			row, err = t.ask(ctx, "SELECT "+call+"("+strings.Join(args, ", ")+")", 1)
		}
		switch {
		case err == nil:
			t.announced, t.global = true, a.route.Class == runtime.Global
			return row[0], nil
		case t.link != nil:
			return "", err
		case !reused || ctx.Err() != nil:
			return "", unavailable.errorf("lost the connection to server %d: %v", t.server, err)
		}
	}
}

func (t *there) run(c command, alone bool) (ending protocol.Ending, err error) {
	if t.broken != nil {
		return ending, t.broken
	}
	writes := !c.verb.Is("SELECT", "SHOW", "SET")
	if err = t.link.align(t.settings, !alone); err == nil {
		t.wrote = t.wrote || writes && !alone
		if ending, err = t.send(t.link, c, t.client); !inStep(err) && writes && alone {
			t.drop()
			return ending, unconfirmed.errorf("lost the connection to server %d, and the statement may have committed", t.server)
		}
	}
	if !inStep(err) {
		t.drop()
		return ending, t.broken
	}
	return ending, err
}

func (t *there) commit() error {
	wrote := t.wrote
	if t.wrote = false; t.broken != nil {
		return t.broken
	}
	err := t.link.exec("COMMIT")
	if inStep(err) {
		return err
	}
	if t.drop(); !wrote {
		return t.broken
	}
	return unconfirmed.errorf("lost the connection to server %d during the commit, which may have succeeded", t.server)
}

func (t *there) rollback() {
	if t.wrote = false; t.broken == nil && t.link.exec("ROLLBACK") != nil {
		t.drop()
	}
}

func (t *there) end() (o outcome, err error) {
	defer func() { t.announced, t.broken, t.wrote = false, nil, false }()
	if t.broken == nil {
		ctx, stop := t.waitAtMost(fmt.Sprint("server ", int(t.server)), true)
		defer stop()
		row, err := t.ask(ctx, "SELECT elia_end()", 2)
		if err == nil {
			position, err := strconv.ParseUint(row[0], 10, 64)
			t.told = runtime.Position(position)
			return outcome{t.told, row[1] == "1"}, err
		}
		if t.link != nil {
			return outcome{discarded: t.wrote}, err
		}
	}
	if t.global {
		err = unconfirmed.errorf("lost the connection to server %d; what the operation has committed reaches the others when that is back", t.server)
	}
	return outcome{discarded: t.wrote}, err
}
