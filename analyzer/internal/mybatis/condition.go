package mybatis

// The tests of if and when are OGNL, which is not evaluated here. This file recognises the few forms that tell how
// the outcomes of tests belong together.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// test is a condition. Those with one name hold together, and one with no name always does, unless it is negated.
type test struct {
	name    string
	negated bool
	// subject is set if the test compares a value with a constant. At most one test of a subject holds.
	subject string
}

var never = test{negated: true}

var (
	identifier = regexp.MustCompile(`[\pL_$][\pL\pN_$]*`)
	// ognlToken matches a quotation, a word, or any other character but a space.
	ognlToken = regexp.MustCompile(`'(?:\\.|[^'])*'|"(?:\\.|[^"])*"|[\pL\pN_$]+|[=!<>]=|&&|\|\||\S`)
	nullTest  = regexp.MustCompile(`^(\w+(?: \. \w+)*) ([=!])= null$`)
	// equalityTest has a group for each kind of constant. OGNL converts between kinds, so that 49 equals '1', but two
	// constants of one of these kinds never equal one value.
	equalityTest = regexp.MustCompile(`^(\w+(?: \. \w+(?: \( \))?)*) == (?:(0|[1-9]\d{0,8})|('\w')|("\pL[\pL_]*")|'(\pL[\pL_]+)')$`)
	nonEmptyTest = regexp.MustCompile(`^(.+) \. (?:size|size \( \)|length) (?:> 0|!= 0|gt 0|>= 1)$|^(?:!|not) (.+) \. isEmpty(?: \( \))?$`)
	databaseTest = regexp.MustCompile(`^_databaseId ([=!])= ['"](\w+)['"]$`)
)

// normalise spells an expression with one space between its tokens.
func normalise(expression string) string {
	return strings.Join(ognlToken.FindAllString(expression, -1), " ")
}

// otherDatabase reports whether a databaseId is the name of a product that is neither MySQL nor MariaDB.
func otherDatabase(id string) bool {
	others := []string{"oracle", "postgresql", "postgres", "pgsql", "sqlserver", "mssql", "db2", "h2", "hsql", "hsqldb", "derby", "sqlite"}
	return slices.Contains(others, strings.ToLower(id))
}

func (c *compiler) test(condition string) test {
	c.size += len(condition)
	condition = normalise(condition)
	if c.mentionsVariable(condition) {
		return c.freshTest()
	}
	if match := databaseTest.FindStringSubmatch(condition); match != nil && otherDatabase(match[2]) {
		return test{negated: match[1] == "="}
	}
	if match := nullTest.FindStringSubmatch(condition); match != nil {
		return test{name: "test " + match[1] + " != null", negated: match[2] == "="}
	}
	if match := equalityTest.FindStringSubmatch(condition); match != nil {
		kind := slices.IndexFunc(match[2:], func(constant string) bool { return constant != "" })
		return test{name: "test " + condition, subject: fmt.Sprint(match[1], " ", kind)}
	}
	return test{name: "test " + condition}
}

func (c *compiler) freshTest() test {
	c.fresh++
	return test{name: fmt.Sprint(c.fresh)}
}

// opposite reports whether one condition is x == null and the other x != null.
func opposite(a, b string) bool {
	x, y := nullTest.FindStringSubmatch(normalise(a)), nullTest.FindStringSubmatch(normalise(b))
	return x != nil && y != nil && x[1] == y[1] && x[2] != y[2]
}

// nonEmpty returns the collections that have an element if a condition holds.
func nonEmpty(condition string) (collections []string) {
	tokens := ognlToken.FindAllString(condition, -1)
	if slices.ContainsFunc(tokens, func(t string) bool {
		return slices.Contains([]string{"or", "||", "|", "^", "xor", "bor", "?", ",", "'", `"`}, t)
	}) {
		return nil
	}
	start, depth := 0, 0
	for i, t := range append(tokens, "and") {
		switch t {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		case "and", "&&":
			if depth == 0 {
				if match := nonEmptyTest.FindStringSubmatch(strings.Join(tokens[start:i], " ")); match != nil {
					collections = append(collections, match[1]+match[2])
				}
				start = i + 1
			}
		}
	}
	return collections
}
