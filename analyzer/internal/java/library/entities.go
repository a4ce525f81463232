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

// mayBeActiveRecord reports whether a call is of an inherited method that looks like one of a base record or a base
// DAO. A base class that is generic in the application's classes is a sign of that. The call counts if it is:
//
//   - static, and made from outside the class;
//   - made by a component with such a base class on itself, with arguments or for its effect alone;
//   - without arguments, and made for its effect alone or on such a component;
//   - with arguments, on an object that has no fields or has such a base class, or with several and for its effect alone.
//
// No call counts in a method that makes a bean, since that only configures it.
func (cl *Classifier) mayBeActiveRecord(call *program.Call) bool {
	base := provider(call)
	if call.Kind == program.New || !base.Opaque() || call.Owner.Class != nil && call.Owner.Class.Interface || slices.ContainsFunc(call.In.Annotations, isProducer) {
		return false
	}
	if call.Receiver == nil { // a static method, which a base record has for its table
		return !call.In.Class.Extends(call.Owner.Class)
	}
	if _, own := call.Receiver.(*program.This); own {
		return call.Name != program.ConstructorName && (len(call.Args) > 0 || call.Discarded) && slices.ContainsFunc(cl.program.Classes, func(c *program.Class) bool {
			return c.Extends(call.Receiver.Type().Class) && isComponent(c) && !c.Type().IsA(entryTypes...) && hasGenericBase(c.Type())
		})
	}
	if len(call.Args) == 0 {
		return call.Discarded || isComponent(call.Owner.Class) && hasGenericBase(call.Owner)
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
	return ok && field.Inherited && hasGenericBase(field.Operands[0].Type())
}

// hasGenericBase reports whether a type extends a library's with no model that is generic in the application's classes.
func hasGenericBase(t program.Type) bool {
	return slices.ContainsFunc(t.Supertypes(), func(t program.Type) bool { return t.Opaque() && hasOwnArguments(t) })
}

// InheritsHandlers returns the library's class with no model from which a framework may call methods on a class.
func InheritsHandlers(c *program.Class) (program.Type, bool) {
	i := slices.IndexFunc(c.Type().Supertypes(), program.Type.Opaque)
	if i < 0 || !isComponent(c) || slices.Contains(c.Annotations, "Configuration") || c.Type().IsA(entryTypes...) {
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
	return c.MappedInXML || slices.ContainsFunc([]string{"Entity", "MappedSuperclass", "Embeddable", "PersistenceCapable"}, func(name string) bool {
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
			controller := slices.Contains(c.Annotations, "RestController") || slices.Contains(c.Annotations, "Controller") || slices.Contains(c.Annotations, "Path")
			return !inherits || !controller || !hasOwnArguments(base) && !cl.passesHandleUp(c)
		}
		repository := frameworkOf(c.Type()) == springData || slices.Contains(c.Annotations, "RepositoryDefinition") ||
			c.Type().HasOpaqueAncestor() && (exportsAll && frameworkOf(c.Type()) == "" || c.File.Imports("io.quarkus.hibernate.orm.rest", "io.micronaut.data"))
		// Any other library may generate handlers from an interface that names an entity.
		repository = repository || !cl.hasMapperXML(c.Qualified) && slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool {
			return t.Opaque() && frameworkOf(t) == "" && slices.ContainsFunc(t.Args, func(arg program.Type) bool { return slices.Contains(cl.entities, arg.Class) })
		})
		used := slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool { return t.Class != nil && called[t.Class] })
		return !repository || slices.Contains(c.Annotations, "NoRepositoryBean") || used && !exportsAll
	})
}

// passesHandleUp reports whether a class hands a pool, a template or a mapper to the library's class that it extends,
// in a constructor or as the result of an override.
func (cl *Classifier) passesHandleUp(c *program.Class) bool {
	passes := func(call *program.Call) bool {
		return call.Name == program.ConstructorName && call.Kind != program.New &&
			slices.ContainsFunc(call.Args, func(arg program.Expr) bool { return cl.graph.traitsOf(arg)&handle != 0 })
	}
	return slices.ContainsFunc(c.Type().Supertypes(), func(t program.Type) bool {
		return t.Class != nil && slices.ContainsFunc(t.Class.Methods, func(m *program.Method) bool {
			return slices.ContainsFunc(m.Calls, passes) || !m.Private && m.MayOverrideOpaque(c) && (isHandle(m.Result.Type) || cl.isMarkedMapper(m.Result.Type.Class))
		})
	})
}

// mayFindEntities reports whether a call with no model has a result, and either gets the class of an entity or is made
// on a type that is generic in one, and that a container injects.
func (cl *Classifier) mayFindEntities(call *program.Call) bool {
	isEntity := func(t program.Type) bool { return slices.Contains(cl.entities, t.Class) }
	injects := func(c *program.Class) bool {
		return slices.ContainsFunc(c.Fields, func(f *program.Field) bool {
			return f.Type.Name == call.Owner.Name && (f.Injected || f.Final && isComponent(c))
		})
	}
	return !call.Discarded && !isSetUp(call.In) && (call.Owner.Opaque() && slices.ContainsFunc(call.Owner.Args, isEntity) && slices.ContainsFunc(cl.program.Classes, injects) ||
		slices.ContainsFunc(call.Args, func(arg program.Expr) bool {
			return arg.Type().Named("Class") && slices.ContainsFunc(arg.Type().Args, isEntity)
		}))
}

// LeadsToEntity reports whether a value of a type may be an entity that a framework manages, or hold one.
func (cl *Classifier) LeadsToEntity(t program.Type) bool {
	seen := map[*program.Class]bool{}
	var leads func(program.Type) bool
	leads = func(t program.Type) bool {
		c := t.Class
		if c != nil && !seen[c] {
			seen[c] = true
			if slices.Contains(cl.entities, c) || slices.ContainsFunc(c.Fields, func(f *program.Field) bool { return !f.Static && leads(f.Type) }) {
				return true
			}
		}
		return slices.ContainsFunc(t.Args, leads)
	}
	return leads(t)
}
