package mybatis

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/source"
	"elia/analyzer/model"
)

// PieceKind tells how a piece gets into the statement.
type PieceKind uint8

// The kinds of piece.
const (
	// Literal is SQL text.
	Literal PieceKind = iota
	// Bound is #{Property}.
	Bound
	// Pasted is ${Property}. Property is "(computed)" if the text is not a property of the parameter.
	Pasted
	// UnknownValue is one bound value that is not a property of the parameter.
	UnknownValue
	// List is a run of unknown values and commas inside IN (…).
	List
)

// Piece is a part of a statement's text.
type Piece struct {
	Text     string
	Property string
	Kind     PieceKind
}

// Statement is one mapped statement. Its variants together touch all that it may touch.
type Statement struct {
	// Variants is empty if there is an obstacle.
	Variants [][]Piece
	Position model.Position
	// Obstacle says why the statement is not understood.
	Obstacle string
	// KeyProperties are the properties of the parameter that running it assigns.
	KeyProperties []string
}

// Mappers holds the mapper files of an application.
type Mappers struct {
	namespaces map[string]bool
	// declared has several elements under one name if they are for different databases.
	declared map[declaration][]*element
	// malformed has the obstacles of files that do not parse, under "" if the namespace is lost too.
	malformed map[string][]Statement
	// variables has the names of the properties that a configuration file sets, and loadsVariables is set if one
	// takes more from a properties file.
	variables      map[string]bool
	loadsVariables bool
	budgets        budgets
}

type declaration struct{ kind, name string }

const statementKind = "statement"

var (
	mapperStart   = regexp.MustCompile(`<mapper\s[^>]*?namespace\s*=\s*["']?([\pL\pN_.$]+)`)
	mapperDoctype = regexp.MustCompile(`<!DOCTYPE\s+mapper\b`)
	xmlComment    = regexp.MustCompile(`(?s)<!--.*?-->`)
)

// Read collects the mappers among XML files. It fetches no DTD and no entity.
func Read(files []source.File) *Mappers {
	m := &Mappers{namespaces: map[string]bool{}, declared: map[declaration][]*element{}, malformed: map[string][]Statement{}, variables: map[string]bool{}, budgets: defaultBudgets}
	for _, file := range files {
		m.readConfiguration(file)
		if !strings.Contains(file.Text, "<mapper") && !mapperDoctype.MatchString(file.Text) {
			continue
		}
		root, line, err := parseXML(file.Text, file.Path)
		switch {
		case root != nil && root.name != "mapper":
		case err != nil:
			m.addMalformed(file, line, err)
		case root.attrs["namespace"] != "":
			m.add(root)
		}
	}
	return m
}

func (m *Mappers) add(root *element) {
	namespace := canonical(root.attrs["namespace"])
	m.namespaces[namespace] = true
	root.walk(func(e *element) { e.namespace = namespace })
	for _, e := range root.children {
		kind := e.name
		if slices.Contains([]string{"select", "insert", "update", "delete"}, kind) {
			kind = statementKind
		}
		if id := canonical(e.attrs["id"]); id != "" {
			d := declaration{kind, namespace + "." + strings.TrimPrefix(id, namespace+".")}
			m.declared[d] = append(m.declared[d], e)
		}
	}
}

func (m *Mappers) addMalformed(file source.File, line int, err error) {
	namespace := ""
	if match := mapperStart.FindStringSubmatch(xmlComment.ReplaceAllString(file.Text, "")); match != nil {
		namespace = canonical(match[1])
		m.namespaces[namespace] = true
	} else if !mapperDoctype.MatchString(file.Text) {
		return
	}
	m.malformed[namespace] = append(m.malformed[namespace], Statement{
		Position: model.Position{File: file.Path, Line: line}, Obstacle: "the mapper file is not well-formed: " + err.Error(),
	})
}

// canonical spells a nested interface as Java source does.
func canonical(name string) string { return strings.ReplaceAll(strings.TrimSpace(name), "$", ".") }

// find resolves a reference, which is within the namespace unless it has a dot.
func (m *Mappers) find(kind, namespace, reference string) []*element {
	reference = canonical(reference)
	if !strings.Contains(reference, ".") {
		reference = namespace + "." + reference
	}
	return forThisDatabase(m.declared[declaration{kind, reference}])
}

// forThisDatabase leaves out the elements that are for other products, unless there are only such.
func forThisDatabase(elements []*element) []*element {
	kept := slices.DeleteFunc(slices.Clone(elements), func(e *element) bool { return otherDatabase(e.attrs["databaseId"]) })
	if len(kept) == 0 {
		return elements
	}
	return kept
}

