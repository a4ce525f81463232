package htmlpage

import (
	"strings"
	"unicode/utf8"
)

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
