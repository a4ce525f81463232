package program

// Lombok's constructors, builders and loggers are written out as Java and parsed, so that the later passes treat
// them like any other member. For
//
//	@AllArgsConstructor class Profile { int id; }
//
// that is "Profile(int id) { this.id = id; }". What is not written out, such as a builder with settings, stays a
// call with no source.

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

// loggers gives the type of the field that each of Lombok's logging annotations adds.
var loggers = map[string]string{
	"Slf4j": "org.slf4j.Logger", "Log": "java.util.logging.Logger", "CommonsLog": "org.apache.commons.logging.Log",
	"Log4j": "org.apache.log4j.Logger", "Log4j2": "org.apache.logging.log4j.Logger", "JBossLog": "org.jboss.logging.Logger",
}

// lombokField is an instance field that a generated constructor may set.
type lombokField struct {
	typeText, name string
	// initial is the text of its initialiser, if a builder is to use that as a default.
	initial  string
	required bool
}

// lombokClass writes the members of one class.
type lombokClass struct {
	*Class
	fields []lombokField
	// plain is unset if a field has an annotation that changes the builder's methods.
	plain bool
	text  strings.Builder
}

// lombokMembers returns the constructors, the builder and the logger that a class's annotations ask for.
func lombokMembers(c *Class) []*syntax.Node {
	if len(c.Annotations) == 0 || c.Interface || c.node.Broken || !c.File.Imports("lombok") {
		return nil
	}
	w := &lombokClass{Class: c, plain: true}
	w.readFields()
	for _, name := range c.Annotations {
		if logger := loggers[name]; logger != "" {
			fmt.Fprintf(&w.text, "private static %s log;", logger)
		}
	}
	w.constructors()
	if w.has("Builder") {
		w.builder()
	}
	if w.has("With") {
		w.withers()
	}
	if w.text.Len() == 0 {
		return nil
	}
	root, errorLine := syntax.Parse("class " + c.Name + " {" + w.text.String() + "}")
	if errorLine > 0 {
		return nil
	}
	members := root.At(0).Get("body").List()
	for _, member := range members {
		relocate(member, c.node.Line)
	}
	return members
}

// relocate puts generated code on the line of its class. It has no place in the file, which bracesOf tells by
// the offset.
func relocate(n *syntax.Node, line int) {
	n.Line, n.Offset = line, 0
	for _, child := range n.Children {
		relocate(child, line)
	}
}

func (w *lombokClass) has(annotation string) bool { return slices.Contains(w.Annotations, annotation) }

func (w *lombokClass) importsFromLombok(name string) bool {
	return slices.Contains(w.File.TypeNamed(name).QualifiedNames(), "lombok."+name)
}

func (w *lombokClass) readFields() {
	for _, component := range w.node.Get("parameters").List() {
		w.plain = w.plain && component.Is("formal_parameter") && !slices.Contains(annotations(component), "Singular")
		w.fields = append(w.fields, lombokField{typeText: component.Get("type").String(), name: component.Get("name").String()})
	}
	allFinal := w.has("Value") || strings.Contains(annotationText(w.node, "FieldDefaults"), "true")
	for _, n := range w.body() {
		if !n.Is("field_declaration") || hasModifier(n, "static") {
			continue
		}
		marks := annotations(n)
		w.plain = w.plain && !slices.Contains(marks, "Singular") && !slices.Contains(marks, "ObtainVia")
		final := hasModifier(n, "final") || allFinal && !slices.Contains(marks, "NonFinal")
		for _, d := range n.All("declarator") {
			f := lombokField{typeText: n.Get("type").String() + d.Get("dimensions").String(), name: d.Get("name").String()}
			f.required = d.Get("value") == nil && (final || slices.Contains(marks, "NonNull") && w.importsFromLombok("NonNull"))
			if slices.Contains(marks, "Default") {
				f.initial = d.Get("value").String()
			}
			if !final || d.Get("value") == nil || f.initial != "" {
				w.fields = append(w.fields, f)
			}
		}
	}
}

