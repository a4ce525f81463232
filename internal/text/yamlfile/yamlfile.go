// Package yamlfile reads YAML strictly, and reports each mistake with its line and a remedy.
//
// Reading never stops at a mistake: accessors return zero values, and File.Err gives the first.
package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"gopkg.in/yaml.v3"

	"elia/internal/text/inputerr"
	"elia/internal/text/suggest"
	"elia/internal/text/textfile"
)

// File is a parsed file of one document.
type File struct {
	path string
	root *yaml.Node
	err  *inputerr.Error

	unreadable bool
}

// maxSize is far above the lock file of any application. The parser itself limits nesting to 10,000 levels.
const maxSize = 32 << 20

var (
	mergeMarker = regexp.MustCompile(`(?m)^(<{7}|={7}|>{7})( |$)`)
	syntaxError = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
)

// Open parses a file. Its error is fs.ErrNotExist if there is none. Every other is left to Err.
func Open(path string) (*File, error) {
	f := &File{path: path}
	if info, err := os.Stat(path); err == nil && info.Size() > maxSize {
		f.fail(0, fmt.Sprintf("the file is larger than the limit of %d MiB", maxSize>>20), "Check that this is the right file.")
		return f, nil
	}
	text, err := textfile.Read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		f.fail(0, "cannot be read: "+unreadable.Err.Error(), "Check the path and its permissions.")
		f.unreadable = true
		return f, nil
	}
	return Parse(path, text), nil
}

// Parse is Open for a text that has been read. path only names it in errors.
func Parse(path, text string) *File {
	f := &File{path: path}
	if marker := mergeMarker.FindStringIndex(text); marker != nil {
		f.fail(1+strings.Count(text[:marker[0]], "\n"), "unresolved merge conflict", "Keep one side and remove the markers.")
	} else {
		f.checkSpaces(text)
		f.parse(text)
	}
	return f
}

func (f *File) parse(text string) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF):
			return
		case err != nil:
			line := 1 // the parser leaves out the first line's number
			if found := syntaxError.FindStringSubmatch(err.Error()); found != nil && found[1] != "" {
				line, _ = strconv.Atoi(found[1])
			}
			f.fail(line, "not valid YAML: "+syntaxError.ReplaceAllString(err.Error(), ""),
				"Check the indentation and brackets near this line, and quote values that start with *.")
			return
		case f.root == nil:
			f.root = document.Content[0]
		case document.Content[0].ShortTag() != "!!null":
			f.fail(document.Line, "a second YAML document starts here", "Merge it into the first.")
		}
	}
}

func (f *File) fail(line int, cause, remedy string) {
	if f.err == nil {
		f.err = &inputerr.Error{Position: inputerr.Position{File: f.path, Line: line}, Cause: cause, Remedy: remedy}
	}
}

// Err returns the first mistake, or nil.
func (f *File) Err() *inputerr.Error { return f.err }

// Unreadable says whether Err is about getting at the file, and so says nothing of its content.
func (f *File) Unreadable() bool { return f.unreadable }

// Root returns the document, which is null in an empty file.
func (f *File) Root() Value {
	if f.root == nil {
		return Value{f, "the file", &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Line: 1}}
	}
	return Value{f, "the file", f.root}
}

// Value is a node of a file, with the name by which messages know it.
type Value struct {
	file *File
	name string
	node *yaml.Node
}

func (v Value) child(name string, node *yaml.Node) Value {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	return Value{v.file, name, node}
}

// Position returns where the value starts.
func (v Value) Position() inputerr.Position {
	return inputerr.Position{File: v.file.path, Line: v.node.Line}
}

// Fail records a mistake at the value.
func (v Value) Fail(cause, remedy string) { v.file.fail(v.node.Line, cause, remedy) }

// IsNull reports whether the value was left empty.
func (v Value) IsNull() bool { return v.node.ShortTag() == "!!null" }

// IsText reports whether the value is a string.
func (v Value) IsText() bool { return v.node.ShortTag() == "!!str" }

// IsMapping reports whether the value has keys.
func (v Value) IsMapping() bool { return v.node.Kind == yaml.MappingNode }

