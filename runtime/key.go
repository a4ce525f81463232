package runtime

import (
	"bytes"
	"fmt"

	"elia/runtime/internal/fold"
)

// Server is the number of a server, counted from 0.
type Server int

// AnyServer is the route of an operation that every server can run.
const AnyServer Server = -1

// Key is the value of an input, reduced to what picks its server. The zero Key
// is SQL NULL.
type Key struct {
	// An integer that spans both int64 and uint64. Other values are hashed to one.
	magnitude uint64
	negative  bool
}

// Null returns the key of SQL NULL, which routes to server 0.
func Null() Key { return Key{} }

// Int returns the key of a signed integer.
func Int(n int64) Key {
	if n < 0 {
		return Key{magnitude: -uint64(n), negative: true}
	}
	return Uint(uint64(n))
}

// Uint returns the key of an unsigned integer. It agrees with [Int] on the
// values that both can hold.
func Uint(n uint64) Key { return Key{magnitude: n} }

// Text returns the key of a string in a column whose collation is general_ci,
// unicode_ci, a binary one, or another that docs/routing.md lists for it.
// Strings that any of these finds equal have the same key. Characters above
// U+FFFF and bytes that are not UTF-8 are ignored.
func Text(s string) Key { return textKey(s, fold.BMP) }

// UnicodeText returns the key of a string in a column whose collation is
// unicode_520_ci, uca1400 or 0900. It differs from [Text] only in that
// characters above U+FFFF count: "𝐀" routes like "a".
func UnicodeText(s string) Key { return textKey(s, fold.Unicode) }

func textKey(s string, scope fold.Scope) Key {
	var h hash
	var buffer [fold.MaxSymbols]rune
	for _, r := range s {
		for _, symbol := range scope.Append(buffer[:0], r) {
			h = h.add(uint64(symbol))
		}
	}
	return Uint(uint64(h))
}

// Bytes returns the key of a value in a BINARY, VARBINARY or BLOB column.
// Trailing zero bytes are ignored, because BINARY pads with them.
func Bytes(b []byte) Key {
	var h hash
	for _, c := range bytes.TrimRight(b, "\x00") {
		h = h.add(uint64(c))
	}
	return Uint(uint64(h))
}

// Server returns the server, out of the given number, that the key routes to.
// For an integer that is its non-negative remainder. It panics if there are no
// servers.
func (k Key) Server(servers int) Server {
	if servers < 1 {
		panic(fmt.Sprintf("runtime: cannot route over %d servers", servers))
	}
	remainder := Server(k.magnitude % uint64(servers))
	if k.negative && remainder != 0 {
		return Server(servers) - remainder
	}
	return remainder
}

// A hash digests a sequence of numbers. That of the empty sequence is 0.
type hash uint64

// add is one step of SplitMix64. Mixing fully at each step keeps the remainder
// even for any number of servers, however alike the keys are.
func (h hash) add(n uint64) hash {
	h += hash(n) + 0x9E3779B97F4A7C15
	h = (h ^ h>>30) * 0xBF58476D1CE4E5B9
	h = (h ^ h>>27) * 0x94D049BB133111EB
	return h ^ h>>31
}
