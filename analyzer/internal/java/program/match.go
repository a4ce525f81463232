package program

import (
	"slices"
	"strings"
)

// HasAnyPrefix reports whether a name starts with one of the prefixes.
func HasAnyPrefix(name string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(name, prefix) })
}

// HasAnySuffix reports whether a name ends in one of the suffixes.
func HasAnySuffix(name string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
}