func (v Value) mustBe(what, example string) {
	found := strconv.Quote(v.node.Value)
	switch {
	case v.IsNull():
		found = "empty"
	case v.node.Kind == yaml.SequenceNode:
		found = "a list"
	case v.node.Kind == yaml.MappingNode:
		found = "a mapping"
	}
	v.Fail(fmt.Sprintf("%s must be %s, but is %s", v.name, what, found), "Write it like "+example+".")
}

// Text returns a scalar that is not empty.
func (v Value) Text() string {
	if v.node.Kind != yaml.ScalarNode || v.IsNull() || v.node.Value == "" {
		v.mustBe("text", `"this"`)
	}
	return v.node.Value
}

// OneOf returns the place of the value among the choices.
func (v Value) OneOf(choices ...string) int {
	i := slices.Index(choices, v.Text())
	if i < 0 {
		v.Fail(fmt.Sprintf("unknown %s %q", v.name, v.node.Value), "Use one of "+strings.Join(choices, ", ")+".")
	}
	return max(i, 0)
}

// Int returns a whole number that is not below least.
func (v Value) Int(least int) int {
	n, err := strconv.Atoi(v.node.Value)
	if err != nil || v.node.ShortTag() != "!!int" || n < least {
		v.mustBe(fmt.Sprintf("a whole number, %d or more", least), strconv.Itoa(least+1))
	}
	return n
}

// Amount returns a finite number that is not negative.
func (v Value) Amount() float64 {
	const limit = 1e100
	var n float64
	if err := v.node.Decode(&n); err != nil || v.IsNull() || (n < 0 || n > limit) || strings.EqualFold(v.node.Value, ".nan") {
		v.mustBe("a number from 0 to 1e100", "12 or 0.5")
	}
	return n
}

// Duration returns a length of time that is more than nothing.
func (v Value) Duration() time.Duration {
	d, err := time.ParseDuration(v.node.Value)
	if err != nil || d <= 0 {
		v.mustBe("a length of time", "10s or 500ms")
	}
	return d
}

// List returns the items of a list.
func (v Value) List() []Value {
	if v.node.Kind != yaml.SequenceNode {
		v.mustBe("a list", "[first, second]")
		return nil
	}
	items := make([]Value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = v.child("an item of "+v.name, node)
	}
	return items
}

// Texts returns the items of a list of scalars.
func (v Value) Texts() []string {
	var texts []string
	for _, item := range v.List() {
		texts = append(texts, item.Text())
	}
	return texts
}

// Each visits the entries of a mapping in order. No key may appear twice.
func (v Value) Each(visit func(key, value Value)) {
	if v.node.Kind != yaml.MappingNode {
		v.mustBe("a mapping", "{key: value}")
		return
	}
	lines := map[string]int{}
	for entry := range slices.Chunk(v.node.Content, 2) {
		key := v.child("a key", entry[0])
		name := key.Text()
		if line, seen := lines[name]; seen {
			key.Fail(fmt.Sprintf("%s was already given on line %d", name, line), "Keep one of the two.")
		}
		lines[name] = key.node.Line
		visit(key, v.child(name, entry[1]))
	}
}

// Field is a key that a mapping may have.
type Field struct {
	key      string
	required bool
	read     func(Value)
}

// Optional returns a field that may be missing or null.
func Optional(key string, read func(Value)) Field { return Field{key, false, read} }

// Required returns a field that must be there.
func Required(key string, read func(Value)) Field { return Field{key, true, read} }

// Fields reads a mapping that has no other keys than these.
func (v Value) Fields(fields ...Field) {
	keys := make([]string, len(fields))
	for i, field := range fields {
		keys[i] = field.key
	}
	seen := make([]bool, len(fields))
	v.Each(func(key, value Value) {
		i := slices.Index(keys, key.Text())
		if i < 0 {
			key.Fail(fmt.Sprintf("unknown key %q", key.Text()),
				suggest.Question(key.Text(), keys)+"The keys here are "+strings.Join(keys, ", ")+".")
			return
		}
		seen[i] = true
		if fields[i].required || !value.IsNull() {
			fields[i].read(value)
		}
	})
	for i, field := range fields {
		if field.required && !seen[i] {
			v.Fail(fmt.Sprintf("%s lacks the key %q", v.name, field.key), "Add it.")
		}
	}
}
