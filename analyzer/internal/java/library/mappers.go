package library

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// StatementAnnotation returns the name of the MyBatis annotation that holds a method's SQL, or "".
func StatementAnnotation(m *program.Method) string {
	for _, name := range statementAnnotations {
		if len(m.AnnotationValues[name]) > 0 && m.Class.File.Imports("org.apache.ibatis") {
			return name
		}
	}
	return ""
}

// otherGenerators are the packages of libraries that implement interfaces, and not with SQL.
var otherGenerators = []string{
	"org.mapstruct", "org.springframework.cloud.openfeign", "feign", "retrofit2", "org.springframework.web.service",
	"org.eclipse.microprofile.rest.client", "org.eclipse.microprofile.config", "io.smallrye.config", "org.immutables",
	"org.springframework.data.mongodb", "org.springframework.data.elasticsearch", "org.springframework.data.redis", "org.springframework.data.neo4j",
}

// findMappers lists the interfaces that a framework may implement with SQL: those with a mapper file, and those
// that nothing in the sources implements. It also lists the entities.
func (cl *Classifier) findMappers() {
	implemented := map[*program.Class]bool{}
	note := func(t program.Type) {
		for _, ancestor := range t.Supertypes() {
			implemented[ancestor.Class] = true
		}
	}
	for _, c := range cl.program.Classes {
		if !c.Interface {
			note(c.Type())
			if isComponent(c) && c.Type().HasOpaqueAncestor() {
				cl.heirs = append(cl.heirs, c)
			}
		}
		if isManaged(c) {
			cl.entities = append(cl.entities, c)
		}
	}
	for _, m := range cl.program.Methods {
		note(m.Interface())
	}
	cl.callbackTypes = callbackInterfaces(cl.program)
	for _, c := range cl.program.Classes {
		if c.Interface && (cl.hasMapperXML(c.Qualified) || !implemented[c] && cl.mayBeGenerated(c)) {
			cl.mappers = append(cl.mappers, c)
		}
	}
}

// callbackInterfaces returns the plain functional interfaces whose objects only ever arrive as arguments. No field
// keeps one and no call returns one, so they are for the callers' lambdas and not for a framework to implement.
func callbackInterfaces(p *program.Program) map[*program.Class]bool {
	found := map[*program.Class]bool{}
	for _, c := range p.Classes {
		plain := !slices.ContainsFunc(c.Annotations, func(name string) bool { return name != "FunctionalInterface" && MayMarkHandler(name) })
		found[c] = plain && c.Interface && len(c.Type().Supertypes()) == 1 && len(c.Methods) == 1 && !slices.ContainsFunc(c.Methods[0].Annotations, MayMarkHandler)
	}
	var kept func(t program.Type)
	kept = func(t program.Type) {
		for _, ancestor := range t.Supertypes() {
			delete(found, ancestor.Class)
		}
		for _, arg := range t.Args {
			kept(arg)
		}
	}
	for _, c := range p.Classes {
		for _, f := range c.Fields {
			kept(f.Type)
		}
	}
	for _, m := range p.Methods {
		for _, call := range m.Calls {
			kept(call.Type())
		}
	}
	return found
}

// linkExpressions has each mapper call run the methods that dynamic SQL calls, if they assign a field or run SQL.
func (cl *Classifier) linkExpressions() {
	named := slices.DeleteFunc(slices.Clone(cl.program.Methods), func(m *program.Method) bool {
		if !m.NamedInMapper {
			return true
		}
		for callee := range program.Reachable([]*program.Method{m}, program.Callees) {
			if callee.Kind == program.Ordinary && assignsField(callee) || cl.sendsSQL(callee) {
				return false
			}
		}
		return true
	})
	for _, m := range cl.program.Methods {
		for _, call := range m.Calls {
			if cl.effects[call].Op == RunMapper {
				call.Listeners = named
				for _, callee := range named {
					m.AddCallee(callee)
				}
			}
		}
	}
}

