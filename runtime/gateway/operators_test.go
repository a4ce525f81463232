package gateway_test

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"elia/internal/testkit/programtest"
	"elia/internal/testkit/proxy"
	"elia/runtime"
	"elia/runtime/gateway"
)

func (c *cluster) status(server int) gateway.Status {
	c.t.Helper()
	return must(gateway.Ask(c.t.Context(), c.servers[server].config.Peers[server]))(c.t)
}

// logLines returns the lines of the log that have all the parts.
func (c *cluster) logLines(parts ...string) []string {
	return slices.DeleteFunc(slices.Collect(strings.Lines(c.log.String())), func(line string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(line, part) })
	})
}

// transactionSeries sums the metrics of transactions over the cluster. Of a histogram it takes the count.
func (c *cluster) transactionSeries() map[string]float64 {
	c.t.Helper()
	sums := map[string]float64{}
	for _, s := range c.servers {
		for _, family := range must(s.metrics.Gather())(c.t) {
			name, ok := strings.CutPrefix(family.GetName(), "elia_transaction_")
			for _, metric := range family.GetMetric() {
				series := name
				for _, label := range metric.GetLabel() {
					series += " " + label.GetValue()
				}
				if ok {
					sums[series] += metric.GetCounter().GetValue() + float64(metric.GetHistogram().GetSampleCount())
				}
			}
		}
	}
	return sums
}

func TestEachOperationAndErrorCountsOnce(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		ticket, _, _ := strings.Cut(cl.do("SELECT elia_begin('buy', 1)"), ",")
		c.connect(2).do("SELECT elia_join('"+ticket+"', 'buy', 1)", "SELECT elia_end()")
		cl.fails("INSERT INTO item VALUES (1, 0, 0)", 1062, "Duplicate")
		cl.do("SELECT elia_end()", "SELECT elia_begin('give', 1, 1)", "SELECT elia_end()", "SELECT elia_begin('give', 1, 2)")
		cl.fails("DELETE FROM item", 9004, "give")
		cl.do("SELECT elia_end()")
		cl.fails("SELECT elia_begin('look')", 9006, "look")
		// These belong to no transaction.
		cl.fails("SELECT nothing", 1054, "nothing")
		cl.fails("SELECT elia_begin('made up')", 9001, "made up")

		want := map[string]float64{
			"operations_total global buy": 1, "operations_total local give": 1, "operations_total global give": 1,
			"duration_seconds buy": 1, "duration_seconds give": 2, "token_wait_seconds buy": 1, "token_wait_seconds give": 1,
			"errors_total database buy": 1, "errors_total outside_write_set give": 1, "errors_total bad_announcement look": 1,
		}
		if got := c.transactionSeries(); !maps.Equal(got, want) {
			t.Errorf("the metrics have %v, want %v", got, want)
		}
		var sum gateway.Activity
		for server := range c.servers {
			sum.Add(*c.status(server).Activity)
		}
		var got string
		for _, s := range sum.Transactions {
			got += fmt.Sprintln(s.Name, s.Operations, s.Errors, s.Duration.Count, s.TokenWait.Count)
		}
		const wantStatus = "buy map[global:1] map[database:1] 1 1\ngive map[global:1 local:1] map[outside_write_set:1] 2 1\nlook map[] map[bad_announcement:1] 0 0\n"
		if got != wantStatus {
			t.Errorf("the status has:\n%s", got)
		}
	})
}

func TestASlowOperationIsLoggedWithItsParts(t *testing.T) {
	c := startCluster(t, noTimeouts, func(config *gateway.Config, _ *runtime.Config) {
		config.Limits.Slow = time.Hour
		config.LimitsOf = func(name string) gateway.TransactionLimits {
			return map[string]gateway.TransactionLimits{"buy": {Slow: 300 * time.Millisecond}}[name]
		}
	})
	holder, cl := c.connect(2), c.connect(0)
	holder.do("SELECT elia_begin('give', 2, 1)")
	begun := cl.background("SELECT elia_begin('buy', 7654321)")
	programtest.Eventually(t, func() error {
		if c.servers[1].config.Node.Status().Queued == 0 {
			return errors.New("nothing is queued")
		}
		return nil
	})
	<-after(100)
	holder.do("SELECT elia_end()")
	must(0, <-begun)(t)
	cl.do("BEGIN", "DO SLEEP(0.2)")
	<-after(300)
	cl.do("UPDATE item SET stock = 7654321", "COMMIT", "SELECT elia_end()")

	lines := c.logLines("was slow")
	if len(lines) != 1 || !strings.Contains(lines[0], "transaction=buy class=global statements=2 ") || strings.Contains(lines[0], "7654321") {
		t.Fatalf("the log has %q", lines)
	}
	seconds := map[string]float64{}
	for _, match := range regexp.MustCompile(`(\w+)_seconds=(\S+)`).FindAllStringSubmatch(lines[0], -1) {
		seconds[match[1]] = must(strconv.ParseFloat(match[2], 64))(t)
	}
	rest := seconds["total"] - seconds["token_wait"] - seconds["database"] - seconds["client"] - seconds["log"]
	if seconds["token_wait"] < 0.1 || seconds["database"] < 0.2 || seconds["client"] < 0.3 || seconds["log"] <= 0 || max(rest, -rest) > 0.001 {
		t.Errorf("the parts are wrong: %s", lines[0])
	}
}

