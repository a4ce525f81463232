package program

import (
	"strings"

	"elia/analyzer/internal/java/syntax"
)

// Braces has offsets in the text that [syntax.Unescape] gives for a method's file.
type Braces struct {
	// Open is that of the opening brace, or of the semicolon after this(…) or super(…), which must come first.
	Open, Close int
	// Synchronized is that of the modifier, or 0.
	Synchronized int
}

func bracesOf(n *syntax.Node) (b Braces) {
	body := n.Get("body")
	if n.Is("block") {
		body = n
	} else if n.Is("static_initializer") {
		body = n.First("block")
	}
	if !body.Is("block") && !body.Is("constructor_body") || body.Broken || body.Offset == 0 {
		return b
	}
	b.Open, b.Close = body.Offset, body.Offset+len(body.Text)-1
	if call := body.First("explicit_constructor_invocation"); call != nil {
		if call != body.At(0) {
			return Braces{} // no try block can hold both the statements before the call and those after it
		}
		b.Open = call.Offset + len(call.Text) - 1
	}
	for _, modifier := range n.First("modifiers").List() {
		if modifier.Text == "synchronized" {
			b.Synchronized = modifier.Offset
		}
	}
	return b
}

// connects finds the calls of DriverManager.getConnection.
func connects(n *syntax.Node) (offsets []int) {
	if n == nil || !strings.Contains(n.Text, "DriverManager") {
		return nil
	}
	if object := n.Get("object"); n.Is("method_invocation") && n.Get("name").String() == "getConnection" &&
		(object.String() == "DriverManager" || object.String() == "java.sql.DriverManager") {
		offsets = append(offsets, object.Offset)
	}
	for _, child := range n.Children {
		offsets = append(offsets, connects(child)...)
	}
	return offsets
}