// Has reports whether some mapper file has the namespace.
func (m *Mappers) Has(namespace string) bool { return m.namespaces[canonical(namespace)] }

// Statements returns all that a call of the statement runs: its selectKey, itself, and the nested
// selects of its result maps. It returns nil if no mapper file can hold the statement.
func (m *Mappers) Statements(namespace, id string) []Statement {
	namespace = canonical(namespace)
	all := slices.Clone(m.malformed[namespace])
	elements := m.find(statementKind, namespace, id)
	if namespace == "" {
		elements = m.byShortID(id)
	}
	if all == nil && elements == nil {
		return slices.Clone(m.malformed[""])
	}
	seen := map[*element]bool{}
	for _, e := range elements {
		all = append(all, m.withKeys(e, scope{})...)
		all = append(all, m.nested(e, seen)...)
	}
	return all
}

// byShortID finds the statements that an id with no namespace may mean.
func (m *Mappers) byShortID(id string) (elements []*element) {
	for _, namespace := range slices.Sorted(maps.Keys(m.namespaces)) {
		elements = append(elements, m.find(statementKind, namespace, id)...)
	}
	return elements
}

// withKeys returns a statement after its selectKey.
func (m *Mappers) withKeys(e *element, s scope) []Statement {
	keys := list(e.attrs["keyProperty"])
	var selectKeys []*element
	for _, child := range e.children {
		if child.name == "selectKey" {
			selectKeys = append(selectKeys, child)
			keys = append(keys, list(child.attrs["keyProperty"])...)
		}
	}
	for _, parameters := range m.find("parameterMap", e.namespace, e.attrs["parameterMap"]) {
		for _, p := range parameters.children {
			if strings.HasSuffix(p.attrs["mode"], "OUT") {
				keys = append(keys, p.attrs["property"])
			}
		}
	}
	var all []Statement
	main := s
	for _, selectKey := range forThisDatabase(selectKeys) {
		own := s
		if selectKey.attrs["order"] == "BEFORE" {
			main.assigned = keys
		} else {
			own.assigned = keys
		}
		all = append(all, m.statement(selectKey, own, nil))
	}
	return append(all, m.statement(e, main, keys))
}

// nested returns the selects that run while the rows of a statement or result map are mapped.
func (m *Mappers) nested(from *element, seen map[*element]bool) []Statement {
	var all []Statement
	follow := func(e *element, kind, reference string) {
		targets := m.find(kind, e.namespace, reference)
		if targets == nil {
			all = append(all, Statement{Position: e.position, Obstacle: fmt.Sprintf("no mapper file has the %s %s", kind, reference)})
		}
		for _, target := range targets {
			if seen[target] {
				continue
			}
			seen[target] = true
			if kind == statementKind {
				all = append(all, m.withKeys(target, scope{nested: true})...)
			}
			all = append(all, m.nested(target, seen)...)
		}
	}
	from.walk(func(e *element) {
		for _, reference := range list(e.attrs["resultMap"] + "," + e.attrs["extends"]) {
			follow(e, "resultMap", reference)
		}
		for _, reference := range list(e.attrs["select"]) {
			follow(e, statementKind, reference)
		}
	})
	return all
}

// Annotation returns the statement of a @Select, @Insert, @Update or @Delete with the given text.
func (m *Mappers) Annotation(namespace, text string, at model.Position) Statement {
	root := &element{children: []*element{{text: text}}}
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "<script>") {
		var err error
		if root, _, err = parseXML(text, at.File); err != nil {
			return Statement{Position: at, Obstacle: "the script is not well-formed: " + err.Error()}
		}
	}
	root.walk(func(e *element) { e.namespace, e.position = canonical(namespace), at })
	return m.statement(root, scope{}, nil)
}

func (m *Mappers) statement(e *element, s scope, keys []string) Statement {
	c := compiler{mappers: m, namespace: e.namespace}
	script, err := c.statement(e, s)
	result := Statement{Position: e.position, KeyProperties: slices.Concat(keys, c.outputs)}
	slices.Sort(result.KeyProperties)
	result.KeyProperties = slices.Compact(result.KeyProperties)
	if err == nil {
		result.Variants, err = m.budgets.search(script)
	}
	if err != nil {
		result.Obstacle = err.Error()
	}
	return result
}

// list splits an attribute at its commas.
func list(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }
