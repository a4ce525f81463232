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
			return !cl.namesDataClass(c) || !slices.Contains(c.Annotations, "RestController") && !slices.Contains(c.Annotations, "Controller")
		}
		repository := frameworkOf(c.Type()) == springData || slices.Contains(c.Annotations, "RepositoryDefinition") ||
			c.Type().HasOpaqueAncestor() && c.File.Imports("io.quarkus.hibernate.orm.rest", "io.micronaut.data")
		used := slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool { return t.Class != nil && called[t.Class] })
		return !repository || slices.Contains(c.Annotations, "NoRepositoryBean") || used && !exportsAll
	})
}
