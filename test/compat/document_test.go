package compat

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gopkg.in/yaml.v3"
)

// A contract says what a later release must keep of a JSON or YAML document.
//
// Every recorded field must be there with its type, and every recorded element of a list must have its
// like in that list. Further fields and elements may come. What the contract holds must keep more: a
// scalar its value, and a list its length and, if it is one of scalars, its order.
//
// A path is written like transactions[].name.
type contract func(path string) bool

// holding returns the contract that holds these paths, which white space separates.
func holding(paths string) contract {
	held := strings.Fields(paths)
	return func(path string) bool { return slices.Contains(held, path) }
}

// require fails the test unless a document keeps the contract with a fixture.
func (c contract) require(t *testing.T, r release, fixture string, document []byte) {
	t.Helper()
	extension := filepath.Ext(fixture)
	for _, breach := range c.breaches("", parse(t, extension, r.read(t, fixture)), parse(t, extension, document)) {
		t.Errorf("against %s: %s", fixture, breach)
	}
}

// parse gives YAML the Go types that JSON has.
func parse(t *testing.T, extension string, text []byte) (document any) {
	t.Helper()
	if extension == ".yaml" {
		check(t, yaml.Unmarshal(text, &document))
		var err error
		text, err = json.Marshal(document)
		check(t, err)
	}
	check(t, json.Unmarshal(text, &document))
	return document
}

func (c contract) breaches(path string, recorded, got any) []string {
	if recorded == nil && !c(path) {
		return nil // null has no type to keep
	}
	differs := []string{fmt.Sprintf("%s was %#v, and is %#v", path, recorded, got)}
	if fmt.Sprintf("%T", recorded) != fmt.Sprintf("%T", got) {
		return differs
	}
	switch recorded := recorded.(type) {
	case map[string]any:
		return c.objectBreaches(path, recorded, got.(map[string]any))
	case []any:
		return c.listBreaches(path, recorded, got.([]any))
	case float64:
		// A share may be added up in another order.
		if c(path) && math.Abs(recorded-got.(float64)) > 1e-9 {
			return differs
		}
	default:
		if c(path) && recorded != got {
			return differs
		}
	}
	return nil
}

func (c contract) objectBreaches(path string, recorded, got map[string]any) (all []string) {
	for _, name := range slices.Sorted(maps.Keys(recorded)) {
		field := strings.TrimPrefix(path+"."+name, ".")
		if value, present := got[name]; present {
			all = append(all, c.breaches(field, recorded[name], value)...)
		} else {
			all = append(all, field+" is gone")
		}
	}
	return all
}

func (c contract) listBreaches(path string, recorded, got []any) (all []string) {
	if c(path) && len(got) != len(recorded) || len(got) == 0 && len(recorded) > 0 {
		return []string{fmt.Sprintf("%s had %d elements, and has %d", path, len(recorded), len(got))}
	}
	for i, element := range recorded {
		if _, object := element.(map[string]any); c(path) && !object {
			if element != got[i] {
				return []string{fmt.Sprintf("%s was %v, and is %v", path, recorded, got)}
			}
			continue
		}
		// The closest element tells best what has changed.
		closest := c.breaches(path+"[]", element, got[min(i, len(got)-1)])
		for j := 0; j < len(got) && len(closest) > 0; j++ {
			if breaches := c.breaches(path+"[]", element, got[j]); len(breaches) < len(closest) {
				closest = breaches
			}
		}
		all = append(all, closest...)
	}
	return all
}

func TestContractsAllowOnlyGrowthAndRewording(t *testing.T) {
	c := holding("plan plan[].name plan[].key plan[].guard")
	const recorded = `{"plan": [{"name": "a", "key": null, "guard": ["x", "y"], "cause": null}], "notes": [{"text": "old", "line": 1}]}`
	for _, test := range []struct{ old, new, breach string }{
		{`"cause": null`, `"cause": {"line": 2}, "added": true`, ""},
		{`{"text": "old", "line": 1}`, `{"other": 1}, {"text": "new", "line": 2}`, ""},
		{`"name": "a"`, `"name": "b"`, `plan[].name was "a", and is "b"`},
		{`"key": null`, `"key": "k"`, `plan[].key was <nil>, and is "k"`},
		{`"x", "y"`, `"y", "x"`, "plan[].guard was [x y], and is [y x]"},
		{`null}]`, `null}, {}]`, "plan had 1 elements, and has 2"},
		{`, "cause": null`, ``, "plan[].cause is gone"},
		{`"line": 1`, `"line": "1"`, `notes[].line was 1, and is "1"`},
		{`{"text": "old", "line": 1}`, ``, "notes had 1 elements, and has 0"},
	} {
		changed := strings.Replace(recorded, test.old, test.new, 1)
		got := c.breaches("", parse(t, ".json", []byte(recorded)), parse(t, ".json", []byte(changed)))
		if changed == recorded || strings.Join(got, "\n") != test.breach {
			t.Errorf("%s: got %q, want %q", changed, got, test.breach)
		}
	}
}