func TestAWaiterIsToldWhoHasTheToken(t *testing.T) {
	onBothBackends(t, func(t *testing.T, c *cluster, cl *client) {
		t.Helper()
		c.connect(2).do("SELECT elia_begin('give', 2, 1)")
		programtest.Eventually(t, func() error {
			if h := c.status(1).Holder; h == nil || h.Server != 2 || !slices.Equal(h.Transactions, []string{"give"}) {
				return fmt.Errorf("the status has the holder %+v", h)
			}
			return nil
		})
		_, err := cl.try("SELECT elia_begin('buy', 1)")
		wantError(t, "the waiter", err, 9008, "gave up on the token after 200ms; server 2 has held the token for give since 20")
		if strings.Count(fmt.Sprint(err), "has held") != 1 || len(c.logLines("a client got an error", "held the token for give")) != 1 {
			t.Errorf("got %v, and the log has:\n%s", err, c.log.String())
		}
	}, noTimeouts, func(config *gateway.Config, _ *runtime.Config) {
		if config.Server == 1 {
			config.Limits.Wait = 200 * time.Millisecond
		}
	})
}

func TestATransactionMayHaveItsOwnLimits(t *testing.T) {
	c := startCluster(t, noTimeouts, func(config *gateway.Config, _ *runtime.Config) {
		config.LimitsOf = func(name string) gateway.TransactionLimits {
			return map[string]gateway.TransactionLimits{"give": {Stall: 50 * time.Millisecond}, "buy": {Turn: time.Second}}[name]
		}
	})
	silent, busy := c.connect(0), c.connect(0)
	silent.do("SELECT elia_begin('give', 1, 2)")
	busy.do("SELECT elia_begin('buy', 2)")
	silent.fails(stock, 9007, "give was silent for 50ms")
	busy.fails("SELECT SLEEP(50)", 9007, "too long")
}

func TestNoOperationWaitsForAServerWithoutItsDatabase(t *testing.T) {
	var database *proxy.Proxy
	c := startCluster(t, noTimeouts, func(config *gateway.Config, _ *runtime.Config) {
		if config.Server == 1 {
			database = proxy.Start(t, "unix", config.Database.Address)
			config.Database.Address = database.Addr()
		}
	})
	holder := c.connect(2)
	holder.do("SELECT elia_begin('buy', 2)")
	var clients []*client
	for _, home := range []int{0, 1, 0, 1, 1} {
		cl := c.connect(home)
		cl.do("SELECT elia_after(1000)")
		clients = append(clients, cl)
	}
	database.Set(proxy.Cut)
	for i, query := range []string{"SELECT elia_begin('look', 1)", "SELECT elia_begin('look', 1)", "SELECT elia_begin('buy', 1)", "SELECT elia_begin('buy', 1)", stock} {
		clients[i].fails(query, 9008, "server 1 cannot reach its database")
	}
	// The gateways of the clients share this log.
	if lines := c.logLines("a client got an error"); len(lines) != 2 {
		t.Errorf("two gateways logged %q", lines)
	}
	database.Set(proxy.Open)
	holder.do("SELECT elia_end()")
	c.connect(0).do("SELECT elia_begin('buy', 1)", stock)
}

func TestNoOperationWaitsForAServerThatCannotApply(t *testing.T) {
	c := startCluster(t)
	must(c.servers[1].db.Exec("RENAME TABLE item TO elsewhere"))(t)
	cl := c.connect(0)
	cl.do("SELECT elia_begin('buy', 2)", "UPDATE item SET stock = 5", "SELECT elia_end()")
	cl.fails("SELECT elia_begin('fill', 1)", 9008, "server 1 cannot apply")
	if lines := c.logLines("cannot apply the belt's changes"); len(lines) != 1 {
		t.Errorf("the node logged %q", lines)
	}
}
