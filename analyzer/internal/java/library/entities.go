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
	return slices.DeleteFunc(slices.Clone(cl.mappers), func(c *program.Class) bool {
		repository := frameworkOf(c.Type()) == springData || slices.Contains(c.Annotations, "RepositoryDefinition") ||
			c.Type().HasOpaqueAncestor() && c.File.Imports("io.quarkus.hibernate.orm.rest", "io.micronaut.data")
		used := slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool { return t.Class != nil && called[t.Class] })
		return !repository || slices.Contains(c.Annotations, "NoRepositoryBean") || used && !exportsAll
	})
}
