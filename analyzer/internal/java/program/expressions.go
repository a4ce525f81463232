package program

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/syntax"
)

func (l *lowerer) expr(n *syntax.Node) Expr { return l.exprAs(n, Type{}) }

// exprAs lowers an expression whose context wants a type, which lambdas and array initialisers need.
func (l *lowerer) exprAs(n *syntax.Node, want Type) Expr {
	switch e := l.qualifier(n, want).(type) {
	case *typeName, *packageName:
		return l.inherited(e)
	default:
		return e
	}
}

// inherited stands for a name that the sources do not declare. It is a constant of a library, or a field that the
// class inherits from one, and may then hold whatever the object does.
func (l *lowerer) inherited(name Expr) Expr {
	if _, field := name.(*packageName); field && l.heir() != nil && !l.method.Static {
		return &Opaque{Operands: []Expr{&This{l.heir()}}, Inherited: true}
	}
	return unknown(Type{})
}

// qualifier lowers what may stand before a dot: an expression, a type or a package.
func (l *lowerer) qualifier(n *syntax.Node, want Type) Expr {
	if n == nil {
		return unknown(Type{})
	}
	outermost := !l.inString
	l.inString = n.Is("binary_expression") || l.inString && (n.Is("parenthesized_expression") || n.Is("string_literal"))
	e := l.lower(n, want)
	l.inString = !outermost
	if outermost && (n.Is("binary_expression") || n.Is("string_literal")) && e.Type().Named("String") {
		l.method.Strings = append(l.method.Strings, Located{e, n.Line})
	}
	return e
}

func (l *lowerer) lower(n *syntax.Node, want Type) Expr {
	switch n.Kind {
	case "parenthesized_expression", "condition":
		return l.exprAs(n.At(0), want)
	case "identifier":
		return l.name(n.Text)
	case "this", "super":
		return &This{l.class}
	case "field_access":
		return l.fieldAccess(n)
	case "array_access":
		array := countElementRead(l.expr(n.Get("array")), 1)
		return &Index{typed{array.Type().Element()}, array, l.expr(n.Get("index"))}
	case "method_invocation":
		return l.invocation(n, want)
	case "object_creation_expression":
		return l.creation(n)
	case "array_creation_expression", "array_initializer":
		return l.array(n, want)
	case "assignment_expression":
		target := l.expr(n.Get("left"))
		op, value := strings.TrimSuffix(n.Get("operator").String(), "="), l.exprAs(n.Get("right"), target.Type())
		if op == "+" && target.Type().Named("String") {
			value = l.printed(n, value)
		}
		return l.assign(target, op, value)
	case "update_expression":
		return l.update(n)
	case "binary_expression":
		op, left := n.Get("operator").String(), n.Get("left")
		if op == "&&" || op == "||" {
			return binary(op, l.expr(left), l.exprIf(left, op == "&&", n.Get("right"), Type{}))
		}
		a, b := l.expr(left), l.expr(n.Get("right"))
		if op == "+" && (a.Type().Named("String") || b.Type().Named("String")) {
			a, b = l.printed(n, a), l.printed(n, b)
		}
		return binary(op, a, b)
	case "unary_expression":
		return unary(n.Get("operator").String(), l.expr(n.Get("operand")))
	case "ternary_expression":
		cond := n.Get("condition")
		return conditional(l.expr(cond), l.exprIf(cond, true, n.Get("consequence"), want), l.exprIf(cond, false, n.Get("alternative"), want))
	case "cast_expression":
		t := l.castType(n)
		return &Cast{typed{t}, l.exprAs(n.Get("value"), t)}
	case "instanceof_expression":
		return l.instanceOf(n)
	case "switch_expression":
		result := l.temporary(want)
		return &Sequence{l.switchOn(n, result), &Local{result}}
	case "lambda_expression":
		return l.lambda(n, want)
	case "method_reference":
		return l.reference(n, want)
	case "class_literal":
		return unknown(Type{Name: "Class", Library: libraryClasses["java.lang.Class"], Args: []Type{l.typeOf(n.At(0)).boxed()}})
	case "type_identifier", "scoped_type_identifier", "generic_type", "array_type", "annotated_type":
		return &typeName{typed{l.typeOf(n)}}
	}
	if e := literal(n); e != nil {
		return e
	}
	return l.opaque(n, Type{})
}

// castType returns the type of a cast. No Type stands for an intersection, so that is unknown, unless it gives a lambda
// its interface.
func (l *lowerer) castType(n *syntax.Node) Type {
	parts := n.All("type")
	if len(parts) == 1 {
		return l.typeOf(parts[0])
	}
	for _, part := range parts {
		if t := l.typeOf(part); isClosure(n.Get("value")) && t.IsFunction() {
			return t
		}
	}
	return Type{}
}

