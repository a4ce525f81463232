package sqllex

import (
	"slices"
	"strings"
	"testing"

	"elia/internal/testkit/fuzztest"
)

func TestDialects(t *testing.T) {
	for _, c := range []struct {
		dialect    Dialect
		text, want string
	}{
		{MySQL, "SELECT `a``b`, 'it''s' /* note */ FROM t", "SELECT|`a``b`|,|'it''s'|FROM|t"},
		{MySQL, `'a\'b' "c\"d" x<=1.5`, `'a\'b'|"c\"d"|x|<|=|1|.|5`},
		{MySQL, "`a\\` b", "`a\\`|b"},
		{MySQL, "1--1 -- c\n2 # d\n3 --", "1|-|-|1|2|3"},
		{MySQL, "é$_1 'open", "é$_1|'open"},
		{MySQL, "a /*/ open", "a"},
		{MySQL, "/*!50003 a */ /*M!999999 b */", "/|*|!|50003|a|*/|/|*|M|!|999999|b|*/"},
		// The slash that ends an executable comment starts no other.
		{MySQL, "/*! 2 */* n FROM t", "/|*|!|2|*/|*|n|FROM|t"},
		{MySQLUnwrapped, "/*! 2 */* n FROM t", "2|*|n|FROM|t"},
		{MySQLUnwrapped, "/*!50003a /* b */ c*/ /*M!999999 d */ /*M!100100 e */ */", "a|c|e|*|/"},
		{SQLite, "[a b] 'c\\' #d --e\n/*! f */ g", "[a b]|'c\\'|#|d|g"},
	} {
		var texts []string
		for _, token := range c.dialect.Lex(c.text) {
			texts = append(texts, token.Text)
		}
		if got := strings.Join(texts, "|"); got != c.want {
			t.Errorf("dialect %d splits %q as %s, want %s", c.dialect, c.text, got, c.want)
		}
	}
}

func TestNamesAndStrings(t *testing.T) {
	for text, want := range map[string]bool{"Cart": true, "`cart`": true, `"CART"`: true, "'cart'": false, "/* cart */": false, "/*! cart */": true, "carts": false} {
		if got := Mentions(text, "cart"); got != want {
			t.Errorf("Mentions(%q) = %t", text, got)
		}
	}
	if token := First("`select`"); token.Is("SELECT") || token.Name() != "select" {
		t.Errorf("%+v should be a name and no keyword", token)
	}
	if got, ok := First(`'a''b\n\%\x'`).Unescaped(); !ok || got != "a'b\n\\%x" {
		t.Errorf("got %q, %t", got, ok)
	}
}

func FuzzLex(f *testing.F) {
	const seed = "a `b``c` 'd\\'' \"e\" /*!50003 f */ /* g */ -- h\n# i\n/*M!999999 j */ [k]"
	var seeds []string
	for end := range len(seed) + 1 {
		seeds = append(seeds, seed[:end], seed[end:])
	}
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, text string) {
		for _, dialect := range []Dialect{MySQL, MySQLUnwrapped, SQLite} {
			end := 0
			for _, token := range dialect.Lex(text) {
				if token.Text == "" || token.Offset < end || text[token.Offset:token.End()] != token.Text {
					t.Fatalf("%+v is no next piece of the text", token)
				}
				if gap := text[end:token.Offset]; dialect != MySQLUnwrapped && !isBlank(dialect, gap) {
					t.Fatalf("%q is in no token", gap)
				}
				end = token.End()
				if name := token.Name(); token.Kind == Word && name == "" {
					t.Fatalf("%+v has no name", token)
				}
			}
			if dialect != MySQLUnwrapped && !isBlank(dialect, text[end:]) {
				t.Fatalf("%q is in no token", text[end:])
			}
		}
		if !strings.Contains(text, "!") && !slices.Equal(MySQL.Lex(text), MySQLUnwrapped.Lex(text)) {
			t.Errorf("the two readings of %q differ, though it has no executable comment", text)
		}
	})
}

// isBlank reports whether a text has only white space and comments.
func isBlank(d Dialect, text string) bool {
	for text != "" {
		t, _ := d.Lexeme(text)
		if t.Kind != Space && t.Kind != Comment {
			return false
		}
		text = text[len(t.Text):]
	}
	return true
}

// FuzzQuoting wants any text back from its quoted forms, as one token whatever follows.
func FuzzQuoting(f *testing.F) {
	seeds := []string{"", "a`b", "`", `it's \`, `\%\n`, "/* é \xff"}
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, text string) {
		if tokens := MySQL.Lex(Quote(text) + " a"); len(tokens) != 2 || tokens[0].Unquoted() != text {
			t.Errorf("the name %q became %+v", text, tokens)
		}
		tokens := MySQL.Lex("'" + strings.NewReplacer(`\`, `\\`, "'", "''").Replace(text) + "' a")
		if got, ok := tokens[0].Unescaped(); len(tokens) != 2 || !ok || got != text {
			t.Errorf("the string %q became %+v", text, tokens)
		}
	})
}

// FuzzItems wants the items of a list to hold all its tokens but the commas between them.
func FuzzItems(f *testing.F) {
	seeds := []string{"", "a, f(b, (c)), ',',", "a), (b, c", "(,"}
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, text string) {
		tokens := MySQL.Lex(text)
		var joined Tokens
		for i, item := range tokens.Items() {
			if i > 0 {
				if comma := tokens[len(joined)]; !comma.Is(",") {
					t.Fatalf("%q is split at %+v", text, comma)
				}
				joined = append(joined, tokens[len(joined)])
			}
			joined = append(joined, item...)
		}
		if !slices.Equal(joined, tokens) {
			t.Errorf("the items of %q are %q", text, joined)
		}
	})
}