// declaredCall classifies a call of a method that the application declares, in case a framework supplies its
// body. It is a RunMapper if MyBatis has the statement, and Unsupported if an interface's method has no body
// anywhere. So is a method that does not parse, in a file that may hold SQL.
func (cl *Classifier) declaredCall(call *program.Call) Effect {
	for _, m := range call.Declared {
		c := m.Class
		if m.Broken && MayHoldSQL(c.File.Text) {
			return Effect{Op: Unsupported, Text: NoArgument, Obstacle: sqltext.Obstacle{Code: model.UnparsedJava, Cause: m.String() + " does not parse"}}
		}
		if m.Body != nil || !c.Interface {
			continue
		}
		// The object may be a mapper of any interface that inherits the method.
		hasXML := cl.hasMapperXML(c.Qualified) || call.Owner.Class != nil && (cl.hasMapperXML(call.Owner.Class.Qualified) || len(call.Targets) == 0 &&
			slices.ContainsFunc(cl.mappers, func(sub *program.Class) bool { return cl.hasMapperXML(sub.Qualified) && sub.Extends(call.Owner.Class) }))
		if len(call.Declared) == 1 && (hasXML || StatementAnnotation(m) != "") {
			return effectOf(RunMapper)
		}
		if heir := cl.inheritsBody(call, c); heir != nil {
			return unsupported(heir.Name + " inherits " + m.String() + " from a library, which has no model" + harmlessEntry(call))
		}
		// A mapper of rows to objects takes a result, and a mapper of statements does not.
		mapsRows := slices.ContainsFunc(m.Params, func(v *program.Var) bool { return RoleOf(v.Type) == ResultSet })
		if hasXML || len(call.Targets) == 0 && !mapsRows && cl.mayBeGenerated(c) {
			return unsupported("no source implements " + m.String() + ", and what a framework generates is not analysed" + harmlessEntry(call))
		}
	}
	switch {
	case len(call.Targets) > 0:
		return effectOf(None)
	case call.Owner.IsA("java.lang.annotation.Annotation"):
		return effectOf(Reads)
	case call.Owner.Class != nil && call.Owner.Class.File.Mentions("org.mapstruct") && !strings.Contains(call.Owner.Class.File.Text, "MappingTarget"):
		return effectOf(Serialises)
	}
	return effectOf(Unknown)
}

// inheritsBody returns a component that implements an interface, and can have the body for a call only from a library.
func (cl *Classifier) inheritsBody(call *program.Call, declarer *program.Class) *program.Class {
	for _, c := range cl.heirs {
		if c.Extends(declarer) && len(cl.program.Applicable(c, call)) == 0 {
			return c
		}
	}
	return nil
}

// isMarkedMapper reports whether an interface is a mapper that has more to show for it than a lack of implementations.
func (cl *Classifier) isMarkedMapper(c *program.Class) bool {
	annotated := func(m *program.Method) bool { return slices.ContainsFunc(m.Annotations, MayMarkHandler) }
	return slices.Contains(cl.mappers, c) &&
		(cl.hasMapperXML(c.Qualified) || c.Type().HasOpaqueAncestor() || slices.Contains(c.Annotations, "Mapper") || slices.ContainsFunc(c.Methods, annotated))
}

// mayBeGenerated reports whether an interface that no source implements may get its SQL from a framework.
func (cl *Classifier) mayBeGenerated(c *program.Class) bool {
	return !c.File.Mentions(otherGenerators...) && !cl.callbackTypes[c] && !c.Type().IsA("java.lang.annotation.Annotation")
}

// untypedMapperCall classifies a call whose receiver has no known type, and so may be any mapper with such a
// method. If the graph sees a mapper arrive there, the call leaks in any case.
func (cl *Classifier) untypedMapperCall(call *program.Call) Effect {
	for _, c := range cl.mappers {
		declares := slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool {
			return t.Class != nil && slices.ContainsFunc(t.Class.Methods, func(m *program.Method) bool { return m.Name == call.Name && len(m.Params) == len(call.Args) })
		})
		if declares && (len(call.Targets) == 0 || cl.hasMapperXML(c.Qualified)) {
			return unsupported(call.Name + "() may be that of " + c.Name + harmlessEntry(call))
		}
	}
	return effectOf(Unknown)
}

var (
	statementAnnotations = []string{"Select", "Insert", "Update", "Delete"}
	// neutralAnnotations leave a mapper method's statement as its text has it.
	neutralAnnotations = []string{"Options", "MapKey", "ResultType", "Override", "Deprecated", "Transactional", "SuppressWarnings"}

	nestedSelect = regexp.MustCompile(`@[\w.]*\b(?:One|Many)\b`)
	keyOptions   = regexp.MustCompile(`keyProperty|useGeneratedKeys`)
)

// RunsOnlyItsAnnotation reports whether a mapper method runs no SQL but that of its one [StatementAnnotation].
func RunsOnlyItsAnnotation(m *program.Method) bool {
	statements := 0
	for _, name := range m.Annotations {
		switch {
		case slices.Contains(statementAnnotations, name):
			statements++
		case name == "Results":
			// A result map is harmless unless it runs further queries.
			if nestedSelect.MatchString(m.Class.File.Text) {
				return false
			}
		case !slices.Contains(neutralAnnotations, name):
			return false
		}
	}
	return statements <= 1
}

// MayAssignKeys reports whether a mapper method's @Options may make MyBatis store generated keys in its arguments.
func MayAssignKeys(m *program.Method) bool {
	return slices.Contains(m.Annotations, "Options") && keyOptions.MatchString(m.Class.File.Text)
}

// IsUnnumbered reports whether MyBatis leaves a parameter out when it names the others param1, param2 and so on.
func IsUnnumbered(p *program.Var) bool {
	return p.Type.IsA("org.apache.ibatis.session.RowBounds", "org.apache.ibatis.session.ResultHandler")
}
