package gateway_test

import (
	"sync"
	"testing"
)

func TestNamedLocksAreRefused(t *testing.T) {
	c := startCluster(t)
	cl := c.connect(0)
	cl.fails("SELECT GET_LOCK('job', 0)", 9005, "calls GET_LOCK()")
	cl.fails("SET @got = GET_LOCK('job', 0)", 9005, "calls GET_LOCK()")
	cl.fails("SET sql_select_limit = GET_LOCK('job', 0)", 9005, "")
	cl.do("SELECT elia_begin('buy', 1)")
	_, err := cl.try("SELECT GET_LOCK(?, 0)", "job")
	wantError(t, "a prepared statement", err, 9005, "FOR UPDATE")
	cl.do("SELECT elia_end()")
	c.wantStored("SELECT IS_FREE_LOCK('job')", "1", "1", "1")
}

func TestConcurrentUpdatesOfOneRowAllSucceed(t *testing.T) {
	c := startCluster(t)
	var writers sync.WaitGroup
	c.connect(1).do("SELECT elia_begin('fill', 1)", "INSERT INTO cart VALUES (1, '')", "SELECT elia_end()")
	for range 4 {
		cl := c.connect(1)
		writers.Go(func() {
			for range 25 {
				for _, query := range []string{
					"SELECT elia_begin('fill', 1)", "BEGIN", "UPDATE cart SET note = CONCAT(note, 'x') WHERE id = 1", "COMMIT", "SELECT elia_end()",
				} {
					if _, err := cl.try(query); err != nil {
						t.Errorf("%s: %v", query, err)
						return
					}
				}
			}
		})
	}
	writers.Wait()
	c.wantStored("SELECT LENGTH(note) FROM cart", "", "100", "")
}
