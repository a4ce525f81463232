package mybatis

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// token is a word, literal, sign or placeholder of SQL, or the space or comment between them.
type token struct {
	// word is the text in upper case, "" for space, and one of the constants below for a placeholder.
	word   string
	pieces []Piece
	// openComment marks a line comment that the end of its run of text does not close.
	openComment bool
	// within lists the merged optional parts that hold the token, outermost first.
	within []*part
}

const (
	valueWord  = "?"
	pastedWord = "${}"
	// edgeWord stands before the first word and after the last.
	edgeWord = "<edge>"
)

const placeholderPattern = `#\{(?:\$\{[^}]*\}|[^}])*\}|\$\{[^}]*\}`

var (
	placeholder = regexp.MustCompile(placeholderPattern)
	lexeme      = regexp.MustCompile(`(?s)` + placeholderPattern + `|\s+|--(?:[ \t][^\n]*\n?|\n|$)|#[^\n]*\n?|/\*.*?\*/|/\*|` +
		`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|` + "`[^`]*`" + `|[\pL\pN_.@]+|\|\||\\[#$]\{|.`)
)

var space = token{pieces: []Piece{{Text: " "}}}

func literal(text string) token { return token{word: text, pieces: []Piece{{Text: text}}} }

func value(kind PieceKind) token { return token{word: valueWord, pieces: []Piece{{Kind: kind}}} }

// lex splits text into tokens, with resolve giving the piece for each placeholder.
func lex(text string, resolve func(string) Piece) ([]token, error) {
	var tokens []token
	for _, s := range lexeme.FindAllString(text, -1) {
		t := token{word: strings.ToUpper(s), pieces: []Piece{{Text: s}}}
		switch {
		case slices.Contains([]string{"'", `"`, "`", "/*"}, s), strings.HasPrefix(s, "#{") && !strings.HasSuffix(s, "}"):
			return nil, errors.New("a quote, comment or placeholder is not closed within its element")
		case len(s) > 1 && s[0] == '\\', strings.HasPrefix(s, "/*!"), strings.HasPrefix(s, "/*M!"):
			return nil, errors.New("the statement has an escaped placeholder or a comment that runs")
		case s == "?":
			t = value(UnknownValue)
		case strings.HasPrefix(s, "#{"):
			t = token{word: valueWord, pieces: []Piece{resolve(s)}}
		case strings.HasPrefix(s, "${"):
			t = token{word: pastedWord, pieces: []Piece{resolve(s)}}
		case strings.TrimSpace(s) == "", strings.HasPrefix(s, "/*"):
			t = space
		case s[0] == '#', strings.HasPrefix(s, "--"):
			t = space
			t.openComment = !strings.HasSuffix(s, "\n")
		case strings.Contains(s, "#{"):
			return nil, errors.New("a #{…} stands inside quotes")
		case strings.Contains(s, "${"):
			t.pieces = nil
			pasted := placeholder.FindAllString(s, -1)
			for i, between := range placeholder.Split(s, -1) {
				t.pieces = append(t.pieces, Piece{Text: between})
				if i < len(pasted) {
					t.pieces = append(t.pieces, resolve(pasted[i]))
				}
			}
		}
		tokens = append(tokens, t)
	}
	return tokens, nil
}

// words is the tokens of a text that are not space.
type words struct {
	tokens []token
	// index has each word's place among the tokens.
	index []int
}

func wordsOf(tokens []token) words {
	w := words{tokens: tokens}
	for i, t := range tokens {
		if t.word != "" {
			w.index = append(w.index, i)
		}
	}
	return w
}

func (w words) len() int { return len(w.index) }

func (w words) token(i int) *token { return &w.tokens[w.index[i]] }

func (w words) at(i int) string {
	if i < 0 || i >= w.len() {
		return edgeWord
	}
	return w.token(i).word
}

func (w words) is(i int, among ...string) bool { return slices.Contains(among, w.at(i)) }

func (w words) has(among ...string) bool {
	return slices.ContainsFunc(w.tokens, func(t token) bool { return slices.Contains(among, t.word) })
}

func (w words) String() string {
	all := make([]string, w.len())
	for i := range all {
		all[i] = w.at(i)
	}
	return strings.Join(all, " ")
}

// outer lists the words in [from, to) that are outside parentheses, and tells whether those balance.
func (w words) outer(from, to int) (places []int, balanced bool) {
	depth := 0
	for i := from; i < to; i++ {
		switch {
		case w.is(i, "("):
			depth++
		case w.is(i, ")"):
			depth--
			if depth < 0 {
				return places, false
			}
		case depth == 0:
			places = append(places, i)
		}
	}
	return places, depth == 0
}

// join returns the pieces of a text, with single spaces and no two literals in a row.
func join(tokens []token) []Piece {
	var pieces []Piece
	var text strings.Builder
	flush := func() {
		if text.Len() > 0 {
			pieces = append(pieces, Piece{Text: text.String()})
			text.Reset()
		}
	}
	w := wordsOf(tokens)
	for n, i := range w.index {
		if n > 0 && w.index[n-1] < i-1 {
			text.WriteByte(' ')
		}
		for _, p := range tokens[i].pieces {
			if p.Kind == Literal {
				text.WriteString(p.Text)
			} else {
				flush()
				pieces = append(pieces, p)
			}
		}
	}
	flush()
	return pieces
}
