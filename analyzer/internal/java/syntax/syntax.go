// Package syntax parses Java with tree-sitter. It is the only package that uses cgo, and it copies
// each tree to plain nodes so that none of the parser's memory outlives a call.
package syntax

import (
	"context"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	sitter "github.com/smacker/go-tree-sitter"
	"github.com/smacker/go-tree-sitter/java"
)

// MaxDepth bounds the nesting of a tree. A long chain of + or else-if nests once for each link.
const MaxDepth = 5000

// Node is a node of tree-sitter's Java grammar. Its methods accept nil.
type Node struct {
	Kind string
	// Field is the name under which the parent holds the node, if any.
	Field string
	Text  string
	Line  int
	// Offset is where Text starts in the text that [Unescape] gives.
	Offset   int
	Children []*Node
	// Broken is set if there is a syntax error in the node.
	Broken bool
}

// Get returns the first child under a field name.
func (n *Node) Get(field string) *Node {
	return n.find(func(c *Node) bool { return c.Field == field })
}

// First returns the first child of a kind.
func (n *Node) First(kind string) *Node {
	return n.find(func(c *Node) bool { return c.Kind == kind })
}

func (n *Node) find(wanted func(*Node) bool) *Node {
	for _, c := range n.List() {
		if wanted(c) {
			return c
		}
	}
	return nil
}

// All returns the children under a field name.
func (n *Node) All(field string) []*Node {
	var found []*Node
	for _, c := range n.List() {
		if c.Field == field {
			found = append(found, c)
		}
	}
	return found
}

// List returns the children.
func (n *Node) List() []*Node {
	if n == nil {
		return nil
	}
	return n.Children
}

// At returns a child by position, counting from the end if i is negative.
func (n *Node) At(i int) *Node {
	children := n.List()
	if i < 0 {
		i += len(children)
	}
	if i < 0 || i >= len(children) {
		return nil
	}
	return children[i]
}

// Is reports whether the node is of a kind.
func (n *Node) Is(kind string) bool { return n != nil && n.Kind == kind }

// String returns the source text of the node.
func (n *Node) String() string {
	if n == nil {
		return ""
	}
	return n.Text
}

// Parse returns the tree of a file, and the line of its first syntax error or 0.
func Parse(text string) (root *Node, errorLine int) {
	text = Unescape(text)
	parser := sitter.NewParser()
	defer parser.Close()
	parser.SetLanguage(java.GetLanguage())
	tree, err := parser.ParseCtx(context.Background(), nil, []byte(text))
	if err != nil || tree == nil {
		return &Node{Broken: true}, 1
	}
	defer tree.Close()
	c := copier{text: text, cursor: sitter.NewTreeCursor(tree.RootNode()), line: 1, suspect: tree.RootNode().HasError()}
	defer c.cursor.Close()
	root = c.node(tree.RootNode(), 0)
	if c.suspect && c.errorLine == 0 {
		c.errorLine = 1
	}
	return root, c.errorLine
}

type copier struct {
	text         string
	cursor       *sitter.TreeCursor
	line, offset int
	suspect      bool
	errorLine    int
}

var kinds = func() []string {
	language := java.GetLanguage()
	names := make([]string, language.SymbolCount())
	for i := range names {
		if language.SymbolType(sitter.Symbol(i)) == sitter.SymbolTypeRegular {
			names[i] = language.SymbolName(sitter.Symbol(i))
		}
	}
	return names
}()

// node copies the node under the cursor. It keeps named children, operators and modifiers.
func (c *copier) node(from *sitter.Node, depth int) *Node {
	start := int(from.StartByte())
	c.line, c.offset = c.line+strings.Count(c.text[c.offset:start], "\n"), start
	n := &Node{Field: c.cursor.CurrentFieldName(), Text: c.text[start:from.EndByte()], Line: c.line, Offset: start}
	if symbol := int(from.Symbol()); symbol < len(kinds) {
		n.Kind = kinds[symbol]
	}
	if n.Broken = depth > MaxDepth || c.suspect && (from.IsError() || from.IsMissing()); n.Broken && c.errorLine == 0 {
		c.errorLine = n.Line
	}
	if depth > MaxDepth || n.Kind == "string_literal" && !c.suspect || !c.cursor.GoToFirstChild() {
		return n
	}
	for more := true; more; more = c.cursor.GoToNextSibling() {
		child := c.node(c.cursor.CurrentNode(), depth+1)
		n.Broken = n.Broken || child.Broken
		if !strings.HasSuffix(child.Kind, "_comment") && (child.Kind != "" || child.Field != "" || keepsWords(n.Kind)) {
			n.Children = append(n.Children, child)
		}
	}
	c.cursor.GoToParent()
	return n
}

func keepsWords(kind string) bool {
	return kind == "modifiers" || kind == "update_expression" || kind == "import_declaration"
}

var escapes = regexp.MustCompile(`\\\\|(?:\\u+[0-9a-fA-F]{4})+`)

// Unescape replaces \uXXXX, which Java does before it reads anything else.
func Unescape(text string) string {
	if !strings.Contains(text, `\u`) {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(run string) string {
		if run == `\\` {
			return run
		}
		var units []uint16
		for _, escape := range strings.Split(run, `\`)[1:] {
			unit, _ := strconv.ParseUint(strings.TrimLeft(escape, "u"), 16, 16)
			units = append(units, uint16(unit))
		}
		return strings.NewReplacer("\x00", "\uFFFD", "\r", "\n").Replace(string(utf16.Decode(units)))
	})
}
