package program

// The type of a generic method's result follows from its receiver and its arguments:
//
//	List<Order> orders;
//	orders.stream().map(o -> o.customer).findFirst().get()   // a Customer
//
// The receiver binds the variables of the method's class, and the arguments bind the method's own. This is far
// less than Java infers. A variable that stays unbound gives the unknown type, which is always safe.

import "slices"

// bindings gives type variables their types. It is a list, since one is made for each call and few have over two.
type bindings []binding

type binding struct {
	variable string
	to       Type
}

func (b bindings) index(variable string) int {
	return slices.IndexFunc(b, func(e binding) bool { return e.variable == variable })
}

// of returns the type of a variable, which is the zero Type if it has none.
func (b bindings) of(variable string) Type {
	if i := b.index(variable); i >= 0 {
		return b[i].to
	}
	return Type{}
}

// apply replaces the variables in a type. One with no binding stays as it is.
func (b bindings) apply(t Type) Type {
	if bound := b.of(t.Variable); bound.Known() {
		bound.Dims += t.Dims
		return bound
	}
	if len(t.Args) > 0 {
		t.Args = slices.Clone(t.Args)
		for i, arg := range t.Args {
			t.Args[i] = b.apply(arg)
		}
	}
	return t
}

// variables returns the names of the type parameters of the type's class.
func (t Type) variables() []string {
	switch {
	case t.Library != nil:
		return t.Library.variables
	case t.Class != nil:
		return parameterNames(t.Class.typeParams)
	}
	return nil
}

// bindings returns what the type's arguments bind.
func (t Type) bindings() bindings {
	var b bindings
	if names := t.variables(); len(names) == len(t.Args) {
		for i, name := range names {
			b = append(b, binding{name, t.Args[i]})
		}
	}
	return b
}

// substitute replaces the type variables of t's class in the type of one of its members.
func (t Type) substitute(member Type) Type {
	if len(t.Args) == 0 {
		return member
	}
	return t.bindings().apply(member)
}

// as returns the type as one of its supertypes, with that one's arguments, or the zero Type if it is none.
func (t Type) as(super Type) Type {
	if t.same(super) {
		return t
	}
	if i := slices.IndexFunc(t.Supertypes(), super.same); i >= 0 {
		return t.substitute(t.Supertypes()[i])
	}
	return Type{}
}

// memberType returns the type that a member declared in a class has when it is reached through t.
func (t Type) memberType(in *Class, member Type) Type { return t.as(in.Type()).substitute(member) }

// inference finds the types of one method's variables at one call.
type inference struct {
	method *Method
	// found has the zero Type for a variable that cannot be known, and no entry for one that nothing binds yet.
	found bindings
}

// infer binds the variables of a method by a receiver and the arguments. A lambda that is not lowered yet binds
// nothing.
func infer(m *Method, owner Type, args []Expr) *inference {
	in := &inference{method: m}
	if !m.Static {
		in.found = owner.as(m.declarer()).bindings()
	}
	in.found = slices.DeleteFunc(in.found, func(b binding) bool { return slices.Contains(m.variables, b.variable) })
	spreads, passes := m.Spreads(args)
	for i, arg := range args {
		param := m.parameterType(i)
		if m.Varargs && i >= len(m.Params)-1 && !spreads {
			param = m.Params[len(m.Params)-1].Type
			if !passes {
				arg = unknown(Type{})
			}
		}
		if closure := closureOf(arg); closure == nil || param.Variable != "" {
			in.unify(param, arg.Type())
		} else if function := param.function(); function != nil && len(closure.Variants) > 0 {
			in.unify(param.as(function.declarer()).substitute(function.Result.Type), closure.resultType())
		}
	}
	return in
}

// unify binds the method's variables in a declared type, so that the given type fits it.
func (in *inference) unify(declared, given Type) {
	switch {
	case given.Name == nullType.Name:
	case slices.Contains(in.method.variables, declared.Variable):
		given.Dims -= declared.Dims
		if given.Dims < 0 {
			given = Type{}
		}
		given = given.boxed()
		if i := in.found.index(declared.Variable); i >= 0 {
			in.found[i].to = in.found[i].to.join(given)
		} else {
			in.found = append(in.found, binding{declared.Variable, given})
		}
	default:
		args := given.as(declared).Args
		for i, arg := range declared.Args {
			if len(args) == len(declared.Args) {
				in.unify(arg, args[i])
			} else {
				in.unify(arg, Type{})
			}
		}
	}
}

// typeOf returns what a type in the method's signature is at the call. A library's variable that is not bound
// loses its name, so that it is not taken for one of the application's.
func (in *inference) typeOf(declared Type) Type {
	if in.method.Declarer != nil && declared.Variable != "" && !in.found.of(declared.Variable).Known() {
		return Type{Dims: declared.Dims}
	}
	if len(declared.Args) == 0 {
		return in.found.apply(declared)
	}
	declared.Args = slices.Clone(declared.Args)
	for i, arg := range declared.Args {
		declared.Args[i] = in.typeOf(arg)
	}
	return declared
}

// resultType returns the type of a call that may mean any of some overloads.
func resultType(overloads []*Method, call *Call) Type {
	var result Type
	for i, m := range overloads {
		t := infer(m, call.Owner, call.Args).typeOf(m.Result.Type)
		switch {
		case i == 0:
			result = t
		case !t.same(result):
			return Type{}
		default:
			result = result.join(t)
		}
	}
	return result
}

// createdType returns the type of a new object. The arguments of its constructor fill in a diamond.
func createdType(call *Call) Type {
	t, constructors := call.Owner, slices.Concat(call.Declared, call.Overloads)
	if len(t.Args) != 1 || t.Args[0].Name != "" || t.Args[0].Variable != "" || len(constructors) != 1 {
		return t
	}
	generic := *constructors[0]
	generic.Static, generic.variables = true, t.variables()
	in := infer(&generic, t, call.Args)
	t.Args = nil
	for _, name := range generic.variables {
		t.Args = append(t.Args, in.found.of(name))
	}
	return t
}

// resultType returns the type of what a lambda returns.
func (c *Closure) resultType() Type {
	t := nullType
	for _, m := range c.Variants {
		for _, returned := range m.Result.Assigned {
			t = t.join(returned.Type())
		}
	}
	if t.Name == nullType.Name {
		return Type{}
	}
	return t
}
