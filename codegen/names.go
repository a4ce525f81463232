package codegen

import (
	"crypto/sha256"
	"fmt"
	"go/doc"
	"go/token"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"elia/analyzer/model"
	"elia/optimizer"
)

// functionNames gives each transaction the first of its candidates that nothing else could want.
// When two clash, neither gets the name: a caller of the old name then fails to compile, and never routes
// the wrong transaction.
func functionNames(verdicts []*optimizer.Verdict) ([]string, error) {
	wanted := map[string]int{serversName: 1, tableName: 1}
	candidates := make([][]string, len(verdicts))
	for i, verdict := range verdicts {
		candidates[i] = candidateNames(verdict.Transaction)
		for _, name := range candidates[i] {
			wanted[name]++
		}
	}
	names := make([]string, len(verdicts))
	for i, list := range candidates {
		free := slices.IndexFunc(list, func(name string) bool { return wanted[name] == 1 })
		if free < 0 {
			return nil, fmt.Errorf("the plan lists %s twice", verdicts[i].Transaction.Name)
		}
		names[i] = list[free]
	}
	return names, nil
}

// candidateNames returns distinct names for a transaction's function, the plainest first. Only a
// suffix brings an underscore, so no name with one can take another's plain name.
func candidateNames(t *model.Transaction) []string {
	plain := camel(words(t.Method))
	if !token.IsExported(plain) {
		plain = "X" + plain
	}
	qualified, parameters, _ := strings.Cut(t.Signature, "(")
	names := []string{plain}
	for _, suffix := range []string{
		camel(words(parameters)),
		camel(words(strings.TrimSuffix(qualified, t.Method))),
		digest(t.Signature),
		digest(t.Signature + " " + t.Name), // two source folders can hold the same class
	} {
		if name := plain + "_" + suffix; suffix != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%x", sum[:4])
}

// parameterName returns an identifier that resembles the input's name and hides nothing that the
// body of a function uses.
func parameterName(input string, earlier []parameter) string {
	parts := words(input)
	if len(parts) > 0 {
		parts[0] = lowerFirst(parts[0])
	}
	if len(parts) == 0 || unicode.IsDigit(firstRune(parts[0])) {
		parts = slices.Insert(parts, 0, "input")
	}
	base := parts[0] + camel(parts[1:])
	if token.IsKeyword(base) || doc.IsPredeclared(base) || base == "runtime" || base == "strconv" {
		base += "Input"
	}
	name := base
	for n := 2; slices.ContainsFunc(earlier, func(p parameter) bool { return p.name == name }); n++ {
		name = base + strconv.Itoa(n)
	}
	return name
}

// words returns the runs of letters and digits.
func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func camel(words []string) string {
	var name strings.Builder
	for _, word := range words {
		name.WriteString(mapFirst(unicode.ToUpper, word))
	}
	return name.String()
}

// lowerFirst turns "UserId" into "userId", and "ID" into "id".
func lowerFirst(word string) string {
	if word == strings.ToUpper(word) {
		return strings.ToLower(word)
	}
	return mapFirst(unicode.ToLower, word)
}

func mapFirst(mapping func(rune) rune, word string) string {
	first := firstRune(word)
	return string(mapping(first)) + word[utf8.RuneLen(first):]
}

func firstRune(word string) rune {
	r, _ := utf8.DecodeRuneInString(word)
	return r
}
