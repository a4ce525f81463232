package gateway_test

import (
	"sync"
	"testing"
	"time"

	"elia/runtime"
	"elia/runtime/gateway"
)

func TestErrorsNameTheLimitsSetting(t *testing.T) {
	c := startCluster(t, func(config *gateway.Config, node *runtime.Config) {
		switch config.Server {
		case 0:
			config.Limits.Stall = 200 * time.Millisecond
		case 1:
			config.Limits.Wait, config.Limits.Connections = 200*time.Millisecond, 1
		case 2:
			config.Limits.Stall, node.GlobalTimeout = time.Minute, 200*time.Millisecond
		}
	})
	// The second announcement returns once the first operation has lost the token.
	silent, slow, waiter := c.connectRaw(0), c.connectRaw(2), c.connectRaw(1)
	silent.do("SELECT elia_begin('buy', 0)")
	slow.do("SELECT elia_begin('buy', 2)")
	silent.fails(stock, 9007, "limits.stall")
	slow.fails("SELECT SLEEP(50)", 9007, "limits.turn")

	waiter.do("SELECT elia_after(1000)")
	waiter.fails("SELECT elia_begin('look', 1)", 9008, "limits.wait")
	_, err := connect(t, c.dsn(1))
	wantError(t, "a second client", err, 1040, "limits.connections")
}

// A read and then a write of one row is the pattern that SERIALIZABLE turns into deadlocks.
func TestRivalsForOneRowAllSucceed(t *testing.T) {
	c := startCluster(t)
	c.connect(1).do("SELECT elia_begin('fill', 1)", "INSERT INTO cart VALUES (1, '')")
	var rivals sync.WaitGroup
	for range 4 {
		cl := c.connect(1)
		cl.do("SELECT elia_begin('fill', 1)", "SET autocommit = 0")
		rivals.Go(func() {
			for range 25 {
				for _, query := range []string{"SELECT " + isolation, "SELECT id FROM cart WHERE id = 1", "UPDATE cart SET note = CONCAT(note, 'x') WHERE id = 1", "COMMIT"} {
					if _, err := cl.try(query); err != nil {
						t.Errorf("%s: %v", query, err)
						return
					}
				}
			}
		})
	}
	rivals.Wait()
	c.wantStored("SELECT LENGTH(note) FROM cart", "", "100", "")
}
