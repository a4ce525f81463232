package compat

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"elia/runtime"
)

// key calls the constructor that a fixture names.
func key(t *testing.T, constructor, value string) runtime.Key {
	t.Helper()
	switch constructor {
	case "Null":
		return runtime.Null()
	case "Int":
		n, err := strconv.ParseInt(value, 10, 64)
		check(t, err)
		return runtime.Int(n)
	case "Uint":
		n, err := strconv.ParseUint(value, 10, 64)
		check(t, err)
		return runtime.Uint(n)
	case "Decimal":
		return runtime.Decimal(value)
	case "Text":
		return runtime.Text(value)
	case "UnicodeText":
		return runtime.UnicodeText(value)
	case "Bytes":
		return runtime.Bytes([]byte(value))
	}
	t.Fatalf("there is no constructor %s", constructor)
	return runtime.Null()
}

// The first line of the fixture has the numbers of servers. Each other has a constructor, a quoted
// value, and its server for each of those numbers.
func TestKeysRouteToTheSameServers(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			lines := r.lines(t, "routing/vectors.tsv")
			counts := strings.Fields(lines[0])[1:]
			for _, line := range lines[1:] {
				cells := strings.Split(line, "\t")
				value, err := strconv.Unquote(cells[1])
				check(t, err)
				var servers []string
				for _, count := range counts {
					n, err := strconv.Atoi(count)
					check(t, err)
					servers = append(servers, fmt.Sprint(key(t, cells[0], value).Server(n)))
				}
				if got := strings.Join(servers, " "); got != cells[2] {
					t.Errorf("%s(%s) routes to %s, and its rows are on %s", cells[0], cells[1], got, cells[2])
				}
			}
		})
	}
}

// A character folds alike whatever its neighbours are, so this holds the whole table of folds.
func TestEveryCharacterRoutesToTheSameServer(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			var blocks []struct {
				Constructor string
				First, Last rune
				SHA256      string
			}
			r.decode(t, "routing/characters.json", &blocks)
			for _, block := range blocks {
				hash := sha256.New()
				for c := block.First; c <= block.Last; c++ {
					fmt.Fprintln(hash, key(t, block.Constructor, string(c)).Server(math.MaxInt32))
				}
				if fmt.Sprintf("%x", hash.Sum(nil)) != block.SHA256 {
					t.Errorf("%s routes some character from %U to %U to another server", block.Constructor, block.First, block.Last)
				}
			}
		})
	}
}
