// Package syntax parses Java with tree-sitter. It is the only package that uses cgo, and it copies
// each tree to plain nodes so that none of the parser's memory outlives a call.
//
// It reads Java up to version 25. A file goes through these steps:
//
//	unescape.go  replaces the Unicode escapes
//	token.go     splits the text into tokens
//	respell.go   rewrites what the grammar lacks or misreads
//	parse.go     parses that text, and copies the tree
//	restore.go   gives the rewritten places their true shape
package syntax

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

// Detach copies nodes, so that keeping them does not keep their whole file's tree.
func Detach(nodes []*Node) (copies []*Node) {
	for _, n := range nodes {
		c := *n
		c.Children = Detach(n.Children)
		copies = append(copies, &c)
	}
	return copies
}
