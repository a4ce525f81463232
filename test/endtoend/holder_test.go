package endtoend

import (
	"database/sql"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"elia/internal/testkit/programtest"
)

// checkAKilledHolderIsNamed kills server 2 while it has the token, and starts it again.
func checkAKilledHolderIsNamed(t *testing.T, c *cluster) {
	t.Helper()
	statusShows := func(format, pattern string) {
		t.Helper()
		programtest.Eventually(t, func() error {
			got := programtest.RunIn(t, "", programtest.Eliad(t), "status", c.file, "--format", format).Stdout
			if !regexp.MustCompile(pattern).MatchString(got) {
				return fmt.Errorf("eliad status lacks %s:\n%s", pattern, got)
			}
			return nil
		})
	}
	statusShows("text", `\nDesk.audit +1 +1 +[\d.]+m?s `)
	db, err := sql.Open("mysql", fmt.Sprintf("shop:%s@tcp(127.0.0.1:%d)/test", clientPassword, c.servers[2].port))
	check(t, err)
	defer db.Close()
	_, err = db.Exec("SELECT elia_begin('Desk.audit')")
	check(t, err)
	programtest.Eventually(t, func() error {
		// Each of the three servers reports the holder's number.
		if got := c.metric("elia_token_holder"); got != 3*2 {
			return fmt.Errorf("the holders add up to %v", got)
		}
		return nil
	})
	statusShows("json", `"server":0,[^}]*"holder":\{[^}]*Desk.audit`)

	c.kill(2)
	statusShows("text", `(?s)no answer.*\nToken: server 2 has held the token for Desk.audit since 20`)
	statusShows("json", `\],"holder":\{"server":2,"turn":2,"since":"20[^"]+","transactions":\["Desk.audit"\]\},"transactions":\[`)
	c.start(2)
	c.awaitReady(2)
	if log := c.servers[2].logText(); !strings.Contains(log, `had the token when it last ran, and ends that turn","server":2,"holder":2,"transaction":"Desk.audit"`) {
		t.Errorf("after its restart, the holder logged:\n%s", log)
	}
}
