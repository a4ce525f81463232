package gateway_test

import (
	"strconv"
	"strings"
	"testing"
)

func TestUnlistedTransitionEndsOnlyItsSession(t *testing.T) {
	t.Parallel()
	for home, name := range []string{"forwarded", "own server"} {
		t.Run(name, func(t *testing.T) {
			c := startCluster(t, noTimeouts)
			bystander := c.connect(home)
			for _, transaction := range []string{"fill", "buy"} {
				cl := c.connect(home)
				id := must(strconv.ParseUint(cl.do("SELECT CONNECTION_ID()"), 10, 32))(t)
				cl.do("SELECT elia_begin('"+transaction+"', 1)", "BEGIN", "INSERT INTO cart VALUES (1, '')")
				if err := c.servers[home].gateway.CommitAfterUnlistedTransition(uint32(id)); err == nil {
					t.Errorf("%s committed", transaction)
				}
				if _, err := cl.try("SELECT 1"); err == nil {
					t.Errorf("the session of %s went on", transaction)
				}
			}
			c.checkBeltIsFree("99")
			c.wantStored(carts, "0", "0", "0")
			bystander.want(stock, "99")
			if log := c.log.take(); strings.Count(log, "from=transactionOpen to=transactionOpenAfterDiscard") != 2 {
				t.Errorf("the log should name the transition:\n%s", log)
			}
		})
	}
}
