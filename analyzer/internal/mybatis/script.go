package mybatis

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// node is a part of a statement whose includes are resolved: text, choice, trim or loop.
type node interface{ render(*renderer) }

type text []token

// choice runs the first of its branches whose test holds.
type choice []branch

type branch struct {
	test test
	body []node
}

// test is a condition. Those with one name hold together, and one with no name always does.
type test struct {
	name    string
	negated bool
}

type trim struct {
	prefix, suffix []token
	// prefixOverrides and suffixOverrides are what may be cut from the body's ends.
	prefixOverrides, suffixOverrides []words
	body                             []node
}

type loop struct {
	// entered holds unless the collection is empty.
	entered                test
	open, separator, close []token
	body                   []node
}

// scope tells what names mean at some place in a statement.
type scope struct {
	// properties are those of the enclosing includes.
	properties map[string]string
	// assigned are the properties that an earlier statement of the same call has set.
	assigned []string
	// nested marks a select that a result map runs. Its parameter is a column's value, not the caller's.
	nested bool
	depth  int
}

// maxSize bounds the text and elements of a statement, since includes can double it at each level.
const maxSize = 1 << 20

type compiler struct {
	mappers   *Mappers
	namespace string
	// variables are the names that bind or foreach define. They outlive their element.
	variables []string
	// outputs are the properties of OUT parameters.
	outputs     []string
	size, fresh int
	err         error
}

func (c *compiler) statement(e *element, s scope) ([]node, error) {
	if lang := strings.ToLower(e.attrs["lang"]); !slices.Contains([]string{"", "xml", "raw"}, lang) && !strings.HasPrefix(lang, "org.apache.ibatis.") {
		return nil, fmt.Errorf("the statement is in the template language %s", e.attrs["lang"])
	}
	// A variable holds for placeholders that come before it too, so a first pass collects them.
	c.children(e, s)
	c.size = 0
	script := c.children(e, s)
	return script, c.err
}

