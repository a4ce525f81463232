package runtime_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"elia/runtime"
)

func TestIntegersRouteByNonNegativeRemainder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	patterns := []uint64{0, 1, 5, math.MaxInt64, 1 << 63, math.MaxUint64 - 5, math.MaxUint64}
	for range 500 {
		patterns = append(patterns, random.Uint64())
	}
	for _, bits := range patterns {
		for n, key := range map[*big.Int]runtime.Key{
			big.NewInt(int64(bits)):      runtime.Int(int64(bits)),
			new(big.Int).SetUint64(bits): runtime.Uint(bits),
		} {
			for _, servers := range []int{1, 2, 3, 7, 64, math.MaxInt} {
				want := new(big.Int).Mod(n, big.NewInt(int64(servers))).Int64()
				if got := key.Server(servers); int64(got) != want {
					t.Fatalf("%d routes to server %d of %d, want %d", n, got, servers, want)
				}
			}
			if runtime.Decimal(n.String()) != key {
				t.Fatalf("%d and its digits have different keys", n)
			}
		}
	}
}

func TestZeroValuesRouteLikeNull(t *testing.T) {
	for i, key := range []runtime.Key{
		runtime.Null(), runtime.Int(0), runtime.Uint(0), runtime.Decimal(""),
		runtime.Text(""), runtime.UnicodeText(""), runtime.Bytes(nil),
	} {
		if key != (runtime.Key{}) || key.Server(7) != 0 {
			t.Errorf("key %d is %v and routes to %d, want the zero key and server 0", i, key, key.Server(7))
		}
	}
}

// If this fails, stored rows would be looked for on the wrong server. Undo the change. The
// numbers were computed from the definition in docs/routing.md, by another program.
func TestHashIsFrozen(t *testing.T) {
	for _, c := range []struct {
		value                    string
		text, unicodeText, bytes uint64
	}{
		{"a", 3965022595533706929, 3965022595533706929, 5718913436695043505},
		{"Bob", 3373105397737705320, 3373105397737705320, 1690445044310265897},
		{"alice@example.org", 7682032993257647846, 7682032993257647846, 10802466912643642709},
		{"Ελιά", 16727328134270104693, 16727328134270104693, 18026824570231419071},
		{"用户42", 9921057302561323128, 9921057302561323128, 9044051945802143849},
		{"한글", 6497405924792425313, 6497405924792425313, 14026980385505814046},
		{"𝐀😀z", 17264232662068481734, 17804083988526510283, 6061649897887921137},
	} {
		got := [...]runtime.Key{runtime.Text(c.value), runtime.UnicodeText(c.value), runtime.Bytes([]byte(c.value))}
		want := [...]runtime.Key{runtime.Uint(c.text), runtime.Uint(c.unicodeText), runtime.Uint(c.bytes)}
		if got != want {
			t.Errorf("%q: got %v, want %v", c.value, got, want)
		}
	}
}

func TestWhichStringsShareAKey(t *testing.T) {
	for _, c := range []struct {
		a, b                     string
		text, unicodeText, bytes bool
	}{
		{"Bob", "bob ", true, true, false},
		{"Bob", "böb", true, true, false},
		{"böb", "bo\u0308b", true, true, false},
		{"Straße", "STRASSE", true, true, false},
		{"한", "\u1112\u1161\u11AB", true, true, false},
		{"bob", "b\xffob", true, true, false},
		{"bob", "bob\x00\x00", true, true, true},
		{"bob", "\x00bob", true, true, false},
		{"😀", "🍣", true, false, false},
		{"𝐀", "a", false, true, false},
		{"bob", "rob", false, false, false},
		{"ab", "ba", false, false, false},
	} {
		got := [...]bool{
			runtime.Text(c.a) == runtime.Text(c.b),
			runtime.UnicodeText(c.a) == runtime.UnicodeText(c.b),
			runtime.Bytes([]byte(c.a)) == runtime.Bytes([]byte(c.b)),
		}
		if want := [...]bool{c.text, c.unicodeText, c.bytes}; got != want {
			t.Errorf("%q and %q alike by Text, UnicodeText, Bytes: got %v, want %v", c.a, c.b, got, want)
		}
	}
}

func TestSimilarKeysSpreadEvenly(t *testing.T) {
	const each = 2000
	for _, format := range []string{"user%d", "%08x@example.org", "用户%d"} {
		for _, servers := range []int{2, 3, 16} {
			load := make([]int, servers)
			for i := range servers * each {
				load[runtime.Text(fmt.Sprintf(format, i)).Server(servers)]++
			}
			for server, n := range load {
				if n < each*9/10 || n > each*11/10 {
					t.Errorf("%s: server %d of %d has %d keys, want about %d", format, server, servers, n, each)
				}
			}
		}
	}
}

func TestKeysDoNotAllocate(t *testing.T) {
	text := strings.Repeat("Böb 한 \uFDFA 𝐀", 20)
	raw := []byte(text)
	for name, key := range map[string]func() runtime.Key{
		"Int":         func() runtime.Key { return runtime.Int(-5) },
		"Uint":        func() runtime.Key { return runtime.Uint(5) },
		"Decimal":     func() runtime.Key { return runtime.Decimal(" -12.50e1") },
		"Text":        func() runtime.Key { return runtime.Text(text) },
		"UnicodeText": func() runtime.Key { return runtime.UnicodeText(text) },
		"Bytes":       func() runtime.Key { return runtime.Bytes(raw) },
	} {
		if n := testing.AllocsPerRun(10, func() { key().Server(3) }); n != 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
	}
}