func (w *lombokClass) constructors() {
	if w.node.Is("record_declaration") {
		return
	}
	written := w.has("AllArgsConstructor") || w.has("RequiredArgsConstructor") || w.has("NoArgsConstructor") || w.has("SuperBuilder") ||
		slices.ContainsFunc(w.body(), func(n *syntax.Node) bool { return n.Is("constructor_declaration") })
	implied := !written && (w.has("Value") || w.has("Builder"))
	if w.has("AllArgsConstructor") || implied {
		w.constructor(w.fields, "AllArgsConstructor", "Value")
	}
	if w.has("RequiredArgsConstructor") || w.has("Data") && !written && !implied {
		w.constructor(slices.DeleteFunc(slices.Clone(w.fields), func(f lombokField) bool { return !f.required }), "RequiredArgsConstructor", "Data")
	}
	if w.has("NoArgsConstructor") {
		w.constructor(nil, "NoArgsConstructor")
	}
}

var factoryName = regexp.MustCompile(`static(?:Name|Constructor)\s*=\s*"(\w+)"`)

// constructor writes one, and the static factory that one of the annotations may name.
func (w *lombokClass) constructor(fields []lombokField, annotations ...string) {
	var parameters, names, body []string
	for _, f := range fields {
		names = append(names, f.name)
		parameters, body = append(parameters, f.typeText+" "+f.name), append(body, "this."+f.name+" = "+f.name+";")
	}
	fmt.Fprintf(&w.text, "public %s(%s) {%s}", w.Name, strings.Join(parameters, ", "), strings.Join(body, ""))
	for _, annotation := range annotations {
		if factory := factoryName.FindStringSubmatch(annotationText(w.node, annotation)); factory != nil && len(w.typeParams) == 0 {
			fmt.Fprintf(&w.text, "public static %[1]s %[2]s(%[3]s) { return new %[1]s(%[4]s); }", w.Name, factory[1], strings.Join(parameters, ", "), strings.Join(names, ", "))
		}
	}
}

var toBuilder = regexp.MustCompile(`\(\s*toBuilder\s*=\s*true\s*\)`)

// withers writes the methods of @With on a class, each of which copies the object but for one field.
func (w *lombokClass) withers() {
	for _, changed := range w.fields {
		name := "with" + strings.ToUpper(changed.name[:1]) + changed.name[1:]
		if len(w.typeParams) > 0 || slices.ContainsFunc(w.body(), func(n *syntax.Node) bool { return n.Get("name").String() == name }) {
			continue
		}
		values := make([]string, len(w.fields))
		for i, f := range w.fields {
			if values[i] = f.name; f != changed {
				values[i] = "this." + f.name
			}
		}
		// Lombok returns the object itself if nothing changes.
		fmt.Fprintf(&w.text, "public %[1]s %[2]s(%[3]s %[4]s) { return this.%[4]s == %[4]s ? this : new %[1]s(%[5]s); }",
			w.Name, name, changed.typeText, changed.name, strings.Join(values, ", "))
	}
}

func (w *lombokClass) builder() {
	builder := w.Name + "Builder"
	custom := slices.ContainsFunc(w.body(), func(n *syntax.Node) bool {
		return n.Get("name").String() == builder || n.Get("name").String() == "builder"
	})
	settings := annotationText(w.node, "Builder")
	copies := toBuilder.MatchString(settings)
	if custom || !w.plain || strings.Contains(settings, "(") && !copies || len(w.typeParams) > 0 {
		return
	}
	var names []string
	if copies {
		fmt.Fprintf(&w.text, "public %[1]s toBuilder() { return new %[1]s()", builder)
		for _, f := range w.fields {
			fmt.Fprintf(&w.text, ".%[1]s(this.%[1]s)", f.name)
		}
		w.text.WriteString("; }")
	}
	fmt.Fprintf(&w.text, "public static %[1]s builder() { return new %[1]s(); } public static class %[1]s {", builder)
	for _, f := range w.fields {
		names = append(names, "this."+f.name)
		initial := ""
		if f.initial != "" {
			initial = " = " + f.initial
		}
		fmt.Fprintf(&w.text, "private %[1]s %[2]s%[3]s; public %[4]s %[2]s(%[1]s %[2]s) { this.%[2]s = %[2]s; return this; }", f.typeText, f.name, initial, builder)
	}
	fmt.Fprintf(&w.text, "public %[1]s build() { return new %[1]s(%[2]s); }}", w.Name, strings.Join(names, ", "))
}
