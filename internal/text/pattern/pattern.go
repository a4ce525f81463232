// Package pattern matches the patterns by which settings name methods and transactions.
package pattern

import (
	"cmp"
	"strings"
)

// Match reports whether a pattern names the transaction that has the name and the signature. See MatchMethod.
func Match(pattern, name, signature string) bool {
	return glob(pattern, name) || MatchMethod(pattern, signature)
}

// MatchMethod reports whether a pattern names the method with the given signature, such as
// "shop.Carts.add(int)". The pattern may leave out the parameter types and any part of the package,
// and * in it stands for any run of characters.
func MatchMethod(pattern, signature string) bool {
	name, parameters, _ := strings.Cut(signature, "(")
	if strings.Contains(pattern, "(") {
		pattern, parameters = strings.ReplaceAll(pattern, " ", ""), "("+strings.ReplaceAll(parameters, " ", "")
	} else {
		parameters = ""
	}
	for strings.Contains(name, ".") {
		if glob(pattern, name+parameters) {
			return true
		}
		_, name, _ = strings.Cut(name, ".")
	}
	return false
}

// glob reports whether text matches a pattern in which * stands for any run of characters. path.Match would not
// do, because brackets are ordinary characters in Java types.
func glob(pattern, text string) bool {
	parts := strings.Split(pattern, "*")
	text, ok := strings.CutPrefix(text, parts[0])
	if !ok || len(parts) == 1 {
		return ok && text == ""
	}
	for _, part := range parts[1 : len(parts)-1] {
		_, text, ok = strings.Cut(text, part)
		if !ok {
			return false
		}
	}
	return strings.HasSuffix(text, parts[len(parts)-1])
}

// CompareSpecificity is positive if the pattern a is more specific than b. One without a wildcard beats one
// with, then one with parameter types beats one without, and then the longer wins.
func CompareSpecificity(a, b string) int {
	having := func(part string) int { return min(strings.Count(a, part), 1) - min(strings.Count(b, part), 1) }
	return cmp.Or(-having("*"), having("("), len(strings.ReplaceAll(a, "*", ""))-len(strings.ReplaceAll(b, "*", "")))
}
