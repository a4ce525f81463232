package source

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/model"
	"elia/internal/text/textfile"
)

// filter replaces Ant's @name@ tokens. A later file wins over an earlier one.
type filter struct{ values map[string]string }

// maxFilterDepth bounds tokens within the values of tokens.
const maxFilterDepth = 4

const tokenPattern = `@([A-Za-z_][\w.-]*)@`

var token = regexp.MustCompile(tokenPattern)

// load adds the entries of a file. It returns the encoding if that was a doubtful guess.
func (f *filter) load(path string, decoder textfile.Decoder) (guessed string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return "", unreadable(path, err, "Give --filter a properties file with a value for each @name@ token.")
	}
	text, guessed := decoder.Decode(data)
	entries, err := parseProperties(text)
	if err != nil {
		return "", &model.InputError{Position: model.Position{File: path}, Cause: err.Error(), Remedy: "Write each entry as name=value."}
	}
	if f.values == nil {
		f.values = map[string]string{}
	}
	for name, value := range entries {
		// Line numbers must survive the replacement.
		f.values[name] = strings.NewReplacer("\n", " ", "\r", " ").Replace(value)
	}
	return guessed, nil
}

// apply replaces the tokens of a text, and then those that their values brought in.
func (f *filter) apply(text string) string {
	for range maxFilterDepth {
		replaced := f.once(text)
		if replaced == text || len(replaced) > maxCodeSize {
			return replaced
		}
		text = replaced
	}
	return text
}

// once replaces each token that has a value, in one pass.
func (f *filter) once(text string) string {
	if len(f.values) == 0 {
		return text
	}
	var b strings.Builder
	// Values that hold tokens multiply the text. Past the limit the tokens stay as they are.
	for limit := len(text) + maxCodeSize; ; {
		at := token.FindStringSubmatchIndex(text)
		if at == nil || b.Len() > limit {
			return b.String() + text
		}
		// A token that its own value holds can never be resolved, so it stays.
		if value, ok := f.values[text[at[2]:at[3]]]; ok && !strings.Contains(value, text[at[0]:at[1]]) {
			b.WriteString(text[:at[0]] + value)
			text = text[at[1]:]
		} else {
			b.WriteString(text[:at[3]]) // its closing @ may open the next token
			text = text[at[3]:]
		}
	}
}

// javaPiece matches a comment, a literal, or a token in code. Two annotations with no space between them are no token.
var javaPiece = regexp.MustCompile(`//.*|(?s:/\*.*?\*/)|(?s:""".*?""")|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|` + tokenPattern + `\B`)

var mentionsSQL = regexp.MustCompile(`java\.sql|prepareStatement|(?i:\b(?:select|insert|update|delete)\b)`)

// checkTokens refuses a file that still needs a filter: one with a token in its code, or with a
// token in a string that may be SQL and that a nearby properties file defines.
func (t *Tree) checkTokens(file File) error {
	if !token.MatchString(file.Text) {
		return nil
	}
	var missing []string
	var line int
	for _, at := range javaPiece.FindAllStringIndex(file.Text, -1) {
		piece := file.Text[at[0]:at[1]]
		if piece[0] != '@' && piece[0] != '"' {
			continue
		}
		for _, match := range token.FindAllStringSubmatch(piece, -1) {
			if piece[0] == '"' && (!mentionsSQL.MatchString(piece) && len(piece) > len(match[0])+2 ||
				!mentionsSQL.MatchString(file.Text) || len(t.filesDefining(match[1])) == 0) {
				continue
			}
			missing = append(missing, match[1])
			if line == 0 {
				line = 1 + strings.Count(file.Text[:at[0]], "\n")
			}
		}
	}
	if missing == nil {
		return nil
	}
	return &model.InputError{
		Position: model.Position{File: file.Path, Line: line},
		Cause:    fmt.Sprintf("the build token @%s@ has no value", missing[0]),
		Remedy:   t.filterAdvice(),
	}
}

// filterAdvice names the files that would supply the tokens of the whole application.
func (t *Tree) filterAdvice() string {
	var lines, groups []string
	for _, path := range t.paths[Java] {
		text, _ := textfile.Read(path)
		for _, match := range token.FindAllStringSubmatch(t.filter.apply(text), -1) {
			files := strings.Join(t.filesDefining(match[1]), " or --filter ")
			if files != "" && !slices.Contains(groups, files) {
				groups, lines = append(groups, files), append(lines, fmt.Sprintf("  for %s: --filter %s", match[0], files))
			}
		}
	}
	if lines == nil {
		return "Give --filter the properties file with which the build replaces it."
	}
	return "Name the properties files with which the build replaces its tokens:\n" + strings.Join(lines, "\n")
}

// filesDefining lists the properties files in or just above the folder that define a token.
func (t *Tree) filesDefining(name string) []string {
	if t.nearby == nil {
		t.nearby = map[string][]string{}
		for _, near := range []string{".", "*", "..", "../.."} {
			paths, _ := filepath.Glob(filepath.Join(escapeGlob(t.dir), near, "*.properties"))
			for _, path := range paths {
				var f filter
				if _, err := f.load(path, t.decoder); err != nil {
					continue
				}
				for defined := range f.values {
					t.nearby[defined] = append(t.nearby[defined], path)
				}
			}
		}
	}
	return t.nearby[name]
}

var escapeGlob = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]").Replace
