package soundness

import (
	"cmp"
	"context"
	"slices"
	"sync"
)

// memoryLog is a [runtime.Log] that never fails. It starts far faster than JetStream.
type memoryLog struct {
	mu      sync.Mutex
	label   string
	entries [][]byte
	// grown is closed and replaced by each append.
	grown chan struct{}
}

func newMemoryLog() *memoryLog { return &memoryLog{grown: make(chan struct{})} }

func (l *memoryLog) Attach(_ context.Context, label string) (string, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.label = cmp.Or(l.label, label)
	return l.label, nil
}

func (*memoryLog) MaxEntry() int { return 1 << 20 }

func (l *memoryLog) Append(_ context.Context, entry []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.entries = append(l.entries, slices.Clone(entry))
	close(l.grown)
	l.grown = make(chan struct{})
	return nil
}

func (l *memoryLog) Read(ctx context.Context, from uint64, deliver func(uint64, []byte)) error {
	for {
		l.mu.Lock()
		entries, grown := l.entries, l.grown
		l.mu.Unlock()
		for ; from <= uint64(len(entries)); from++ {
			deliver(from, slices.Clone(entries[from-1]))
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (*memoryLog) Trim(context.Context, uint64) error { return nil }
