package gateway

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"elia/runtime"
)

// callColumns returns the columns of one of the gateway's own functions, or nil for any other name.
func callColumns(name string) []string {
	if len(name) < len("elia_end") || name[4] != '_' {
		return nil
	}
	switch strings.ToLower(name) {
	case "elia_plan":
		return []string{"cluster", "server"}
	case "elia_begin", "elia_join":
		return []string{"ticket", "class", "server"}
	case "elia_end":
		return []string{"position", "discarded"}
	case "elia_after":
		return []string{"position"}
	case "elia_status":
		return statusColumns
	case "elia_stopping":
		return []string{"server"}
	case "elia_release":
		return []string{"reply"}
	}
	return nil
}

// announcement asks for an operation to begin, or to be joined if it has a ticket.
type announcement struct {
	// plan is the one that it was resolved in, and transaction an index into its table.
	plan        *servedPlan
	transaction int
	// route always names a server, and never AnyServer.
	route runtime.Route
	// keys has the key and then the guard inputs, as the client sent them, with nil for NULL.
	keys   [][]byte
	ticket string
}

// callFunction runs one of the gateway's own functions.
func (s *session) callFunction(c command) error {
	name := c.words[1].Name()
	args, err := callArguments(c)
	var row []string
	switch {
	case err != nil:
		return badAnnouncement.errorf("%s: %v", name, err)
	case name == "elia_begin" && len(args) >= 1:
		row, err = s.beginOperation("", string(args[0]), args[1:])
	case name == "elia_join" && len(args) >= 2 && len(args[0]) > 0:
		row, err = s.beginOperation(string(args[0]), string(args[1]), args[2:])
	case name == "elia_end" && len(args) == 0:
		var result endResult
		result, err = s.endOperation()
		err = s.gateway.nameHolder(err)
		row = []string{fmt.Sprint(s.position), sqlBool(result.discarded)}
	case name == "elia_after" && len(args) == 1:
		position, bad := strconv.ParseUint(string(args[0]), 10, 64)
		if bad != nil {
			return badAnnouncement.errorf("elia_after takes a position that elia_end gave")
		}
		s.position = max(s.position, runtime.Position(position))
		row = []string{fmt.Sprint(s.position)}
	case name == "elia_plan" && len(args) == 1:
		err = s.namePlan(string(args[0]))
		row = []string{s.gateway.cluster, fmt.Sprint(int(s.gateway.config.Server))}
	case name == "elia_status" && len(args) == 0:
		row = s.gateway.statusRow()
	case name == "elia_stopping" && len(args) == 1:
		row, err = []string{string(args[0])}, s.noteStopping(args[0])
	case name == "elia_release" && len(args) == 1:
		row, err = s.control(args[0])
	default:
		return badAnnouncement.errorf("%s does not take these %d arguments", name, len(args))
	}
	if err == nil {
		s.client.WriteRow(callColumns(name), row, c.prepared != nil, s.statusFlags())
	}
	return err
}

// beginOperation runs elia_begin, or elia_join if there is a ticket, and returns the row of its reply.
func (s *session) beginOperation(ticket, name string, keys [][]byte) ([]string, error) {
	if s.operationState != noOperation {
		return nil, badAnnouncement.errorf("the connection is in an operation already; call elia_end first")
	}
	plan, err := s.acquirePlan(name, ticket != "")
	if err != nil {
		return nil, err
	}
	defer func() {
		if s.plan == nil {
			s.gateway.releasePlan(plan)
		}
	}()
	s.chargeTo(s.gateway.account(&plan.Table.Transactions[plan.byName[name]]))
	a, err := s.route(plan, ticket, name, keys)
	if err != nil {
		return nil, err
	}
	var b backend = s.local
	if server := a.route.Server; server != s.gateway.config.Server {
		if s.isPeer() {
			return nil, badAnnouncement.errorf("the operation belongs to server %d, and a peer's is never sent on", server)
		}
		if s.remotes[server] == nil {
			s.remotes[server] = &remoteBackend{gateway: s.gateway, session: s, server: server}
		}
		b = s.remotes[server]
	}
	if err := s.enterDrain(a); err != nil {
		return nil, err
	}
	s.local.park() // an earlier statement of this query may have used the link, and the wait may be long
	ticket, err = b.begin(a)
	if err != nil {
		if a.route.Class == runtime.Global {
			err = s.gateway.nameHolder(err)
		}
		return nil, err
	}
	s.backend, s.plan = b, plan
	return []string{ticket, a.route.Class.String(), fmt.Sprint(int(a.route.Server))}, nil
}

// endOperation runs elia_end. Outside an operation it does nothing.
func (s *session) endOperation() (endResult, error) {
	if s.backend == nil {
		return endResult{}, nil
	}
	result, err := s.backend.end()
	s.gateway.releasePlan(s.plan)
	s.backend, s.plan = nil, nil
	s.position = max(s.position, result.position)
	s.abandonTransaction(result.discarded)
	return result, err
}

// route checks an announcement's values against the plan, and chooses the server that runs it.
func (s *session) route(plan *servedPlan, ticket, name string, values [][]byte) (announcement, error) {
	table, i := plan.Table, plan.byName[name]
	var inputs []runtime.Input
	if t := &table.Transactions[i]; t.Key != nil {
		inputs = append(append(inputs, *t.Key), t.Guard...)
	}
	if len(values) != len(inputs) {
		names := []string{"its name"}
		for _, input := range inputs {
			names = append(names, input.Name)
		}
		return announcement{}, badAnnouncement.errorf("%s is announced with %s, but %d values follow the name", name, strings.Join(names, ", "), len(values))
	}
	keys := make([]runtime.Key, len(values))
	for k, value := range values {
		var err error
		keys[k], err = keyOf(value, inputs[k].Routing)
		if err != nil {
			return announcement{}, badAnnouncement.errorf("%s of %s %v", inputs[k].Name, name, err)
		}
	}
	a := announcement{plan, i, table.Route(i, keys...), values, ticket}
	switch digits, _, _ := strings.Cut(ticket, "/"); {
	case ticket != "":
		server, err := strconv.Atoi(digits)
		if err != nil || server < 0 || server >= table.Servers || a.route.Server != runtime.AnyServer && int(a.route.Server) != server {
			return a, badAnnouncement.errorf("the ticket is not that of this operation")
		}
		a.route.Server = runtime.Server(server)
	case a.route.Server != runtime.AnyServer:
	case s.gateway.config.Spread && !s.isPeer():
		a.route.Server = runtime.Server(s.gateway.roundRobin.Add(1) % uint32(table.Servers))
	default:
		a.route.Server = s.gateway.config.Server
	}
	return a, nil
}

func keyOf(value []byte, routing runtime.Routing) (runtime.Key, error) {
	switch {
	case value == nil:
		return runtime.Null(), nil
	case routing == runtime.ByInteger:
		return runtime.Decimal(string(value)), nil
	case routing == runtime.ByBytes:
		return runtime.Bytes(value), nil
	case !utf8.Valid(value):
		return runtime.Key{}, errors.New("is not UTF-8")
	case routing == runtime.ByText:
		return runtime.Text(string(value)), nil
	}
	return runtime.UnicodeText(string(value)), nil
}
