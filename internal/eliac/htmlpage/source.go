package htmlpage

import (
	"strings"
	"unicode/utf8"

	"elia/analyzer/model"
	"elia/internal/eliac/explain"
)

// statement is a place with the source around it. The page holds each once.
type statement struct {
	explain.Statement
	Lines []sourceLine
	// Diagnostics say why it was not understood, if it was not.
	Diagnostics []model.Diagnostic
}

// unknownText is the SQL of a statement of which nothing is known.
const unknownText = "…"

type sourceLine struct {
	Number int
	Text   string
	Here   bool
}

// statement returns the index of a statement in v.Statements, and adds it if it is new.
func (v *view) statement(s explain.Statement) int {
	const around, longest = 2, 300
	s.Transaction = ""
	if i, known := v.statements[s]; known {
		return i
	}
	shown, lines := statement{Statement: s}, v.Lines(s.File)
	if s.SQL == unknownText {
		shown.SQL = ""
	}
	shown.Diagnostics = v.notAnalysed[model.Position(s.Place)]
	indent := longest
	for n := max(s.Line-around, 1); s.Line > 0 && n <= min(s.Line+around, len(lines)); n++ {
		runes := []rune(lines[n-1])
		text := string(runes[:min(len(runes), longest)])
		if code := strings.TrimLeft(text, " "); code != "" {
			indent = min(indent, len(text)-len(code))
		}
		shown.Lines = append(shown.Lines, sourceLine{n, text, n == s.Line})
	}
	for i, line := range shown.Lines {
		shown.Lines[i].Text = line.Text[min(indent, len(line.Text)):]
	}
	v.statements[s] = len(v.Statements)
	v.Statements = append(v.Statements, shown)
	return v.statements[s]
}

// SourceLines splits a file into lines, and expands its tabs to a width of four or eight. In a file that mixes
// tabs and spaces, the wrong width makes some blocks look unindented, so it takes the width with fewer of
// those.
func SourceLines(text string) []string {
	four, eight := expandTabs(text, 4), expandTabs(text, 8)
	if unindentedBlocks(eight) < unindentedBlocks(four) {
		return eight
	}
	return four
}

func expandTabs(text string, width int) []string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		parts := strings.Split(line, "\t")
		for j, part := range parts[:len(parts)-1] {
			parts[j] += strings.Repeat(" ", width-utf8.RuneCountInString(part)%width)
		}
		lines[i] = strings.Join(parts, "")
	}
	return lines
}

// unindentedBlocks counts the blocks whose first line is not indented.
func unindentedBlocks(lines []string) (n int) {
	indent := func(line string) int { return len(line) - len(strings.TrimLeft(line, " ")) }
	for i, line := range lines[1:] {
		if strings.HasSuffix(strings.TrimSpace(lines[i]), "{") && strings.TrimSpace(line) != "" && indent(line) <= indent(lines[i]) {
			n++
		}
	}
	return n
}