// printed spells out the conversion of an object in a concatenation, since its toString is code like any other.
func (l *lowerer) printed(at *syntax.Node, e Expr) Expr {
	if t := e.Type(); t.isValueType() || t.Numeric() || t.Dims > 0 || t.Name == nullType.Name {
		return e
	}
	return l.invoke(at, &typeName{typed{StringType}}, "valueOf", []Expr{e})
}

func literal(n *syntax.Node) Expr {
	switch {
	case n.Is("null_literal"):
		return &Null{typed{nullType}}
	case n.Is("true"):
		return boolean(1)
	case n.Is("false"):
		return boolean(0)
	case n.Is("string_literal"):
		return &Text{typed{StringType}, syntax.StringValue(n.Text)}
	case n.Is("character_literal"):
		return &Text{typed{Type{Name: "char"}}, syntax.StringValue(n.Text)}
	case strings.HasSuffix(n.Kind, "floating_point_literal"):
		if strings.HasSuffix(strings.ToLower(n.Text), "f") {
			return unknown(Type{Name: "float"})
		}
		return unknown(Type{Name: "double"})
	case !strings.HasSuffix(n.Kind, "integer_literal"):
		return nil
	}
	t := IntType
	if strings.ContainsAny(n.Text, "lL") {
		t.Name = "long"
	}
	if value, ok := syntax.IntValue(n.Text); ok {
		return &Int{typed{t}, value}
	}
	return unknown(t)
}

func boolean(n int64) Expr { return &Int{typed{BooleanType}, n} }

// opaque lowers syntax that has no meaning of its own here, so that the calls in it still count.
func (l *lowerer) opaque(n *syntax.Node, t Type) Expr {
	var operands []Expr
	for _, child := range n.List() {
		operands = append(operands, l.expr(child))
	}
	return unknown(t, operands...)
}

// name resolves an identifier to a variable, a field, a type or a package.
func (l *lowerer) name(name string) Expr {
	for s := l.scope; s != nil; s = s.parent {
		for _, v := range slices.Backward(s.vars) {
			if v.Name == name {
				l.capture(v)
				return &Local{v}
			}
		}
		if s.method == nil {
			if f := s.class.Type().field(name); f != nil {
				return l.selectField(&This{s.class}, f)
			}
			if t := s.class.Type().libraryField(name); t.Known() {
				return unknown(t)
			}
		}
	}
	for _, owner := range l.staticOwners(name) {
		if f := owner.field(name); f != nil {
			return l.selectField(nil, f)
		}
		if t := owner.libraryField(name); t.Known() {
			return &Opaque{typed: typed{t}, Constant: name}
		}
	}
	if t, declared := l.simpleType(name); declared || capitalised(name) {
		return &typeName{typed{t}}
	}
	return &packageName{path: name}
}

// selectField reads a field, and records the use. What stands before the dot of a static field is still evaluated.
func (l *lowerer) selectField(object Expr, f *Field) Expr {
	f.Users, f.uses = appendOnce(f.Users, l.method), f.uses+1
	if f.Static || object == nil {
		selected := &Select{typed{f.Type}, nil, f}
		switch object.(type) {
		case nil, *This, *Local:
			return selected
		}
		return &Sequence{&Eval{object}, selected}
	}
	return &Select{typed{object.Type().memberType(f.Class, f.Type)}, object, f}
}

// appendOnce appends a method unless it is the last in the list. That keeps out most repeats, since a method
// is lowered in one go but for the lambdas in it.
func appendOnce(list []*Method, m *Method) []*Method {
	if len(list) > 0 && list[len(list)-1] == m {
		return list
	}
	return append(list, m)
}

// super returns the object that super or Q.super stands for, and the type in which its members are looked up. Q is
// an interface of the current class, or that class or one around it.
func (l *lowerer) super(qualifier Expr) (Expr, Type) {
	q := qualifier.Type()
	if _, named := qualifier.(*typeName); named && (q.Class == nil || q.Class.Interface) {
		return &This{l.class}, q
	}
	if q.Class == nil {
		return unknown(Type{}, qualifier), Type{}
	}
	return &This{q.Class}, q.Class.superclass()
}

func (l *lowerer) fieldAccess(n *syntax.Node) Expr {
	object, name := l.qualifier(n.Get("object"), Type{}), n.Get("field").String()
	t := object.Type()
	if n.First("super") != nil {
		object, t = l.super(object)
	}
	switch object := object.(type) {
	case *packageName:
		if !capitalised(name) {
			return &packageName{path: object.path + "." + name}
		}
		return &typeName{typed{l.namedType(object.path + "." + name)}}
	case *typeName:
		if name == "this" && t.Class != nil {
			return &This{t.Class}
		}
		if f := t.field(name); f != nil {
			return l.selectField(nil, f)
		}
		if member := l.program.memberClass(t.Class, name); member != nil {
			return &typeName{typed{member.Type()}}
		}
		if field := t.libraryField(name); field.Known() {
			return &Opaque{typed: typed{field}, Constant: name}
		}
		if nested := t.nested(name); nested.Library != nil || capitalised(name) && strings.ToUpper(name) != name {
			return &typeName{typed{nested}}
		}
		return unknown(LibraryType)
	}
	if f := t.field(name); f != nil {
		return l.selectField(object, f)
	}
	if name == "length" {
		return &Length{typed{IntType}, countElementRead(object, 1)}
	}
	fields := l.program.fieldsNamed(name)
	if !t.Known() && len(fields) == 1 {
		return l.selectField(object, fields[0])
	}
	return &Opaque{Operands: []Expr{object}, Fields: fields}
}

