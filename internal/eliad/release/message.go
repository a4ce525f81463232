package release

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
	"elia/runtime"
	"elia/runtime/gateway"
)

// Servers of different releases exchange these messages, so fields and actions may be added but never changed.

type action string

const (
	// describe asks for the report alone. With lock files, its Refusal says whether they fit.
	describe action = "describe"
	// exchange brings a peer's claim.
	exchange action = "exchange"
	// These are the steps of a reload.
	stage  action = "stage"
	commit action = "commit"
	settle action = "settle"
)

// request travels as gzipped JSON, since lock files are large and repeat themselves.
type request struct {
	Action   action     `json:"action"`
	From     *Report    `json:"from,omitempty"`
	Reload   string     `json:"reload,omitempty"`
	Locks    []lockFile `json:"locks,omitempty"`
	WarnOnly bool       `json:"warn_only,omitempty"`
}

// maxRequest bounds the size of a request's JSON.
const maxRequest = 128 << 20

type lockFile struct {
	Path    string `json:"path"`
	Content string `json:"content"`
}

func encodeLocks(locks []*lockfile.Lock) (files []lockFile, err error) {
	for _, lock := range locks {
		content, err := lock.Encode()
		if err != nil {
			return nil, err
		}
		files = append(files, lockFile{lock.ServersAt.File, string(content)})
	}
	return files, nil
}

// Report is a server's state, with which it answers every request.
type Report struct {
	Cluster  string           `json:"cluster"`
	Server   int              `json:"server"`
	Position runtime.Position `json:"position"`
	// Running has the digests of its plans, with the current one first. Waiting has those that may not run yet.
	Running    []string `json:"running"`
	Waiting    []string `json:"waiting,omitempty"`
	WaitingFor string   `json:"waiting_for,omitempty"`
	// OnlyWarned has those of Running whose breaches the guard does not refuse.
	OnlyWarned []string `json:"only_warned,omitempty"`
	// Stale is set if its own cluster file says otherwise, or cannot be read. Only the reply at the end of a reload tells.
	Stale bool `json:"stale,omitempty"`
	// Refusal says why it does not accept the request's claim or lock files.
	Refusal string `json:"refusal,omitempty"`

	// Staged and Committed are ids of reloads.
	Staged    string `json:"staged,omitempty"`
	Committed string `json:"committed,omitempty"`

	// The fields of Manager and record say what these are.
	Version  uint64    `json:"version"`
	Claim    regionSet `json:"claim"`
	Used     regionSet `json:"used"`
	First    regionSet `json:"first"`
	Version1 []string  `json:"version1,omitempty"`
}

// report returns the server's state. The caller holds the lock.
func (m *Manager) report() Report {
	r := Report{
		Cluster: m.cluster, Server: m.config.Server, Position: m.node.Position(),
		Running: digestsOf(m.running), Waiting: digestsOf(m.waiting()), OnlyWarned: m.onlyWarned(m.running), Committed: m.record.Reload,
		Version: m.version, Claim: regionSet{placement.Union(m.claim, m.inDoubt)},
		Used: m.record.Used, First: m.record.First, Version1: m.record.Version1,
	}
	if len(r.Waiting) > 0 {
		r.WaitingFor = m.waitingFor
	}
	if m.staged != nil {
		r.Staged = m.staged.id
	}
	return r
}

// Handle answers a request.
func (m *Manager) Handle(ctx context.Context, compressed []byte) ([]byte, error) {
	var r request
	text, err := gzip.NewReader(bytes.NewReader(compressed))
	if err == nil {
		err = json.NewDecoder(io.LimitReader(text, maxRequest)).Decode(&r)
	}
	if err != nil {
		return nil, fmt.Errorf("the request is damaged, or has more than %d MiB: %w", maxRequest>>20, err)
	}
	answer, err := m.answer(ctx, r)
	if err != nil {
		return nil, err
	}
	return json.Marshal(answer)
}

func (m *Manager) answer(ctx context.Context, r request) (_ Report, err error) {
	var refusal error
	stale := false
	switch r.Action {
	case exchange:
		return m.answerPeer(ctx, r.From)
	case describe:
		if r.Locks != nil {
			refusal = m.check(r.Locks)
		}
	case stage:
		refusal = m.stage(ctx, r)
	case commit:
		err = m.decide(ctx, r.Reload)
	case settle:
		m.settle(ctx, r.Reload)
		stale = r.Reload != "" && m.fileDiffers()
	default:
		err = fmt.Errorf("its eliad does not know the request %.40q; upgrade it", r.Action)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	own := m.report()
	own.Stale = stale
	if refusal != nil {
		own.Refusal = refusal.Error()
	}
	return own, err
}

// ask sends a request to the server that has a number.
func ask(ctx context.Context, server int, at gateway.Endpoint, r request, timeout time.Duration) (answer Report, err error) {
	var compressed bytes.Buffer
	text := gzip.NewWriter(&compressed)
	if err := errors.Join(json.NewEncoder(text).Encode(r), text.Close()); err != nil {
		return answer, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("it has not answered in %v", timeout))
	defer cancel()
	body, err := gateway.Control(ctx, at, compressed.Bytes())
	if err != nil {
		return answer, err
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return answer, fmt.Errorf("its answer is damaged: %w", err)
	}
	if answer.Server != server {
		return answer, fmt.Errorf("its address is that of server %d", answer.Server)
	}
	return answer, nil
}

// peerTimeout bounds a request between servers. It leaves the peer time to check its plans and to write its record.
const peerTimeout = 15 * time.Second

// reply is a server's report, or why there is none.
type reply struct {
	Report
	err error
}

var errSelf = errors.New("a server does not ask itself")

// askPeers sends a request to all other servers at once, and returns the replies by server.
func (m *Manager) askPeers(ctx context.Context, r request) []reply {
	replies := make([]reply, len(m.config.Peers))
	var asking sync.WaitGroup
	for i, at := range m.config.Peers {
		replies[i].err = errSelf
		if i != m.config.Server {
			asking.Go(func() { replies[i].Report, replies[i].err = ask(ctx, i, at, r, peerTimeout) })
		}
	}
	asking.Wait()
	return replies
}
