package syntax

// #include <stdlib.h>
// #include "flatten.h"
import "C"

import (
	"cmp"
	"strings"
	"unsafe"

	sitter "github.com/smacker/go-tree-sitter"
	"github.com/smacker/go-tree-sitter/java"
)

// Parse returns the tree of a file, and the line of its first syntax error or 0.
func Parse(text string) (root *Node, errorLine int) {
	text = Unescape(text)
	respelled, inserted := respell(text)
	tree := C.flatten((*C.char)(unsafe.Pointer(unsafe.SliceData(respelled))), C.uint32_t(len(respelled)))
	defer C.free(unsafe.Pointer(tree.nodes))
	if tree.count == 0 {
		return &Node{Broken: true}, 1
	}
	c := copier{text: text, inserted: inserted, rest: unsafe.Slice(tree.nodes, tree.count), line: 1, suspect: tree.suspect != 0}
	root = new(c.node())
	if c.suspect && c.errorLine == 0 {
		c.errorLine = 1
	}
	if c.errorLine == 0 {
		c.errorLine = restoreFile(root)
	}
	return root, c.errorLine
}

// copier builds a tree of Nodes from the flat list, in preorder, that flatten.c makes.
type copier struct {
	// text is the original, and inserted is what the parser read besides.
	text     string
	inserted insertions
	// rest holds the nodes that are still to be copied.
	rest []C.flat_node
	// line is the line at offset, which is where the last node started. Nodes come in order, so no line is
	// counted twice.
	line, offset int
	// suspect is set if the parser found an error somewhere in the file.
	suspect   bool
	errorLine int
	// pending has the children of the nodes in progress. nodes and lists are allocated in blocks.
	pending, lists []*Node
	nodes          []Node
}

// kinds and fields give the grammar's names by their numbers. A symbol that is only punctuation or a keyword
// has no name.
var kinds, fields = func() (kinds, fields []string) {
	language := java.GetLanguage()
	kinds = make([]string, language.SymbolCount())
	for i := range kinds {
		if language.SymbolType(sitter.Symbol(i)) == sitter.SymbolTypeRegular {
			kinds[i] = language.SymbolName(sitter.Symbol(i))
		}
	}
	for fields = []string{""}; language.FieldName(len(fields)) != ""; {
		fields = append(fields, language.FieldName(len(fields)))
	}
	return kinds, fields
}()

// node copies the next node. It keeps named children, operators and modifiers.
func (c *copier) node() Node {
	from := c.rest[0]
	c.rest = c.rest[1:]
	start, end := c.inserted.original(int(from.start)), c.inserted.original(int(from.end))
	c.line, c.offset = c.line+strings.Count(c.text[c.offset:start], "\n"), start
	n := Node{Field: fields[from.field], Text: c.text[start:end], Line: c.line, Offset: start}
	if int(from.symbol) < len(kinds) {
		n.Kind = kinds[from.symbol]
	}
	// String templates were a preview that never became Java.
	n.Broken = from.depth > MaxDepth || from.broken != 0 || n.Kind == "template_expression"
	if n.Broken && c.errorLine == 0 {
		c.errorLine = n.Line
	}
	leaf, first := from.depth > MaxDepth || n.Kind == "string_literal" && !c.suspect, len(c.pending)
	for len(c.rest) > 0 && c.rest[0].depth > from.depth {
		if leaf {
			c.rest = c.rest[1:]
			continue
		}
		child := c.node()
		n.Broken = n.Broken || child.Broken
		if !strings.HasSuffix(child.Kind, "_comment") && (child.Kind != "" || child.Field != "" || keepsWords(n.Kind)) {
			c.pending = append(c.pending, &take(&c.nodes, []Node{child})[0])
		}
	}
	if len(c.pending) > first {
		n.Children, c.pending = take(&c.lists, c.pending[first:]), c.pending[:first]
	}
	restore(&n)
	if misplaced := misplacedConstructor(&n); misplaced != nil {
		n.Broken, c.errorLine = true, cmp.Or(c.errorLine, misplaced.Line)
	}
	return n
}

// take copies items into a block, so that a file's nodes need few allocations.
func take[T Node | *Node](block *[]T, items []T) []T {
	if cap(*block)-len(*block) < len(items) {
		*block = make([]T, 0, max(64, len(items)))
	}
	start := len(*block)
	*block = append(*block, items...)
	return (*block)[start:len(*block):len(*block)]
}

// keepsWords reports whether the keywords and operators among a node's children are needed.
func keepsWords(kind string) bool {
	return kind == "modifiers" || kind == "update_expression" || kind == "import_declaration" || kind == "dimensions"
}
