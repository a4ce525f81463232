package program

import "elia/analyzer/model"

// Expr is an expression with its static type.
type Expr interface{ Type() Type }

// typed is embedded in the expressions that store their type.
type typed struct{ t Type }

func (e typed) Type() Type { return e.t }

type (
	// Null is the null literal.
	Null struct{ typed }
	// Int is an integer literal. A boolean is 0 or 1.
	Int struct {
		typed
		Value int64
	}
	// Text is a string or character literal.
	Text struct {
		typed
		Value string
	}
	// Local reads a variable.
	Local struct{ Var *Var }
	// This is the instance of Class, which is the current class or one around it.
	This struct{ Class *Class }
	// Select reads a field. Object is nil for a static one.
	Select struct {
		typed
		Object Expr
		Field  *Field
	}
	// Index reads an element of an array, or any element of a collection.
	Index struct {
		typed
		Array, At Expr
	}
	// Length is that of an array.
	Length struct {
		typed
		Array Expr
	}
	// Assign stores in a Local, Select or Index. Op is that of a compound assignment, as in "+".
	Assign struct {
		Target, Value Expr
		Op            string
		// Post makes the old value the result.
		Post bool
	}
	// Binary is an operator with two operands. -x is lowered to 0 - x.
	Binary struct {
		typed
		Op          string
		Left, Right Expr
	}
	// Conditional is c ? a : b. The operators &&, || and ! are lowered to it too.
	Conditional struct {
		typed
		If, Then, Else Expr
	}
	// Cast converts its operand.
	Cast struct {
		typed
		Operand Expr
	}
	// InstanceOf tests the type of its operand.
	InstanceOf struct {
		typed
		Operand Expr
		Against Type
	}
	// Array creates an array. Size is nil if Elements are given.
	Array struct {
		typed
		Size     Expr
		Elements []Expr
	}
	// Closure is a lambda, or a method reference as one lambda for each number of arguments that it may take.
	Closure struct {
		typed
		Variants []*Method
		// arity is the number of a lambda's parameters while it is not lowered yet, and -1 for a method reference.
		arity int
	}
	// Sequence runs a statement and then yields an expression.
	Sequence struct {
		Do     Stmt
		Result Expr
	}
	// Opaque evaluates its operands and yields an unknown value.
	Opaque struct {
		typed
		Operands []Expr
		// Fields are those that it may be, if it selects one from an object of an unknown type.
		Fields []*Field
		// Constant is its name, if it is a static field of a library.
		Constant string
		// Inherited is set if it is a field that this inherits from a library. Its one operand is then this.
		Inherited bool
	}
	// typeName and packageName are the qualifiers of static members.
	typeName    struct{ typed }
	packageName struct {
		typed
		path string
	}
)

// Type returns the declared type.
func (e *Local) Type() Type { return e.Var.Type }

// Type returns the class.
func (e *This) Type() Type { return e.Class.Type() }

// Type returns that of the target.
func (e *Assign) Type() Type { return e.Target.Type() }

// Type returns that of the result.
func (e *Sequence) Type() Type { return e.Result.Type() }

// IsClosure reports whether the expression is a lambda or a method reference.
func IsClosure(e Expr) bool { return closureOf(e) != nil }

func closureOf(e Expr) *Closure {
	if bound, ok := e.(*Sequence); ok {
		e = bound.Result
	}
	closure, _ := e.(*Closure)
	return closure
}

// CallKind tells how a call finds its target.
type CallKind uint8

// The kinds of call.
const (
	Virtual CallKind = iota
	// Direct is a call of a static, private or super method, or from one constructor to another.
	Direct
	New
)

// Call calls a method or creates an object.
type Call struct {
	typed
	Kind CallKind
	// Receiver is nil for a static call. For New it is the enclosing instance, if one is given.
	Receiver Expr
	// Owner is the type in which the method is looked up.
	Owner Type
	Name  string
	Args  []Expr
	// Declared are the overloads of the application that may be meant. If there are none, a library has the method.
	Declared []*Method
	// Targets are the bodies that the call may run, by the class hierarchy. There may be some though Declared is
	// empty, if the application implements a library's interface or Owner is unknown.
	Targets []*Method
	// Overloads are the library's methods that may be meant, as far as their signatures are known.
	Overloads []*Method
	// Listeners are the methods that the call may run by publishing an event, or by naming them.
	Listeners []*Method
	// named are the names of the methods that the values of an annotation mention.
	named []string
	// Discarded is set if the call is a statement or all of a lambda, and so may be made for its effect alone.
	Discarded bool
	// Thrown is set for the creation of an object that is thrown at once, which shows that it is a Throwable.
	Thrown bool
	// In is the method whose body has the call.
	In       *Method
	Position model.Position
}

// IsNewOfOurs reports whether the call creates an object of one of the application's classes.
func (c *Call) IsNewOfOurs() bool { return c.Kind == New && c.Owner.Class != nil }

// Stmt is a statement. Every return, break, continue and yield is a Jump.
type Stmt interface{ stmt() }

// Label marks the end of a statement. Labels are compared by identity.
type Label struct {
	name string
	// reached is set once a break, continue or yield that leads here has been lowered.
	reached bool
}

type (
	// Block runs its statements in order.
	Block []Stmt
	// Eval evaluates an expression for its effects.
	Eval struct{ Expr Expr }
	// If chooses a branch.
	If struct {
		Cond       Expr
		Then, Else Stmt
	}
	// Loop runs Body while Cond holds. With no Cond it ends only by a Jump.
	Loop struct {
		Cond Expr
		Body Stmt
	}
	// Switch enters at any of its cases and falls through the rest. If Partial, it may enter none.
	Switch struct {
		Cases   []Stmt
		Partial bool
	}
	// Try runs Body. Any point of it may throw to any of Catches.
	Try struct {
		Body    Stmt
		Catches []Stmt
		Finally Stmt
	}
	// Labeled is where jumps to Label come out.
	Labeled struct {
		Label *Label
		Body  Stmt
	}
	// Jump leaves the statement that has the label. With no label it throws.
	Jump struct{ Label *Label }
)

func (Block) stmt()    {}
func (*Eval) stmt()    {}
func (*If) stmt()      {}
func (*Loop) stmt()    {}
func (*Switch) stmt()  {}
func (*Try) stmt()     {}
func (*Labeled) stmt() {}
func (*Jump) stmt()    {}
