package library

// A framework can write a table with no call in the sources: it serves a repository over HTTP, or flushes an
// entity that a method has changed.

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

// entityAnnotations map a class to a table, in JPA and in the libraries that are modelled on it.
var entityAnnotations = []string{"Entity", "MappedSuperclass", "Table", "TableName", "PersistenceCapable", "DatabaseTable"}

func (cl *Classifier) isEntity(c *program.Class) bool {
	return slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool {
		return t.Class != nil && slices.ContainsFunc(t.Class.Annotations, func(name string) bool { return slices.Contains(entityAnnotations, name) })
	})
}

// inheritsDataAccess reports whether a class shows that what it inherits from a library reaches the database: it
// is an entity or a repository, or it names a mapper to its superclass.
func (cl *Classifier) inheritsDataAccess(c *program.Class) bool {
	return cl.isEntity(c) || slices.Contains(c.Annotations, "Repository") || cl.namesDataClass(c)
}

// mayBeActiveRecord reports whether a call asks another object for an inherited method that is shaped like one of a
// base record or a base DAO. One that is shaped like a getter never is, and one like a setter only if the object
// has no state or its base class is generic in the application's classes. A method that makes a bean only configures it.
func mayBeActiveRecord(call *program.Call) bool {
	base := provider(call)
	if _, own := call.Receiver.(*program.This); own || call.Receiver == nil || !base.Opaque() || call.Owner.Class.Interface ||
		slices.ContainsFunc(call.In.Annotations, isProducer) {
		return false
	}
	if len(call.Args) == 0 {
		return call.Discarded
	}
	stateless := !slices.ContainsFunc(call.Owner.Class.Fields, func(f *program.Field) bool { return !f.Static })
	return stateless || hasOwnArguments(base) || call.Discarded && len(call.Args) > 1
}

func hasOwnArguments(t program.Type) bool {
	return slices.ContainsFunc(t.Args, func(arg program.Type) bool { return arg.Class != nil })
}

// mayBeInheritedMapper reports whether a call is made on a field that a class inherits from a library's class which
// is generic in the application's classes, as a base service is that has its mapper injected.
func mayBeInheritedMapper(call *program.Call) bool {
	field, ok := call.Receiver.(*program.Opaque)
	return ok && field.Inherited && slices.ContainsFunc(field.Operands[0].Type().Supertypes(), func(t program.Type) bool { return t.Opaque() && hasOwnArguments(t) })
}

// InheritsHandlers returns the library's class with no model from which a framework may call methods on a class.
func InheritsHandlers(c *program.Class) (program.Type, bool) {
	i := slices.IndexFunc(c.Type().Supertypes(), program.Type.Opaque)
	managed := slices.ContainsFunc(c.Annotations, func(name string) bool {
		return slices.Contains([]string{"RestController", "Controller", "Path", "Service", "Component"}, name)
	})
	if i < 0 || !managed || c.Type().IsA(entryTypes...) {
		return program.Type{}, false
	}
	return c.Type().Supertypes()[i], true
}

func (cl *Classifier) namesDataClass(c *program.Class) bool {
	return slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool {
		return t.Opaque() && slices.ContainsFunc(t.Args, func(arg program.Type) bool { return arg.Class != nil && slices.Contains(cl.mappers, arg.Class) })
	})
}

// IsInheritedUnknown reports whether a call is of a method that a class inherits from a library with no model.
func (cl *Classifier) IsInheritedUnknown(call *program.Call) bool {
	return cl.effects[call].Op == Unknown && len(call.Declared) == 0 && call.Owner.Class != nil && call.Name != program.ConstructorName && provider(call).Opaque()
}

// ManagedEntities returns the classes whose changed objects a framework may write back with no call.
func (cl *Classifier) ManagedEntities() []*program.Class { return cl.entities }

func isManaged(c *program.Class) bool {
	return slices.ContainsFunc([]string{"Entity", "MappedSuperclass", "Embeddable", "PersistenceCapable"}, func(name string) bool {
		return slices.Contains(c.Annotations, name)
	})
}

// DrivenRepositories returns the Spring Data repositories that a framework may use with no call in the sources:
// those that Spring Data REST may export, and those that nothing else would use. exportsAll is set if the build
// has that library.
func (cl *Classifier) DrivenRepositories(exportsAll bool) []*program.Class {
	called := map[*program.Class]bool{}
	for call := range cl.effects {
		called[call.Owner.Class] = true
	}
	exportsAll = exportsAll || slices.ContainsFunc(cl.program.Files, func(f *program.File) bool { return f.Imports("org.springframework.data.rest") })
	return slices.DeleteFunc(slices.Clone(cl.program.Classes), func(c *program.Class) bool {
		if !slices.Contains(cl.mappers, c) {
			// A controller may inherit its handlers.
			base, inherits := InheritsHandlers(c)
			return !inherits || !hasOwnArguments(base) || !slices.Contains(c.Annotations, "RestController") && !slices.Contains(c.Annotations, "Controller")
		}
		repository := frameworkOf(c.Type()) == springData || slices.Contains(c.Annotations, "RepositoryDefinition") ||
			c.Type().HasOpaqueAncestor() && c.File.Imports("io.quarkus.hibernate.orm.rest", "io.micronaut.data")
		used := slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool { return t.Class != nil && called[t.Class] })
		return !repository || slices.Contains(c.Annotations, "NoRepositoryBean") || used && !exportsAll
	})
}
