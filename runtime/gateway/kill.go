package gateway

import (
	"fmt"
	"strconv"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

var idColumn = []string{"CONNECTION_ID()"}

// kill runs KILL [QUERY | CONNECTION] id, with which drivers cancel a statement. The id is the
// one from the gateway's greeting, and must never reach a database, where it means another connection.
func (s *session) kill(words sqllex.Tokens) error {
	onlyQuery := len(words) > 0 && words[0].Is("QUERY")
	if onlyQuery || len(words) > 0 && words[0].Is("CONNECTION") {
		words = words[1:]
	}
	if len(words) != 1 {
		return unsupported.errorf("the gateway takes KILL [QUERY | CONNECTION] and a number")
	}
	id, _ := strconv.ParseUint(words[0].Unquoted(), 10, 32)
	s.gateway.mu.Lock()
	target := s.gateway.sessions[uint32(id)]
	s.gateway.mu.Unlock()
	if target == nil || target.login.User != s.login.User {
		return protocol.NewError(mysql.ER_NO_SUCH_THREAD, "HY000", fmt.Sprint("Unknown thread id: ", id))
	}
	if interrupt := target.interrupt.Load(); interrupt != nil {
		(*interrupt)(protocol.NewError(mysql.ER_QUERY_INTERRUPTED, "70100", "Query execution was interrupted"))
	}
	if running := target.running.Load(); running != nil {
		if err := running.kill(s.ctx, "QUERY"); err != nil {
			return err
		}
	}
	if !onlyQuery {
		target.cancel()
	}
	return s.replyOK()
}
