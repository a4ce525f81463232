package program

// Java picks a method in two steps. Overload resolution picks a declaration by the static types of the
// arguments, and virtual dispatch picks its body by the class of the receiver.
//
// Here an argument's type may be unknown, so whether an overload applies has three answers: yes, no and
// maybe. An overload is dropped only if it cannot apply, or if a more specific one certainly does.
//
//	void find(int id)      { ... }
//	void find(String name) { ... }
//
//	find(1);               // the first
//	find(config.get("k")); // the type is unknown: both

import "slices"

// methods returns the methods of that name that the type declares or inherits.
func (t Type) methods(name string) []*Method {
	var found []*Method
	for _, ancestor := range t.Supertypes() {
		if ancestor.Class == nil || ancestor.Dims > 0 {
			continue
		}
		for _, m := range ancestor.Class.Methods {
			if m.Name == name && m.Kind == Ordinary && !slices.ContainsFunc(found, func(nearer *Method) bool { return nearer.overrides(m) }) {
				found = append(found, m)
			}
		}
	}
	return found
}

func (m *Method) sameParameters(other *Method) bool {
	return slices.EqualFunc(m.Params, other.Params, func(a, b *Var) bool { return a.Type.same(b.Type) })
}

// overrides reports whether m has the signature of a method of one of its supertypes.
func (m *Method) overrides(base *Method) bool {
	return m.Name == base.Name && m.Class != base.Class && slices.EqualFunc(m.Params, base.Params, func(a, b *Var) bool {
		bound := m.Class.Type().memberType(base.Class, b.Type)
		return a.Type.same(bound) || bound.Variable != "" && (a.Type.Variable != "" || a.Type.Name == "Object" || m.Class.Anonymous)
	})
}

// implementsIn reports whether a class inherits m from one supertype as the body of another's method.
func (m *Method) implementsIn(c *Class, base *Method) bool {
	return m.Name == base.Name && base.Body == nil && m.Public && slices.EqualFunc(m.Params, base.Params, func(a, b *Var) bool {
		return c.Type().memberType(m.Class, a.Type).same(c.Type().memberType(base.Class, b.Type))
	})
}

// methodsFor returns the overloads of a method that a call with the arguments may mean.
func (t Type) methodsFor(name string, args []Expr) []*Method {
	methods := t.methods(name)
	if found := overloads(methods, args); len(found) > 0 || len(methods) == 0 || !t.declaresAll(name) {
		return found
	}
	return byArity(methods, args)
}

// declaresAll reports whether the sources have every method of that name that the type may have.
func (t Type) declaresAll(name string) bool {
	return t.Class != nil && t.Dims == 0 && !t.Class.Enum && !t.HasOpaqueAncestor() && !t.HasLibraryMethod(name)
}

// byArity is for a call that no overload seems to fit. The sources compile, so the type of an argument is what is wrong.
func byArity(methods []*Method, args []Expr) []*Method {
	return slices.DeleteFunc(slices.Clone(methods), func(m *Method) bool { return !m.takes(len(args), m.Varargs) })
}

// takes reports whether the method can be called with that many arguments. With spread, its variable
// arguments come one by one.
func (m *Method) takes(count int, spread bool) bool {
	return count == len(m.Params) || spread && count >= len(m.Params)-1
}

// constructorsFor is methodsFor for constructors. If none fits in a file that uses Lombok, a generated one is
// meant, and the result is empty.
func (t Type) constructorsFor(args []Expr) []*Method {
	if t.Class == nil || t.Dims > 0 {
		return nil
	}
	if found := overloads(t.Class.constructors, args); len(found) > 0 || t.Class.File.Imports("lombok") {
		return found
	}
	return byArity(t.Class.constructors, args)
}

// overloads keeps every method that Java might choose, given what is known of the arguments.
func overloads(methods []*Method, args []Expr) []*Method {
	var possible, certain []*Method
	for _, m := range methods {
		if slices.EqualFunc(m.Params, args, func(v *Var, arg Expr) bool {
			return arg.Type().Known() && arg.Type().Variable == v.Type.Variable && v.Type.same(arg.Type())
		}) {
			return []*Method{m}
		}
		direct := m.accepts(args, false)
		if direct == yes {
			certain = append(certain, m)
		}
		if direct != no || m.Varargs && m.accepts(args, true) != no {
			possible = append(possible, m)
		}
	}
	return slices.DeleteFunc(possible, func(m *Method) bool {
		return slices.ContainsFunc(certain, func(better *Method) bool {
			return better != m && (m.accepts(args, false) == no || m.accepts(locals(better.Params), false) == yes && !m.sameParameters(better))
		})
	})
}

// accepts tells whether the method applies to the arguments. With spread, its variable arguments come one by
// one.
func (m *Method) accepts(args []Expr, spread bool) applicability {
	if !m.takes(len(args), spread) {
		return no
	}
	result := yes
	for i, arg := range args {
		param := m.Params[min(i, len(m.Params)-1)].Type
		if spread {
			param = m.parameterType(i)
		}
		if closure := closureOf(arg); closure != nil && !closure.fits(param) {
			return no
		}
		result = min(result, assignable(arg.Type(), param))
	}
	return result
}

// fits reports whether a lambda or a method reference may be passed as a parameter.
func (c *Closure) fits(param Type) bool {
	if param.Variable != "" || !param.Known() || param.HasOpaqueAncestor() {
		return true
	}
	function := param.function()
	return function != nil && (c.Variants != nil || c.arity < 0 || c.arity == len(function.Params))
}

// Spreads reports whether a call hands the method its variable arguments one by one. If the
// static types do not tell, both results are false.
func (m *Method) Spreads(args []Expr) (spreads, passesArray bool) {
	if !m.Varargs || len(args) != len(m.Params) {
		return m.Varargs, !m.Varargs
	}
	last := args[len(args)-1].Type()
	direct := last.Name == nullType.Name || last.Dims > 0 && !last.Element().Primitive() || last.same(m.Params[len(args)-1].Type)
	return !direct && last.Known(), direct
}

type dispatchKey struct {
	class  *Class
	method *Method
}

// Dispatch returns the body that runs when a method is called on an instance of exactly that class, or nil.
func (p *Program) Dispatch(c *Class, declared *Method) *Method {
	if declared.Private || declared.Static {
		return declared
	}
	key := dispatchKey{c, declared}
	found, cached := p.dispatch[key]
	if cached {
		return found
	}
search:
	for _, ancestor := range c.Type().Supertypes() {
		if ancestor.Class == nil {
			continue
		}
		for _, m := range ancestor.Class.Methods {
			if m.Kind == Ordinary && m.Body != nil && (m == declared || m.overrides(declared) || m.implementsIn(c, declared)) {
				found = m
				break search
			}
		}
	}
	p.dispatch[key] = found
	return found
}

// Extends reports whether the class is the other one or a subtype of it.
func (c *Class) Extends(other *Class) bool { return c.Type().extends(other.Type()) }

// Applicable returns the bodies that a call may run on an instance of exactly that class.
func (p *Program) Applicable(c *Class, call *Call) []*Method {
	declared := call.Declared
	if len(declared) == 0 {
		declared = c.Type().methodsFor(call.Name, call.Args)
	}
	var bodies []*Method
	for _, m := range declared {
		if body := p.Dispatch(c, m); body != nil && !slices.Contains(bodies, body) {
			bodies = append(bodies, body)
		}
	}
	return bodies
}
