package discover

// Some things can be neither seen in the sources nor assumed away at a bearable cost. The plan then rests on an
// assumption, and each place where it does gets a diagnostic.

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

func (f *finder) noteAssumptions() {
	var roots []*program.Method
	for _, t := range f.Transactions {
		roots = append(roots, t.Method)
	}
	inTransaction, noted := program.Reachable(roots, program.Callees), map[string]bool{}
	note := func(key string, severity model.Severity, code model.Code, at model.Position, message string) {
		if !noted[key] {
			noted[key] = true
			f.Diagnostics = append(f.Diagnostics, model.Diagnostic{Severity: severity, Code: code, Position: at, Message: message})
		}
	}
	for _, m := range f.Program.Methods {
		if f.excluded[m] != "" {
			continue
		}
		// One note for each type says enough.
		for _, call := range m.Calls {
			if inTransaction[m] || f.sites.RunsSQL(m) || f.transactional(m) || f.sites.IsInheritedUnknown(call) || f.sites.MayGetHandle(call) {
				if message := f.sites.Assumption(call); message != "" {
					note(call.Owner.Qualified(), model.Note, model.UnknownCall, call.Position, message)
				}
			}
		}
		if !f.sites.TouchesSQL(m) {
			continue
		}
		if m.Kind == program.Ordinary {
			for _, name := range f.sites.UnknownAnnotations(m) {
				note("@"+name, model.Note, model.UnknownAnnotation, m.Position,
					"@"+name+" has no model, so it is taken to put no transaction around "+m.String())
			}
		}
		if why := f.whyLibraryMayCall(m); why != "" {
			note(m.Signature(), model.Warning, model.CalledByLibrary, m.Position, why+"; the plan holds only if that is never within another transaction")
		}
	}
	for _, c := range f.Program.Classes {
		if base, inherits := library.InheritsHandlers(c); inherits && base.Library == nil {
			note(base.Qualified(), model.Note, model.UnknownCall, c.Position(),
				c.Name+" inherits from "+base.Qualified()+", which has no source, so the methods that a framework calls there are taken to send no SQL")
		}
		if library.AltersStatements(c) {
			note(c.Qualified, model.Warning, model.CalledByLibrary, c.Position(), c.Name+" can change the statements or the values that are sent; the plan holds only if it leaves their rows and keys alone")
		}
	}
}

// whyLibraryMayCall says what suggests that a library calls a method with SQL which the sources do not, or returns "".
func (f *finder) whyLibraryMayCall(m *program.Method) string {
	callers := f.liveCallers(m)
	switch {
	case len(f.Entries) > 0:
		return ""
	case library.IsStartUpFunction(m) && !slices.ContainsFunc(callers, func(caller *program.Method) bool { return caller != m.Parent }):
		return "this function runs SQL and is made at start-up, so a library may call it"
	case len(callers) > 0:
		return ""
	case library.MakesBean(m):
		return "making an object of " + m.Class.Name + " runs SQL and no source makes one, so a library may"
	case m.Kind != program.Ordinary || library.IsAdvice(m):
		return ""
	}
	hook := library.HookOf(m, f.namedInAnnotations)
	if hook == "" && (f.chosen[m] && f.analyze(m).UsesSharedConnection || m.IsAccessor()) && !f.transactional(m) && !f.CalledNames[m.Name] {
		hook = f.sites.WhyNoEntry(m)
	}
	if hook == "" {
		return ""
	}
	return m.String() + " runs SQL and " + hook + ", so a library may call it"
}

var (
	annotationWithValues = regexp.MustCompile(`@[\w.]+\s*\((?:"(?:[^"\\\n]|\\.)*"|[^()"])*\)`)
	// codeName matches a class literal, a string that is one name, and a call in an expression language.
	codeName = regexp.MustCompile(`(\w+\.class)\b|"(\w+)"|\.(\w+)\(`)
)

// findNamedInAnnotations returns what the values of annotations may point a framework to: the names of methods, and
// class literals.
func findNamedInAnnotations(p *program.Program) map[string]bool {
	names := map[string]bool{}
	for _, file := range p.Files {
		for _, annotation := range annotationWithValues.FindAllString(file.Text, -1) {
			if !strings.HasPrefix(annotation, "@Param") && !strings.HasPrefix(annotation, "@SuppressWarnings") {
				for _, match := range codeName.FindAllStringSubmatch(annotation, -1) {
					names[match[1]+match[2]+match[3]] = true
				}
			}
		}
	}
	return names
}
