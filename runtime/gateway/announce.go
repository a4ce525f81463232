package gateway

import (
	"fmt"
	"strconv"
	"strings"

	"elia/runtime"
	"elia/runtime/internal/protocol"
)

// announcement asks for an operation to begin, or to be joined if it has a ticket.
type announcement struct {
	// plan is the one that it was resolved in, and transaction an index into its table.
	plan        *servedPlan
	transaction int
	// route always names a server, and never AnyServer.
	route runtime.Route
	// keys has the key and then the guard inputs, as [session.keyText] gives them.
	keys   [][]byte
	ticket string
}

// callFunction runs one of the gateway's own functions.
func (s *session) callFunction(c command) error {
	f := findFunction(c.words[1].Text)
	name := f.name
	args, err := callArguments(c)
	var row []string
	switch {
	case err != nil:
		return badAnnouncement.errorf("%s: %v; the form is %s", name, err, f.form())
	case name == "elia_begin" && len(args) >= 1:
		row, err = s.beginOperation("", string(args[0].data), args[1:])
	case name == "elia_join" && len(args) >= 2 && len(args[0].data) > 0:
		row, err = s.beginOperation(string(args[0].data), string(args[1].data), args[2:])
	case name == "elia_end" && len(args) == 0:
		var result endResult
		result, err = s.endOperation()
		err = s.gateway.nameHolder(err)
		row = []string{fmt.Sprint(s.position), sqlBool(result.discarded)}
	case name == "elia_after" && len(args) == 1:
		position, bad := strconv.ParseUint(string(args[0].data), 10, 64)
		if bad != nil {
			return badAnnouncement.errorf("elia_after takes a position that elia_end gave")
		}
		s.position = max(s.position, runtime.Position(position))
		row = []string{fmt.Sprint(s.position)}
	case name == "elia_plan" && len(args) == 1:
		err = s.namePlan(string(args[0].data))
		row = []string{s.gateway.cluster, fmt.Sprint(int(s.gateway.config.Server))}
	case name == "elia_status" && len(args) == 0:
		row = s.gateway.statusRow()
	case name == "elia_stopping" && len(args) == 1:
		row, err = []string{string(args[0].data)}, s.noteStopping(args[0].data)
	case name == "elia_release" && len(args) == 1:
		row, err = s.control(args[0].data)
	default:
		return badAnnouncement.errorf("%s does not take these %d arguments; the form is %s", name, len(args), f.form())
	}
	if err != nil {
		return err
	}
	result := protocol.TextRow(f.columns, row)
	if name == "elia_end" {
		// A driver asks for the warnings of the operation's last statement only if the last reply counts them.
		result.Warnings = s.previous.warningCount
	}
	s.client.WriteResult(result, c.prepared != nil, s.statusFlags())
	return nil
}

// beginOperation runs elia_begin, or elia_join if there is a ticket, and returns the row of its reply.
func (s *session) beginOperation(ticket, name string, keys []argument) ([]string, error) {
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
func (s *session) route(plan *servedPlan, ticket, name string, arguments []argument) (announcement, error) {
	table, i := plan.Table, plan.byName[name]
	var inputs []runtime.Input
	if t := &table.Transactions[i]; t.Key != nil {
		inputs = append(append(inputs, *t.Key), t.Guard...)
	}
	if len(arguments) != len(inputs) {
		var names string
		for _, input := range inputs {
			names += ", " + input.Name
		}
		return announcement{}, badAnnouncement.errorf("%s is announced with its name%s, but %d values follow the name; the form is SELECT elia_begin('%[1]s'%[2]s)", name, names, len(arguments))
	}
	keys, values := make([]runtime.Key, len(inputs)), make([][]byte, len(inputs))
	for k, input := range inputs {
		var err error
		values[k], err = s.keyText(arguments[k], input.Routing)
		if err == nil {
			keys[k], err = keyOf(values[k], input.Routing)
		}
		if err != nil {
			return announcement{}, badAnnouncement.errorf("%s of %s %v", input.Name, name, err)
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