func (c *compiler) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *compiler) children(parent *element, s scope) []node {
	s.depth++
	if s.depth > maxDepth {
		c.fail(errors.New("includes are cyclic or nested too deeply"))
	}
	var nodes []node
	for _, e := range parent.children {
		c.size++
		if c.size > maxSize {
			c.fail(errors.New("the statement is too long"))
		}
		if c.err != nil {
			return nil
		}
		if n := c.element(e, s); n != nil {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// mutation finds an OGNL assignment, or a call that changes its receiver.
var mutation = regexp.MustCompile(`\b(?:set[A-Z]\w*|set|put\w*|add|addAll|remove\w*|clear)\s*\(|^[^'"]*[\w\]]\s*=[^=]`)

func (c *compiler) element(e *element, s scope) node {
	attr := func(name string) string { return s.substitute(e.attrs[name]) }
	if mutation.MatchString(attr("test") + " " + attr("value") + " " + attr("collection")) {
		c.fail(errors.New("an expression may change the statement's parameters"))
	}
	switch e.name {
	case "":
		return text(c.lex(s.substitute(e.text), s))
	case "if":
		return choice{{c.test(attr("test")), c.children(e, s)}}
	case "choose":
		return c.choose(e, s)
	case "where":
		return trim{prefix: []token{literal("WHERE")}, prefixOverrides: c.overrides("AND|OR"), body: c.children(e, s)}
	case "set":
		return trim{prefix: []token{literal("SET")}, prefixOverrides: c.overrides(","), suffixOverrides: c.overrides(","), body: c.children(e, s)}
	case "trim":
		return trim{c.lex(attr("prefix"), s), c.lex(attr("suffix"), s), c.overrides(attr("prefixOverrides")), c.overrides(attr("suffixOverrides")), c.children(e, s)}
	case "foreach":
		l := loop{entered: c.test("each of " + attr("collection")), open: c.lex(attr("open"), s), separator: c.lex(attr("separator"), s), close: c.lex(attr("close"), s)}
		c.define(attr("item"), attr("index"))
		l.body = c.children(e, s)
		return l
	case "include":
		return c.include(e, s)
	case "bind":
		c.define(attr("name"))
	case "selectKey":
		if s.depth > 1 {
			c.fail(errors.New("a selectKey is not directly in its statement"))
		}
	default:
		c.fail(fmt.Errorf("the element <%s> is not known", e.name))
	}
	return nil
}

func (c *compiler) define(names ...string) {
	for _, name := range names {
		if !slices.Contains(c.variables, name) {
			c.variables = append(c.variables, name)
		}
	}
}

func (c *compiler) choose(e *element, s scope) choice {
	var whens, otherwise choice
	for _, child := range e.children {
		switch child.name {
		case "when", "if":
			whens = append(whens, branch{c.test(s.substitute(child.attrs["test"])), c.children(child, s)})
		case "otherwise":
			otherwise = append(otherwise, branch{body: c.children(child, s)})
		}
	}
	return append(whens, otherwise...)
}

func (c *compiler) include(e *element, s scope) choice {
	reference := s.substitute(e.attrs["refid"])
	// MyBatis looks in the statement's namespace, even from a fragment of another.
	fragments := c.mappers.find("sql", c.namespace, reference)
	if fragments == nil {
		fragments = c.mappers.find("sql", e.namespace, reference)
	}
	if fragments == nil {
		c.fail(fmt.Errorf("no mapper file has the fragment %s", reference))
		return nil
	}
	inner := s
	inner.properties = map[string]string{}
	maps.Copy(inner.properties, s.properties)
	for _, p := range e.children {
		if p.name == "property" {
			value := s.substitute(p.attrs["value"])
			inner.properties[p.attrs["name"]] = value
			c.size += len(value)
		}
	}
	var alternatives choice
	for _, fragment := range fragments {
		alternatives = append(alternatives, branch{c.freshTest(), c.children(fragment, inner)})
	}
	alternatives[len(alternatives)-1].test = test{}
	return alternatives
}

var includeProperty = regexp.MustCompile(`\$\{[^}]*\}`)

func (s scope) substitute(text string) string {
	grown := 0
	return includeProperty.ReplaceAllStringFunc(text, func(match string) string {
		// Past the size limit the statement is refused anyway.
		if value, ok := s.properties[match[2:len(match)-1]]; ok && grown <= maxSize {
			grown += len(value)
			return value
		}
		return match
	})
}

var (
	identifier = regexp.MustCompile(`[\pL_$][\pL\pN_$]*`)
	nullTest   = regexp.MustCompile(`^([\w.]+) *([=!])= *null$`)
	path       = regexp.MustCompile(`^[\pL_$][\pL\pN_$]*(?:\.[\pL_$][\pL\pN_$]*|\[\w+\])*$`)
	outMode    = regexp.MustCompile(`\bmode\s*=\s*(?:IN)?OUT\b`)
)

func (c *compiler) test(condition string) test {
	condition = strings.TrimSpace(condition)
	c.size += len(condition)
	// A variable may have another value at each place.
	if slices.ContainsFunc(identifier.FindAllString(condition, -1), func(name string) bool { return slices.Contains(c.variables, name) }) {
		return c.freshTest()
	}
	if match := nullTest.FindStringSubmatch(condition); match != nil {
		return test{"test " + match[1] + " != null", match[2] == "="}
	}
	return test{name: "test " + condition}
}

func (c *compiler) freshTest() test {
	c.fresh++
	return test{name: fmt.Sprint(c.fresh)}
}

func (c *compiler) overrides(attribute string) []words {
	var all []words
	for override := range strings.SplitSeq(attribute, "|") {
		if w := wordsOf(c.lex(override, scope{})); w.len() > 0 {
			all = append(all, w)
		}
	}
	return all
}

func (c *compiler) lex(sql string, s scope) []token {
	c.size += len(sql)
	if c.size > maxSize {
		c.fail(errors.New("the statement is too long"))
		return nil
	}
	tokens, err := lex(sql, func(placeholder string) Piece { return c.resolve(placeholder, s) })
	c.fail(err)
	return tokens
}

func (c *compiler) resolve(placeholder string, s scope) Piece {
	property, options := placeholder[2:len(placeholder)-1], ""
	known, unknown := Pasted, Piece{Kind: Pasted, Property: "(computed)"}
	if placeholder[0] == '#' {
		known, unknown = Bound, Piece{Kind: UnknownValue}
		if at := strings.IndexAny(property, ",:"); at >= 0 {
			property, options = property[:at], property[at:]
		}
	}
	property = strings.TrimSpace(property)
	if outMode.MatchString(options) {
		c.outputs = append(c.outputs, property)
		return unknown
	}
	names := identifier.FindAllString(property, -1)
	// A key property may be written with or without the name of its parameter.
	assigned := func(key string) bool { return slices.Contains(names, key[strings.LastIndex(key, ".")+1:]) }
	if s.nested || !path.MatchString(property) || strings.Contains(options, "typeHandler") || names[0] == "_databaseId" ||
		slices.Contains(c.variables, names[0]) || slices.ContainsFunc(s.assigned, assigned) {
		return unknown
	}
	return Piece{Kind: known, Property: property}
}
