package analyzer

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/internal/java/syntax"
	"elia/analyzer/model"
)

// addBodies gives each transaction what it takes to instrument it. The application's transactions must still
// be in the order of the units.
func addBodies(app *model.Application, p *program.Program, units []unit) {
	texts := anchors{}
	names := map[*program.Method]string{}
	for i, u := range units {
		if u.method != nil {
			names[u.method.Method] = app.Transactions[i].Name
		}
	}
	for i, u := range units {
		body := &model.Body{}
		app.Transactions[i].Body = body
		switch {
		case u.method == nil:
			body.Obstacle = "it is not Java that the analysis could read; move its SQL to a Java method"
		case u.method.Method.Braces == program.Braces{} && u.method.Method.Kind == program.Constructor:
			body.Obstacle = "it is a constructor with no body of its own, or with statements before this(…) or super(…); move its SQL to a method"
		case u.method.Method.Braces == program.Braces{}:
			body.Obstacle = "it has no body in braces; give it one, or move its SQL to a method"
		default:
			*body = texts.body(u.method.Method, names)
			body.Managed = u.method.Managed
		}
	}
	for _, file := range p.Files {
		for _, offset := range file.Connects {
			text := "DriverManager"
			if !strings.HasPrefix(texts.of(file)[offset:], text) {
				text = "java.sql." + text
			}
			app.Connects = append(app.Connects, texts.at(file, offset, len(text)))
		}
	}
}

// anchors caches the text that each file's offsets refer to.
type anchors map[*program.File]string

func (a anchors) of(file *program.File) string {
	if a[file] == "" {
		a[file] = syntax.Unescape(file.Text)
	}
	return a[file]
}

// at returns the anchor for size bytes at an offset of a file.
func (a anchors) at(file *program.File, offset, size int) model.Anchor {
	text := a.of(file)
	after, _, _ := strings.Cut(text[offset+size:], "\n")
	return model.Anchor{
		Position: model.Position{File: file.Path, Line: lineOf(text, offset)}, Package: file.Package, Lines: lineOf(text, len(text)),
		Before: text[strings.LastIndexByte(text[:offset], '\n')+1 : offset], Text: text[offset : offset+size], After: after,
	}
}

func (a anchors) body(m *program.Method, names map[*program.Method]string) model.Body {
	file := m.Class.File
	body := model.Body{
		FrameName: m.Name, Open: a.at(file, m.Braces.Open, 1), Close: a.at(file, m.Braces.Close, 1),
		Request: pathTo(m, library.WebRequest), Session: pathTo(m, library.Session),
	}
	if m.Braces.Synchronized > 0 {
		body.Monitor, body.Synchronized = "this", a.at(file, m.Braces.Synchronized, len("synchronized"))
		if m.Static {
			body.Monitor = m.Class.Name + ".class"
		}
	}
	body.ShapesRequest = slices.ContainsFunc(m.Calls, library.ReadsRequestBody)
	for callee := range program.Reachable(m.Callees, program.Callees) {
		if name, ok := names[callee]; ok {
			body.Includes = append(body.Includes, name)
		}
		body.ShapesRequest = body.ShapesRequest || slices.ContainsFunc(callee.Calls, library.ReadsRequestBody)
	}
	slices.Sort(body.Includes)
	return body
}

// pathTo returns the names that lead from a parameter or this, through at most two fields, to the nearest
// object with a role. It returns nil if there is none, or if several are equally near.
func pathTo(m *program.Method, role library.Role) []string {
	type candidate struct {
		path []string
		kind program.Type
	}
	var level []candidate
	for _, p := range m.Params {
		level = append(level, candidate{[]string{p.Name}, p.Type})
	}
	// A servlet's own fields are shared by all requests.
	if !m.Static && m.Kind == program.Ordinary && !library.IsServlet(m.Class) {
		level = append(level, candidate{[]string{"this"}, m.Class.Type()})
	}
	for range 3 {
		var found [][]string
		var next []candidate
		for _, c := range level {
			if library.RoleOf(c.kind) == role {
				found = append(found, c.path)
			}
			for _, t := range c.kind.Supertypes() {
				if t.Class == nil || c.kind.Dims > 0 {
					continue
				}
				for _, f := range t.Class.Fields {
					if !f.Static {
						next = append(next, candidate{append(slices.Clip(c.path), f.Name), f.Type})
					}
				}
			}
		}
		if len(found) == 1 {
			return found[0]
		} else if len(found) > 1 {
			return nil
		}
		level = next
	}
	return nil
}
