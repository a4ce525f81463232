package sqllex

import (
	"iter"
	"strings"
)

// These serve checks of a statement's text, in the dialect [MySQL]. They read no further than they must.

// First returns the first token of a text, or the zero Token.
func First(text string) Token {
	s := Scanner{Dialect: MySQL, Text: text}
	first, _ := s.Next()
	return first
}

// Pairs yields each token with the one before it.
func Pairs(text string) iter.Seq2[Token, Token] {
	return func(yield func(before, t Token) bool) {
		before := Token{Kind: Punctuation}
		for t := range MySQL.Scan(text) {
			if !yield(before, t) {
				return
			}
			before = t
		}
	}
}

// Mentions reports whether a text has a keyword or a name, in any case, outside its strings and comments.
func Mentions(text, name string) bool {
	for t := range MySQL.Scan(text) {
		if t.MayBeName() && strings.EqualFold(t.Unquoted(), name) {
			return true
		}
	}
	return false
}
