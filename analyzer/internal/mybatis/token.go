package mybatis

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"elia/internal/sql/sqllex"
)

// token is a word, literal, sign or placeholder of SQL, or the space or comment between them.
type token struct {
	// word is the text in upper case, "" for space, and one of the constants below for a placeholder.
	word   string
	pieces []Piece
	// lineComment marks a comment that goes on to the next token that endsLine.
	lineComment, endsLine bool
	// hidesValue marks a quotation or comment that has a #{…}.
	hidesValue bool
	// repeats marks a token that a foreach writes between its items, any number of times.
	repeats bool
	// within lists the merged optional parts that hold the token, outermost first.
	within []*part
	// frames lists, for a trim's prefix or suffix, the merged parts without all of which it is not written.
	frames []*part
}

const (
	valueWord  = "?"
	pastedWord = "${}"
	// edgeWord stands before the first word and after the last.
	edgeWord = "<edge>"
)

const placeholderPattern = `#\{(?:\$\{[^}]*\}|[^}])*\}|\$\{[^}]*\}`

var (
	placeholder        = regexp.MustCompile(placeholderPattern)
	leadingPlaceholder = regexp.MustCompile(`^(?:` + placeholderPattern + `)`)
)

var space = token{pieces: []Piece{{Text: " "}}}

func literal(text string) token {
	return token{word: strings.ToUpper(text), pieces: []Piece{{Text: text}}}
}

func value(kind PieceKind) token { return token{word: valueWord, pieces: []Piece{{Kind: kind}}} }

var (
	errNotClosed = errors.New("a quote, comment or placeholder is not closed within its element")
	errEscaped   = errors.New("the statement has an escaped placeholder or a comment that runs")
)

// lex splits text into tokens, with resolve giving the piece for each placeholder.
func lex(text string, resolve func(string) Piece) (tokens []token, err error) {
	for text != "" {
		var t token
		var size int
		if found := placeholderAt(text); found != "" {
			t, size = token{word: valueWord, pieces: []Piece{resolve(found)}}, len(found)
			if found[0] == '$' {
				t.word = pastedWord
			}
		} else if t, size, err = sqlToken(text, resolve); err != nil {
			return nil, err
		}
		tokens, text = append(tokens, t), text[size:]
	}
	return tokens, nil
}

// placeholderAt returns the #{…} or ${…} with which the text starts, or "". MyBatis replaces these
// before the database sees the text, so they come before SQL's own rules, by which # starts a comment.
func placeholderAt(text string) string {
	if !strings.HasPrefix(text, "#{") && !strings.HasPrefix(text, "${") {
		return ""
	}
	return leadingPlaceholder.FindString(text)
}

// sqlToken reads the token with which the text starts, where that is no placeholder.
func sqlToken(text string, resolve func(string) Piece) (t token, size int, err error) {
	if strings.HasPrefix(text, `\#{`) || strings.HasPrefix(text, `\${`) {
		return t, 0, errEscaped
	}
	// A qualified name is one word here, so that merging can count words: t.a = ? has three.
	if name := text[:len(text)-len(strings.TrimLeftFunc(text, inName))]; name != "" {
		return literal(name), len(name), nil
	}
	// Outside ASCII, what is no letter or digit stands alone. A no-break space counts as a space.
	if r, size := utf8.DecodeRuneInString(text); r >= utf8.RuneSelf || r == '$' {
		if unicode.IsSpace(r) {
			return space, size, nil
		}
		return literal(text[:size]), size, nil
	}
	lexeme, closed := sqllex.MySQL.Lexeme(text)
	s := lexeme.Text
	isLineComment := lexeme.Kind == sqllex.Comment && !strings.HasPrefix(s, "/*")
	switch {
	case !closed && !isLineComment, strings.HasPrefix(s, "#{"):
		return t, 0, errNotClosed
	case strings.HasPrefix(s, "/*!"), strings.HasPrefix(s, "/*M!"):
		return t, 0, errEscaped
	case lexeme.Kind == sqllex.Space:
		t = space
		t.endsLine = strings.Contains(s, "\n")
	case lexeme.Kind == sqllex.Comment:
		// The line's end is a token of its own, because a trim may remove it.
		t, s = space, strings.TrimSuffix(s, "\n")
		t.lineComment = isLineComment
	case s == "?":
		t = value(UnknownValue)
	case strings.HasPrefix(text, "||"):
		return literal("||"), len("||"), nil
	case strings.Contains(s, "${"), strings.Contains(s, "#{"):
		t = token{word: strings.ToUpper(s), pieces: pastedInto(s, resolve)}
	default:
		t = literal(s)
	}
	t.hidesValue = strings.Contains(s, "#{")
	return t, len(s), nil
}

func inName(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsNumber(r) || r == '_' || r == '.' || r == '@'
}

// pastedInto splits a quotation at the ${…} in it. A #{…} there becomes a question mark that is only text.
func pastedInto(quotation string, resolve func(string) Piece) (pieces []Piece) {
	pasted := placeholder.FindAllString(quotation, -1)
	for i, between := range placeholder.Split(quotation, -1) {
		pieces = append(pieces, Piece{Text: between})
		switch {
		case i == len(pasted):
		case pasted[i][0] == '#':
			pieces = append(pieces, Piece{Text: "?"})
		default:
			pieces = append(pieces, resolve(pasted[i]))
		}
	}
	return pieces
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

func (w words) isName(i int) bool {
	first, _ := utf8.DecodeRuneInString(w.at(i))
	return unicode.IsLetter(first) || first == '_' || first == '`'
}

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

// hidesWords reports whether a line comment runs on into the words of a later element.
func hidesWords(tokens []token) bool {
	var comment *token
	for i, t := range tokens {
		switch {
		case comment == nil && t.lineComment:
			comment = &tokens[i]
		case comment == nil:
		case t.word != "", t.lineComment:
			return true
		case t.endsLine && len(t.within) <= len(comment.within) && slices.Equal(t.within, comment.within[:len(t.within)]):
			comment = nil // this line end is there whenever the comment is
		}
	}
	return false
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
