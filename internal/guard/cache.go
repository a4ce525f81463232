package guard

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// The cache holds at most maxCached bytes, by the estimates below, and drops the shapes that were used longest ago.
// It takes none that would displace many others.
const (
	maxCached = 16 << 20
	maxEntry  = maxCached / 64

	entrySize = 400
	termSize  = 100
	nameSize  = 16
)

type cache struct {
	mu      sync.Mutex
	entries *simplelru.LRU[string, *analysis]
	size    int
}

func newCache() *cache {
	c := &cache{}
	// It fails only for a size that is not positive.
	c.entries, _ = simplelru.NewLRU(math.MaxInt32, func(key string, a *analysis) { c.size -= sizeOf(key, a) })
	return c
}

// sizeOf counts the key twice, since the names in an analysis keep the text that it was made from alive.
func sizeOf(key string, a *analysis) int { return 2*len(key) + a.size }

func (c *cache) get(key string) *analysis {
	c.mu.Lock()
	defer c.mu.Unlock()
	a, _ := c.entries.Get(key)
	return a
}

func (c *cache) add(key string, a *analysis) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if sizeOf(key, a) > maxEntry || c.entries.Contains(key) {
		return
	}
	c.entries.Add(key, a)
	for c.size += sizeOf(key, a); c.size > maxCached; {
		c.entries.RemoveOldest()
	}
}
