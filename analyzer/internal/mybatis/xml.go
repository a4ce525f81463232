package mybatis

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"elia/analyzer/model"
)

// maxDepth bounds the nesting of elements, also through includes.
const maxDepth = 200

// element is an XML element, or a run of text if it has no name.
type element struct {
	name      string
	text      string
	attrs     map[string]string
	children  []*element
	position  model.Position
	namespace string
}

func (e *element) walk(visit func(*element)) {
	visit(e)
	for _, child := range e.children {
		child.walk(visit)
	}
}

// parseXML returns the root element. With an error it returns its line, and the root if it got that far.
func parseXML(text, path string) (root *element, line int, err error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var open []*element
	for {
		line, _ = decoder.InputPos()
		item, err := decoder.Token()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return root, syntax.Line, errors.New(syntax.Msg)
		} else if errors.Is(err, io.EOF) && root != nil {
			return root, line, nil
		} else if err != nil {
			return root, line, err
		}
		switch item := item.(type) {
		case xml.StartElement:
			e := &element{name: item.Name.Local, attrs: map[string]string{}, position: model.Position{File: path, Line: line}}
			for _, attr := range item.Attr {
				e.attrs[attr.Name.Local] = attr.Value
			}
			switch {
			case root == nil:
				root = e
			case len(open) == 0:
				return root, line, errors.New("a second root element")
			case len(open) > maxDepth:
				return root, line, errors.New("elements are nested too deeply")
			default:
				open[len(open)-1].children = append(open[len(open)-1].children, e)
			}
			open = append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(open) > 0 {
				open[len(open)-1].addText(string(item))
			}
		}
	}
}

// addText joins an operator that CDATA cuts in two. Other runs stay apart, since MyBatis puts a space between them.
func (e *element) addText(text string) {
	if n := len(e.children); n > 0 && e.children[n-1].name == "" && strings.IndexAny(text, "<=>") == 0 {
		if last := e.children[n-1]; strings.HasSuffix(last.text, "<") || strings.HasSuffix(last.text, ">") {
			last.text += text
			return
		}
	}
	e.children = append(e.children, &element{text: text})
}
