package endtoend

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"elia/internal/testkit/programtest"
)

// crowd is the load on a sample.
type crowd struct {
	t *testing.T
	// mayFail is set while a server is down, and until pools have noticed that it is back.
	mayFail          atomic.Bool
	served, unserved atomic.Int64
}

// visitor has one HTTP session on one application server.
type visitor struct {
	*crowd
	*rand.Rand
	client *http.Client
	site   string
	name   string
}

// page is a reply. It is empty unless the request succeeded.
type page string

func (p page) value(id string) string {
	_, rest, _ := strings.Cut(string(p), `<span id="`+id+`">`)
	value, _, _ := strings.Cut(rest, "</span>")
	return value
}

func (p page) number(id string) int {
	n, _ := strconv.Atoi(p.value(id)) // 0 is no id
	return n
}

// ask sends "METHOD /path" with pairs of names and values. The application may refuse with 409.
func (v *visitor) ask(route string, fields ...any) (p page, status int) {
	method, path, _ := strings.Cut(route, " ")
	form := url.Values{}
	for pair := range slices.Chunk(fields, 2) {
		form.Set(fmt.Sprint(pair[0]), fmt.Sprint(pair[1]))
	}
	excused := v.mayFail.Load()
	var response *http.Response
	var err error
	if method == http.MethodPost {
		response, err = v.client.PostForm(v.site+path, form)
	} else {
		response, err = v.client.Get(v.site + path + "?" + form.Encode())
	}
	if err != nil {
		v.t.Error(err)
		return "", 0
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body) // a short page fails the checks on it
	switch status = response.StatusCode; {
	case status == http.StatusOK:
		v.served.Add(1)
		return page(body), status
	case status == http.StatusConflict:
	case status == http.StatusServiceUnavailable && (excused || v.mayFail.Load()):
		v.unserved.Add(1)
		time.Sleep(20 * time.Millisecond)
	default:
		v.t.Errorf("%s %v: %s: %s", route, fields, response.Status, page(body).value("error"))
	}
	return "", status
}

// drive runs visits from twelve threads, before, while and after a server is down.
func drive(c *cluster, sites []string, visit func(*visitor)) {
	t, all := c.t, &crowd{t: c.t}
	t.Helper()
	ctx, stop := context.WithCancel(t.Context())
	var threads sync.WaitGroup
	defer threads.Wait()
	defer stop()
	for thread := range 12 {
		threads.Go(func() {
			random := rand.New(rand.NewPCG(1, uint64(thread)))
			for n := 0; ctx.Err() == nil && !t.Failed(); n++ {
				jar, _ := cookiejar.New(nil) // it has no error without options
				visit(&visitor{all, random, &http.Client{Jar: jar, Timeout: time.Minute}, sites[thread%len(sites)], fmt.Sprintf("v%dn%d", thread, n)})
			}
		})
	}
	phase := func(what string, least int64) {
		served, unserved := all.served.Load(), all.unserved.Load()
		time.Sleep(*load)
		programtest.Eventually(t, func() error {
			if all.served.Load()-served < least && !t.Failed() {
				return fmt.Errorf("%s, only %d requests were served", what, all.served.Load()-served)
			}
			return nil
		})
		tell("%s: %d requests served, %d turned away.", what, all.served.Load()-served, all.unserved.Load()-unserved)
	}
	phase("Three servers", 600)
	all.mayFail.Store(true)
	c.kill(1)
	t.Log("Requests for server 1's keys now fail. If it died with the token, each thread soon waits in a global operation.")
	phase("Server 1 killed", 0)
	c.start(1)
	c.awaitReady(1)
	phase("Server 1 restarted", 600)
	all.mayFail.Store(false)
	phase("Three servers again", 600)
}
