package jetstream

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	js "github.com/nats-io/nats.go/jetstream"

	"elia/runtime"
)

// startCluster returns three servers and their URLs.
func startCluster(t *testing.T) (servers []*server.Server, urls []string) {
	t.Helper()
	// A server needs a route before any peer has a port. The first gets one that leads nowhere,
	// and learns of the others when they dial it.
	nowhere, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = nowhere.Close() })
	routes := []string{"nats://" + nowhere.Addr().String()}
	for i := range clusterReplicas {
		s := startExternal(t, &server.Options{
			ServerName: fmt.Sprint("n", i), JetStream: true, Routes: server.RoutesFromStr(routes[min(i, 1)]),
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: server.RANDOM_PORT},
		})
		servers, urls, routes = append(servers, s), append(urls, s.ClientURL()), append(routes, "nats://"+s.ClusterAddr().String())
	}
	return servers, urls
}

func leaderOf(t *testing.T, servers []*server.Server) (leader int) {
	t.Helper()
	eventually(t, func() error {
		leader = slices.IndexFunc(servers, func(s *server.Server) bool {
			return s.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, defaultStream)
		})
		if leader < 0 {
			return errNoLeader
		}
		return nil
	})
	return leader
}

func TestClusterOutlivesItsLeader(t *testing.T) {
	t.Parallel()
	servers, urls := startCluster(t)
	config := Config{URL: strings.Join(urls, ",")}
	wantOneLabel(t, config)
	log := attach(t, config)
	if replicas := log.attached.Load().handle.CachedInfo().Config.Replicas; replicas != 3 {
		t.Errorf("the stream has %d replicas", replicas)
	}
	tail := startTail(t, log, 1)
	fill(t, log, 1, 3)
	tail.want(t, 1, 3)
	must(t, log.Trim(t.Context(), 1))
	startTail(t, log, 1).wantMismatch(t, "starts at 2")
	startTail(t, log, 5).wantMismatch(t, "ends at 3")

	servers[leaderOf(t, servers)].Shutdown()
	during := startTail(t, log, 4)
	eventually(t, func() error { return log.Append(t.Context(), entry(4)) })
	tail.want(t, 4, 4)
	during.want(t, 4, 4)
	startTail(t, log, 2).want(t, 2, 4)
}

func TestLeaderWithoutMajorityDeliversNothingAndReportsNoMismatch(t *testing.T) {
	t.Parallel()
	servers, urls := startCluster(t)
	fill(t, attach(t, Config{URL: urls[0]}), 1, 1)
	leader := leaderOf(t, servers)
	log := attach(t, Config{URL: urls[leader]})
	if known := log.conn.Servers(); len(known) != 1 {
		t.Errorf("the client may dial %v, and was given one address", known)
	}
	tail := startTail(t, log, 1)
	tail.want(t, 1, 1)
	for i, s := range servers {
		if i != leader {
			s.Shutdown()
		}
	}

	// The others might have gone on without this server, and a node might have read entry 4 from them.
	ahead := startTail(t, log, 5)
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
	defer cancel()
	wantError(t, log.Append(ctx, entry(2)), "append to stream elia")
	select {
	case got := <-tail.entries:
		t.Errorf("entry %d was delivered without a majority", got.number)
	case err := <-ahead.ended:
		t.Errorf("the read ended: %v", err)
	case <-ctx.Done():
	}
}

func TestOnlyAFollowedLeaderIsBelieved(t *testing.T) {
	since := time.Now()
	peers := func(first, second time.Duration) []*js.PeerInfo {
		return []*js.PeerInfo{{Active: first}, {Active: second}}
	}
	for name, c := range map[string]struct {
		cluster js.ClusterInfo
		want    error
	}{
		"leader of a majority":   {js.ClusterInfo{LeaderSince: &since, Replicas: peers(time.Second, time.Hour)}, runtime.ErrLogMismatch},
		"leader that is cut off": {js.ClusterInfo{LeaderSince: &since, Replicas: peers(3*time.Second, time.Hour)}, errNoLeader},
		"leader of unseen peers": {js.ClusterInfo{LeaderSince: &since, Replicas: peers(0, 0)}, errNoLeader},
		"follower":               {js.ClusterInfo{Leader: "other", Replicas: peers(time.Second, time.Second)}, errNoLeader},
	} {
		c.cluster.RaftGroup = "group"
		info := &js.StreamInfo{Config: js.StreamConfig{Subjects: []string{"subject"}}, Cluster: &c.cluster}
		if err := (&stream{subject: "subject"}).checkInfo(info, 5); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}
