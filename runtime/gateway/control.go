package gateway

import (
	"context"
	"errors"
	"strings"

	"elia/runtime/internal/protocol"
)

// Controller decides which plans a gateway runs. It talks to its counterparts on the other servers, and
// to eliad reload, through the function elia_release, which only the cluster's own account may call.
type Controller interface {
	// Attach is called once, before the gateway accepts connections, and calls [Gateway.SetRelease].
	Attach(*Gateway)
	// Handle answers a request that came through [Control]. ctx ends if the caller hangs up.
	Handle(ctx context.Context, request []byte) ([]byte, error)
}

// ErrNoController is what [Control] returns for a gateway that has no [Controller], as one of an earlier release.
var ErrNoController = errors.New("its eliad is too old to take up plans; upgrade it")

// control runs elia_release.
func (s *session) control(request []byte) ([]string, error) {
	// A gateway of an earlier release does not know the function, and so would forward a client's call
	// of it under the peers' account. It names a plan on every link that it forwards on.
	if !s.isPeer() || s.namedPlan != "" || s.operationState != noOperation {
		return nil, unsupported.errorf("elia_release is for the servers and eliad reload, which log in with peer_password")
	}
	controller := s.gateway.config.Controller
	if controller == nil {
		return nil, unsupported.errorf("%v", ErrNoController)
	}
	ctx, stop := s.client.Watch(s.ctx)
	defer stop()
	reply, err := controller.Handle(ctx, request)
	if err != nil {
		return nil, unavailable.errorf("%v", err)
	}
	return []string{string(reply)}, nil
}

// Control sends a request to the [Controller] of a gateway, and returns its reply.
func Control(ctx context.Context, gateway Endpoint, request []byte) ([]byte, error) {
	conn, err := dialToAsk(ctx, gateway)
	if err != nil {
		return nil, err
	}
	defer quit(conn)
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	row, err := oneRow(conn, "SELECT elia_release("+literal(request)+")", 1)
	if err == nil {
		return []byte(row[0]), nil
	}
	packet, refused := errors.AsType[*protocol.Error](err)
	switch {
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case !refused:
		return nil, err
	case packet.Number == unavailable.number:
		return nil, errors.New(strings.TrimPrefix(packet.Message, messagePrefix))
	case packet.Number == unsupported.number, packet.Number == noSuchFunction:
		return nil, ErrNoController
	}
	return nil, err
}

// noSuchFunction is the database's answer when a gateway passes on a call that it does not know.
const noSuchFunction = 1305
