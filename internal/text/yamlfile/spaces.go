package yamlfile

// YAML's structure is made of plain spaces. A tab in their place gives a syntax error that speaks of something else.
// A no-break space, which comes with text that is copied from a web page, counts as a letter. So it may give no syntax
// error at all, and silently move a key to another level.

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"gopkg.in/yaml.v3"
)

// lookalike matches the characters other than the space that show as blank.
const lookalike = `[\t\x{A0}\x{1680}\x{2000}-\x{200B}\x{202F}\x{205F}\x{3000}\x{FEFF}]`

var (
	anyLookalike = regexp.MustCompile(lookalike)
	// misplaced matches one in a line's indentation, after the dash of an item, or after the colon of a key.
	misplaced = regexp.MustCompile(`^ *(-|(?:- +)*[^\s:#]+:)?(` + lookalike + `)`)
)

// maxSuspects bounds the lines for which checkSpaces parses the file again.
const maxSuspects = 20

// checkSpaces fails at the first line where a character that looks like a space is not taken for the space that YAML
// needs there. It leaves alone those that do no harm, as in a quoted string.
func (f *File) checkSpaces(text string) {
	lines := strings.Split(text, "\n")
	var suspects []int
	for i, line := range lines {
		if misplaced.MatchString(line) {
			suspects = append(suspects, i)
		}
	}
	if len(suspects) == 0 {
		return
	}
	// The suspects are mended one after another, since a file that is pasted has one on nearly every line.
	before := outline(text)
	for _, i := range suspects[:min(len(suspects), maxSuspects)] {
		match := misplaced.FindStringSubmatch(lines[i])
		lines[i] = anyLookalike.ReplaceAllString(lines[i], " ")
		if outline(strings.Join(lines, "\n")) == before {
			continue
		}
		character, _ := utf8.DecodeRuneInString(match[2])
		cause := "the line is indented with " + describeSpace(character)
		if match[1] != "" {
			cause = fmt.Sprintf("%s follows the %q", describeSpace(character), match[1][len(match[1])-1:])
		}
		f.fail(i+1, cause+", where YAML needs a plain space", "Replace each one in the file by spaces.")
		return
	}
}

func describeSpace(r rune) string {
	switch r {
	case '\t':
		return "a tab"
	case '\u00a0', '\u2007', '\u202f':
		return fmt.Sprintf("a no-break space (%U)", r)
	}
	return fmt.Sprintf("the blank character %U", r)
}

// outline spells a text's first document, or its syntax error. It leaves out the content of quoted and block strings.
func outline(text string) string {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		return err.Error()
	}
	var spelled strings.Builder
	for pending := []*yaml.Node{&document}; len(pending) > 0; pending = append(pending[1:], pending[0].Content...) {
		fmt.Fprintln(&spelled, pending[0].Kind, len(pending[0].Content))
		if pending[0].Style == 0 {
			// A blank within a plain string is the user's text, but one at its start was meant as a space.
			fmt.Fprintln(&spelled, anyLookalike.ReplaceAllString(pending[0].Value, " "))
		}
	}
	return spelled.String()
}