func (p *Program) fieldsNamed(name string) []*Field {
	var fields []*Field
	for _, c := range p.Classes {
		for _, f := range c.Fields {
			if f.Name == name {
				fields = append(fields, f)
			}
		}
	}
	return fields
}

// assign lowers an assignment.
func (l *lowerer) assign(target Expr, op string, value Expr) Expr {
	return l.store(&Assign{Target: target, Op: op, Value: value})
}

// store records an assignment with its variable or field.
func (l *lowerer) store(a *Assign) Expr {
	value := a.Value
	switch target := a.Target.(type) {
	case *Sequence: // as in f().staticField = 1
		a.Target = target.Result
		return &Sequence{target.Do, l.store(a)}
	case *Local:
		target.Var.Assigned = append(target.Var.Assigned, value)
	case *Index:
		countElementRead(target.Array, -1)
		l.method.Stores = append(l.method.Stores, a)
	case *Select:
		f, m := target.Field, l.method
		f.Writers, f.Assigned = appendOnce(f.Writers, m), append(f.Assigned, value)
		this, own := target.Object.(*This)
		if m.Kind == Ordinary || m.Kind == Lambda || m.Static != f.Static || !f.Static && (!own || this.Class != m.Class) {
			f.Mutators = appendOnce(f.Mutators, m)
		}
	case *Opaque:
		l.method.Stores = append(l.method.Stores, a)
		for _, f := range target.Fields {
			if !f.Final {
				f.Writers, f.Mutators = appendOnce(f.Writers, l.method), appendOnce(f.Mutators, l.method)
			}
		}
	}
	return a
}

// update lowers ++ and --.
func (l *lowerer) update(n *syntax.Node) Expr {
	operand, operator := n.At(0), n.At(1)
	post := operator.String() == "++" || operator.String() == "--"
	if !post {
		operand, operator = operator, operand
	}
	op := "-"
	if operator.String() == "++" {
		op = "+"
	}
	return l.store(&Assign{Target: l.expr(operand), Op: op, Value: integer(1), Post: post})
}

func binary(op string, left, right Expr) Expr {
	a, b := left.Type(), right.Type()
	t := Type{}
	switch {
	case op == "&&":
		return conditional(left, right, boolean(0))
	case op == "||":
		return conditional(left, boolean(1), right)
	case slices.Contains([]string{"==", "!=", "<", "<=", ">", ">="}, op):
		t = BooleanType
	case op == "+" && (a.Named("String") || b.Named("String")):
		t = StringType
	case a.Bits() > 0 && b.Bits() > 0:
		t = IntType
		if shift := op == "<<" || op == ">>" || op == ">>>"; a.Bits() == 64 || b.Bits() == 64 && !shift {
			t.Name = "long"
		}
	case op != "+" || a.Numeric() && b.Numeric():
		t = someNumber
	}
	return &Binary{typed{t}, op, left, right}
}

func unary(op string, operand Expr) Expr {
	switch op {
	case "!":
		return conditional(operand, boolean(0), boolean(1))
	case "-":
		return binary("-", integer(0), operand)
	}
	// + and ~ promote their operand, which decides between overloads.
	return unknown(binary("-", integer(0), operand).Type(), operand)
}

func conditional(cond, then, otherwise Expr) Expr {
	a, b := then.Type(), otherwise.Type()
	t := a.join(b)
	if !t.Known() && a.Bits() > 0 && b.Bits() > 0 {
		t = binary("+", then, otherwise).Type()
	}
	return &Conditional{typed{t}, cond, then, otherwise}
}

func (l *lowerer) array(n *syntax.Node, t Type) Expr {
	if n.Is("array_creation_expression") {
		t = l.typeOf(n.Get("type"))
		var sizes []Expr
		for _, d := range n.All("dimensions") {
			if d.Is("dimensions_expr") {
				t.Dims++
				sizes = append(sizes, l.expr(d.At(-1)))
			} else {
				t = withDims(t, d)
			}
		}
		if len(sizes) == 1 {
			return &Array{typed: typed{t}, Size: sizes[0]}
		}
		n = n.Get("value")
		if n == nil {
			return unknown(t, sizes...)
		}
	}
	array := &Array{typed: typed{t}}
	for _, element := range n.List() {
		array.Elements = append(array.Elements, l.exprAs(element, t.Element()))
	}
	return array
}
