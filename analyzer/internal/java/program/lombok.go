package program

import (
	"cmp"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"elia/analyzer/internal/java/syntax"
)

// declareLombok adds the accessors that Lombok's annotations ask for.
func (s *scope) declareLombok(f *Field, declaration *syntax.Node) {
	if f.Static || f.Name == "" || !s.class.File.Imports("lombok") {
		return
	}
	marks := slices.Concat(s.class.Annotations, annotations(declaration))
	// The field's own annotation overrides its class's.
	generates := func(annotation string, byClass ...string) bool {
		written := cmp.Or(annotationText(declaration, annotation), annotationText(s.class.node, annotation))
		if written != "" {
			return !strings.Contains(written, "NONE")
		}
		return slices.ContainsFunc(byClass, func(name string) bool { return slices.Contains(s.class.Annotations, name) })
	}
	if slices.Contains(marks, "Delegate") {
		s.class.delegates = append(s.class.delegates, f)
	}
	settings := annotationText(declaration, "Accessors") + annotationText(s.class.node, "Accessors") + "\n" + s.program.lombokConfig(s.class.File)
	name := withoutPrefix(f.Name, settings)
	property := strings.ToUpper(name[:1]) + name[1:]
	getters, setters := []string{"get" + property}, []string{"set" + property}
	if slices.Contains(marks, "Accessors") || fluentSetting.MatchString(settings) {
		getters, setters = append(getters, name), append(setters, name)
	}
	for i := range getters {
		if generates("Getter", "Data", "Value") {
			s.declareGetter(f, getters[i])
			if strings.Contains(annotationText(declaration, "Getter"), "lazy") {
				s.initialiseLazily(f, getters[i])
			}
		}
		if generates("Setter", "Data") {
			s.declareSetter(f, setters[i])
		}
	}
	// A framework may call a generated constructor or builder, and so put anything in the field.
	f.Injected = f.Injected || slices.ContainsFunc(marks, func(name string) bool {
		return slices.Contains([]string{"AllArgsConstructor", "RequiredArgsConstructor", "NoArgsConstructor", "Builder", "SuperBuilder"}, name)
	})
}

var (
	fluentSetting = regexp.MustCompile(`(?m)^\s*lombok\.accessors\.fluent\s*=\s*true`)
	prefixSetting = regexp.MustCompile(`(?m)^\s*lombok\.accessors\.prefix\s*\+=(.*)|\bprefix\s*=\s*(\{[^}]*\}|"[^"]*")`)
	prefixText    = regexp.MustCompile(`[\w$]+`)
)

// lombokConfig returns the settings in a file's folder and in those above it.
func (p *Program) lombokConfig(f *File) string {
	var text strings.Builder
	for _, config := range p.lombokConfigs {
		if folder, _ := path.Split(config.Path); strings.HasPrefix(f.Path, folder) {
			text.WriteString(config.Text + "\n")
		}
	}
	return text.String()
}

// withoutPrefix returns the name from which Lombok makes a field's accessors: with the prefix m, id for mId.
func withoutPrefix(field, settings string) string {
	for _, setting := range prefixSetting.FindAllStringSubmatch(settings, -1) {
		for _, prefix := range prefixText.FindAllString(setting[1]+setting[2], -1) {
			endsInLetter := unicode.IsLetter(rune(prefix[len(prefix)-1]))
			if rest, ok := strings.CutPrefix(field, prefix); ok && rest != "" && (!endsInLetter || capitalised(rest)) {
				return strings.ToLower(rest[:1]) + rest[1:]
			}
		}
	}
	return field
}

// initialiseLazily has a generated getter run the field's initialiser.
func (s *scope) initialiseLazily(f *Field, name string) {
	getter := s.class.Methods[len(s.class.Methods)-1]
	i := slices.IndexFunc(s.class.initialisers, func(m *Method) bool { return m.Name == f.Name })
	if i < 0 || getter.Name != name {
		return
	}
	call := &Call{Kind: Direct, Receiver: &This{s.class}, Owner: s.class.Type(), Name: ConstructorName, Declared: s.class.initialisers[i : i+1 : i+1]}
	getter.Body = Block{&If{unknown(BooleanType), &Eval{newLowerer(s, getter).add(call, getter.node)}, Block{}}, getter.Body}
	f.Mutators = append(f.Mutators, getter)
}

// extension returns the class whose static method @ExtensionMethod makes a call mean, or nil.
func (l *lowerer) extension(receiver Expr, name string, args []Expr) *Class {
	for c := l.class; c != nil; c = c.Outer {
		if !slices.Contains(c.Annotations, "ExtensionMethod") {
			continue
		}
		for _, literal := range annotationValues(c.node)["ExtensionMethod"] {
			if t := l.typeOf(literal.At(0)); t.Class != nil && len(overloads(t.methods(name), append([]Expr{receiver}, args...))) > 0 {
				return t.Class
			}
		}
	}
	return nil
}

// declareSetter declares a setter that returns its object, since Lombok's config file can ask for that.
func (s *scope) declareSetter(f *Field, name string) {
	if m := s.accessor(f, name, 1); m != nil {
		m.Result.Type = f.Class.Type()
		value := &Local{m.param(f.Name, f.Type)}
		m.Body, f.Assigned = Block{&Eval{&Assign{Target: thisField(f), Value: value}}, set(m.Result, &This{f.Class})}, append(f.Assigned, value)
		f.Writers, f.Mutators = append(f.Writers, m), append(f.Mutators, m)
	}
}

// declareDelegates adds the methods that @Delegate forwards, but only those whose calls could otherwise be
// taken for calls of an overload or of a library's method. The call graph finds the targets of the rest by
// name. Declaring those too would make a transaction of each one that nothing calls.
func (p *Program) declareDelegates(c *Class) {
	for _, f := range c.delegates {
		p.forward(c, f.Type, func(l *lowerer) Expr { return l.selectField(&This{c}, f) })
	}
	for _, getter := range c.Methods {
		if slices.Contains(getter.Annotations, "Delegate") && c.File.Imports("lombok") {
			p.forward(c, getter.Result.Type, func(l *lowerer) Expr { return l.invoke(l.method.node, &This{c}, getter.Name, nil) })
		}
	}
}

// forward declares in c the forwarding methods for a delegate of the given type.
func (p *Program) forward(c *Class, to Type, delegate func(*lowerer) Expr) {
	var targets []*Method
	for _, t := range to.Supertypes() {
		if t.Class != nil {
			targets = append(targets, t.Class.Methods...)
		}
	}
	for _, target := range targets {
		sameName := c.Type().methods(target.Name)
		written := slices.ContainsFunc(sameName, func(m *Method) bool { return m.Class == c && m.sameParameters(target) })
		if target.Kind != Ordinary || target.Static || target.Private || written || len(sameName) == 0 && c.Type().declaresAll(target.Name) {
			continue
		}
		m := p.newMethod(c, target.Name, Ordinary, &syntax.Node{Line: c.node.Line})
		m.Public, m.Varargs, m.Result.Type = true, target.Varargs, target.Result.Type
		for _, v := range target.Params {
			m.param(v.Name, v.Type)
		}
		l := newLowerer(p.classScope(c), m)
		m.Body = set(m.Result, l.invoke(m.node, delegate(l), m.Name, locals(m.Params)))
	}
}
