package library

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

// Classifier knows the [Effect] of each call of one program, and where the program uses the database.
type Classifier struct {
	Sites
	program *program.Program
	// declared are the models that the user gives.
	declared []model.Wrapper
	// hasMapperXML reports whether an XML file implements the interface with that qualified name.
	hasMapperXML func(string) bool
	// mappers are the program's interfaces that a framework may implement, and entities its classes that a
	// framework stores.
	mappers, entities []*program.Class
	// heirs are the components that extend a library's type with no signatures.
	heirs []*program.Class
	// overrides are the methods by which subclasses of templates may change what those send.
	overrides []override
	// listensToSession is the answer of ListensToSession.
	listensToSession bool
	// ranSQL holds the methods that run SQL with no help from a library's callback.
	ranSQL map[*program.Method]bool
	// advisesTemplates is set if an aspect's file names a template or its package, as a pointcut would.
	advisesTemplates bool
	effects          map[*program.Call]Effect
	// callbackTypes is the result of callbackInterfaces, and databaseUsers has those of UsesDatabase.
	callbackTypes, databaseUsers map[*program.Class]bool
	graph                        *graph
	// unknownAnnotations caches UnknownAnnotations, which the interpreter asks for at each call.
	unknownAnnotations map[*program.Method][]string
}

// Classify finds the effects of all calls. It adds to the program's call graph the code that libraries may run.
func Classify(p *program.Program, declared []model.Wrapper, hasMapperXML func(namespace string) bool, properties map[string][]string) *Classifier {
	cl := &Classifier{
		program: p, declared: declared, hasMapperXML: hasMapperXML,
		effects: map[*program.Call]Effect{}, databaseUsers: map[*program.Class]bool{}, unknownAnnotations: map[*program.Method][]string{},
	}
	cl.findMappers()
	cl.findOverrides()
	cl.advisesTemplates = slices.ContainsFunc(p.Methods, func(m *program.Method) bool { return IsAdvice(m) && templatePointcut.MatchString(m.Class.File.Text) })
	for _, m := range p.Methods {
		for _, call := range m.Calls {
			cl.effects[call] = cl.withModels(call, cl.withOverrides(call, cl.classify(call)))
		}
	}
	for _, c := range p.Classes {
		cl.databaseUsers[c] = cl.usesDatabase(c)
	}
	cl.linkExpressions()
	cl.graph = newGraph(cl, properties)
	cl.findLeaks()
	cl.preferSource()
	// Code that touches SQL makes those who hand it to a library touch SQL too, and they may be handed on in turn.
	cl.findSites()
	touchesSQL, holdsSQL := cl.touchesSQL, cl.holdsSQL
	cl.ranSQL = cl.runsSQL
	for first := true; cl.graph.addCallbacks(cl.touchesSQL) || first; first = false {
		cl.preferSource()
		cl.findSites()
	}
	cl.touchesSQL, cl.holdsSQL = touchesSQL, holdsSQL
	cl.listensToSession = slices.ContainsFunc(p.Methods, func(m *program.Method) bool { return cl.SetsAttributes[m] && hearsAttributes(m) })
	return cl
}

// Effect returns what a call does, as far as the program's text tells.
func (cl *Classifier) Effect(call *program.Call) Effect { return cl.effects[call] }

// EffectOn is Effect for a call whose receiver the interpreter has seen made by JDBC. That counts only if the
// static type is not known, and no method of the application may be meant.
func (cl *Classifier) EffectOn(call *program.Call, role Role) Effect {
	if role != Other && len(call.Declared) == 0 && !call.Owner.Known() {
		if t := program.LibraryTypeNamed(jdbcTypes[role]); t.HasLibraryMethod(call.Name) && len(call.Overloads) == 0 {
			return modelOf(t, call.Name)(call)
		}
	}
	return cl.effects[call]
}

// classify returns the effect that a call has without the user's models.
func (cl *Classifier) classify(call *program.Call) Effect {
	if call.Name == program.AnnotationName {
		return annotationEffect(call)
	}
	if len(call.Declared) > 0 || call.IsNewOfOurs() {
		if e := implementedAPI(call); e.Op != None {
			return e
		}
		return cl.declaredCall(call)
	}
	e := lookUp(call)
	if e.Op == Unknown {
		return cl.unknownCall(call)
	}
	return e
}
