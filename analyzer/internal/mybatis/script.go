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
	// nonEmpty are the collections that the enclosing tests have found not to be empty.
	nonEmpty []string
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
	outputs []string
	// misaligned is set if a #{…} stands in quotes or in a comment. MyBatis binds it though the driver sees no
	// placeholder. A driver that lets this pass gives the values to the wrong places.
	misaligned  bool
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
	// last is the element before, not counting space, and lastAt the place of its node.
	var last *element
	lastAt := 0
	for _, e := range parent.children {
		c.size++
		if c.size > maxSize {
			c.fail(errors.New("the statement is too long"))
		}
		if c.err != nil {
			return nil
		}
		switch n := c.element(e, s); {
		case n == nil:
			last = nil
		case last != nil && isOtherwise(last, e, s):
			nodes[lastAt] = append(nodes[lastAt].(choice), branch{body: n.(choice)[0].body})
			last = nil
		default:
			if e.name != "" || strings.TrimSpace(e.text) != "" {
				last, lastAt = e, len(nodes)
			}
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// isOtherwise reports whether two neighbouring elements are ifs of which exactly one holds.
func isOtherwise(first, second *element, s scope) bool {
	// An element in the first could change the variable that is tested.
	onlyText := !slices.ContainsFunc(first.children, func(e *element) bool { return e.name != "" })
	return first.name == "if" && second.name == "if" && onlyText && opposite(s.substitute(first.attrs["test"]), s.substitute(second.attrs["test"]))
}

// mutation finds an OGNL assignment, or a call that changes its receiver.
var mutation = regexp.MustCompile(`\b(?:set[A-Z]\w*|set|put\w*|add|addAll|remove\w*|clear)\s*\(|^[^'"]*[\w\]]\s*=[^=]`)

func (c *compiler) checkPure(expressions ...string) {
	if slices.ContainsFunc(expressions, mutation.MatchString) {
		c.fail(errors.New("an expression may change the statement's parameters"))
	}
}

// branch compiles an if or a when.
func (c *compiler) branch(e *element, s scope) branch {
	condition := s.substitute(e.attrs["test"])
	c.checkPure(condition)
	t := c.test(condition)
	if t == never {
		return branch{test: t}
	}
	s.nonEmpty = slices.Concat(s.nonEmpty, nonEmpty(condition))
	return branch{t, c.children(e, s)}
}

func (c *compiler) element(e *element, s scope) node {
	attr := func(name string) string { return s.substitute(e.attrs[name]) }
	c.checkPure(attr("value"), attr("collection"))
	switch e.name {
	case "":
		return text(c.lex(s.substitute(e.text), s))
	case "if":
		return choice{c.branch(e, s)}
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
		if slices.Contains(s.nonEmpty, normalise(attr("collection"))) && !c.mentionsVariable(attr("collection")) {
			l.entered = test{}
		}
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

// mentionsVariable reports whether an expression has a variable, and so may have another value at each place.
func (c *compiler) mentionsVariable(expression string) bool {
	return slices.ContainsFunc(identifier.FindAllString(expression, -1), func(name string) bool { return slices.Contains(c.variables, name) })
}

func (c *compiler) choose(e *element, s scope) choice {
	var whens, otherwise choice
	for _, child := range e.children {
		switch child.name {
		case "when", "if":
			whens = append(whens, c.branch(child, s))
		case "otherwise":
			otherwise = append(otherwise, branch{body: c.children(child, s)})
		case "":
		default:
			c.fail(fmt.Errorf("the element <%s> stands directly in a <choose>", child.name))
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
	path    = regexp.MustCompile(`^[\pL_$][\pL\pN_$]*(?:\.[\pL_$][\pL\pN_$]*|\[\w+\])*$`)
	outMode = regexp.MustCompile(`\bmode\s*=\s*(?:IN)?OUT\b`)
)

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
	c.misaligned = c.misaligned || slices.ContainsFunc(tokens, func(t token) bool { return t.hidesValue })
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
	if s.nested || c.misaligned && known == Bound || !path.MatchString(property) || strings.Contains(options, "typeHandler") || names[0] == "_databaseId" ||
		slices.Contains(c.variables, names[0]) || slices.ContainsFunc(s.assigned, assigned) {
		return unknown
	}
	return Piece{Kind: known, Property: property}
}
