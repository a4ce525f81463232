package syntax

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode/utf16"

	"elia/internal/testkit/fuzztest"
)

func forms(tb testing.TB) []string {
	tb.Helper()
	text, err := os.ReadFile("testdata/forms.txt")
	if err != nil {
		tb.Fatal(err)
	}
	return strings.Split(string(text), "\n")
}

func TestFormsParse(t *testing.T) {
	for _, form := range forms(t) {
		if _, line := Parse(form); line != 0 {
			t.Errorf("does not parse: %s", form)
		}
	}
}

func TestErrorLine(t *testing.T) {
	for text, want := range map[string]int{
		"import module a.b;\nclass A { A() { f(); super(); }\nint a = ; }":    3,
		"class A { void f() { switch (o) { case A _, b.B() -> {} }\n f(; } }": 2,
		"class A {\nA { f(); } }":                      2,
		"class A {}\nf();":                             2,
		"class A {\nString s = STR.\"\\{f()}\"; }":     2,
		"class A { void f() {\nf() = 1; } }":           2,
		"class A {\npub\u200blic int a; }":             2,
		"class A { int a = " + nested(MaxDepth) + ";}": 1,
	} {
		if _, got := Parse(text); got != want {
			t.Errorf("%.80q: the error is at line %d, want %d", text, got, want)
		}
	}
}

func nested(depth int) string { return strings.Repeat("(", depth) + "1" + strings.Repeat(")", depth) }

func TestUnescape(t *testing.T) {
	for text, want := range map[string]string{
		`\u0041\uuu0042`:   "AB",
		`\\u0041 \\\u0041`: `\\u0041 \\A`,
		`\u005cu0041`:      `\u0041`,
		`\u005c\u0041`:     `\A`,
		`\u005c\\u0041`:    `\\A`,
		`\uD83D\uDE00`:     "😀",
		`\u000d\u000a`:     "\n",
		`\u0000\u00`:       "\x00\\u00",
	} {
		if got := Unescape(text); got != want {
			t.Errorf("%s gives %q, want %q", text, got, want)
		}
	}
}

func TestStringValue(t *testing.T) {
	for literal, want := range map[string]string{
		`"\s\t\0\101\400\\\""`:                     " \t\x00A 0\\\"",
		`'\''`:                                     "'",
		"\"\"\"  \n  a \\\n   b\\s \n\n  \"\"\"":   "a  b \n\n",
		"\"\"\"\n  a\\\"\"\"\n b\"\"\"":            " a\"\"\"\nb",
		"\"\"\"\n\u3000a\u3000\n \u00a0b\n \"\"\"": "a\n\u00a0b\n",
	} {
		if got := StringValue(literal); got != want {
			t.Errorf("%s is %q, want %q", literal, got, want)
		}
	}
}

func TestIntValue(t *testing.T) {
	for literal, want := range map[string]int64{"0": 0, "0_17": 15, "1__0L": 10, "0b1_1": 3, "0xFFFF_FFFF": -1, "0XFFFF_FFFFl": 1<<32 - 1} {
		if got, ok := IntValue(literal); !ok || got != want {
			t.Errorf("%s is %d, want %d", literal, got, want)
		}
	}
}

// FuzzParse checks that each node has the text and the line of its place in the original, whatever was respelled.
func FuzzParse(f *testing.F) {
	fuzztest.Run(f, 4000, forms(f), func(t *testing.T, input string) {
		t.Helper()
		root, errorLine := Parse(input)
		text := Unescape(input)
		if root.Broken && errorLine == 0 || errorLine > 1+strings.Count(text, "\n") {
			t.Errorf("broken: %t, with the error at line %d", root.Broken, errorLine)
		}
		var check func(n *Node)
		check = func(n *Node) {
			if rest := text[n.Offset:]; !strings.HasPrefix(rest, n.Text) && !strings.HasPrefix(withoutIgnorable(rest), n.Text) {
				t.Errorf("%s %q is not at offset %d", n.Kind, n.Text, n.Offset)
			}
			if line := 1 + strings.Count(text[:n.Offset], "\n"); n.Line != line {
				t.Errorf("%s %q is at line %d, not %d", n.Kind, n.Text, line, n.Line)
			}
			for _, child := range n.Children {
				if child.Broken && !n.Broken {
					t.Errorf("%s is whole, but has a broken %s", n.Kind, child.Kind)
				}
				check(child)
			}
		}
		check(root)
	})
}

// FuzzLiterals spells a string in the ways that Java has, and expects to read the same string from each.
func FuzzLiterals(f *testing.F) {
	seeds := []string{`a "b" \u0041 \\ \{c} 'd'`, "  x\n\ty \n", "/* é */ // 😀\x00", `"""`, `\1`, "0x1_F"}
	fuzztest.Run(f, 3000, seeds, func(t *testing.T, input string) {
		t.Helper()
		StringValue(input)
		IntValue(input)
		value := strings.ToValidUTF8(input, "?")
		plain := `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`).Replace(value) + `"`
		var escaped, block strings.Builder
		for _, unit := range utf16.Encode([]rune(plain)) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
		for _, r := range value {
			switch {
			case r == '\n':
				block.WriteString("\\\n  \\n")
			case r < 0x100:
				fmt.Fprintf(&block, `\%03o`, r)
			case isWhitespace(r):
				return // a text block has no escape for these
			default:
				block.WriteRune(r)
			}
		}
		for _, literal := range []string{plain, escaped.String(), "\"\"\"\n  " + block.String() + "\\\n  \"\"\""} {
			root, errorLine := Parse("class A { String s = " + literal + "; }")
			n := root.At(0).Get("body").At(0).Get("declarator").Get("value")
			if got := StringValue(n.String()); errorLine != 0 || got != value {
				t.Errorf("%s is %q, with an error at line %d", literal, got, errorLine)
			}
		}
	})
}
