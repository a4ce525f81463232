package library

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

// Operands returns the arguments of a call, and then its receiver if it has one.
func Operands(call *program.Call) []program.Expr {
	if call.Receiver == nil {
		return call.Args
	}
	return append(slices.Clip(call.Args), call.Receiver)
}

// Use is what a library's method may do with one of its operands.
type Use uint8

// The uses.
const (
	// Mutated is the zero value. The method may do anything with the operand, and set the fields of its objects.
	Mutated Use = iota
	// Retained: it may keep the operand, change the containers in it, and run its functions at any time.
	Retained
	// RunAtOnce: it runs the operand, a function, before it returns, and does not keep it.
	RunAtOnce
	// Read: it only looks at the operand.
	Read
)

// UseOf returns what a call that is no database operation may do with an operand. A row speaks for many methods,
// so the signature of each has a say too: a parameter that is a buffer, an array or a function is never just read.
func (cl *Classifier) UseOf(call *program.Call, operand int) Use {
	e, isReceiver := cl.effects[call], operand == len(call.Args)
	switch {
	case e.Op == Unknown || e.Op == None:
		return Mutated
	case e.Op == Reads || e.Op == Serialises:
		if !isReceiver && (takesFunction(call, operand) || takesBuffer(call, operand)) {
			return Retained
		}
		return Read
	case isReceiver:
		return Retained
	case e.Op == Changes && e.Unchanged>>operand&1 == 1:
		return Read
	case e.Op == Changes || e.Op > None:
		return Mutated
	case e.Op == Stores && call.Kind != program.New && !keepsFunctions(call, e.Op) && takesFunction(call, operand):
		return RunAtOnce
	}
	return Retained
}

// takesBuffer reports whether a library may write into an argument. With no signature, it may if the argument
// allows it, unless the method has no result, as a logger's has none.
func takesBuffer(call *program.Call, i int) bool {
	isBuffer := func(t program.Type) bool {
		return t.IsA("java.lang.Appendable", "java.io.OutputStream") || t.Dims > 0 && t.Element().Primitive()
	}
	if len(call.Overloads) == 0 {
		return isBuffer(call.Args[i].Type())
	}
	return !call.Owner.Named("String", "StringBuilder", "StringBuffer", "Arrays") &&
		slices.ContainsFunc(call.Overloads, func(m *program.Method) bool { return isBuffer(m.Params[min(i, len(m.Params)-1)].Type) })
}

// keepsFunctions reports whether a call may keep a function that it takes. Only the JDK's collections and streams
// are known not to: another library's may return a view that runs it.
func keepsFunctions(call *program.Call, op Op) bool {
	switch {
	case call.Kind == program.New, op != Stores && op != Defers:
		return true
	case op == Stores && call.Receiver == nil:
		return !call.Owner.Named("Arrays", "Objects", "Collections")
	case call.Receiver == nil:
		return packageOf(call.Owner) == "java.util.stream" // it makes a collector, a gatherer or a stream
	}
	return false
}

// takesFunction reports whether a library takes an argument as code to run, and not as a value to hold. With no
// signature, any may be code.
func takesFunction(call *program.Call, i int) bool {
	if len(call.Overloads) == 0 {
		return call.Name != program.ForEachName && (program.IsClosure(call.Args[i]) || call.Args[i].Type().HasLibraryAncestor() && call.Args[i].Type().Class != nil || call.Args[i].Type().IsFunction())
	}
	var isCode func(program.Type) bool
	isCode = func(t program.Type) bool {
		t.Dims = 0
		if t.IsA("java.lang.Iterable", "java.util.Map") {
			return slices.ContainsFunc(t.Args, isCode)
		}
		return t.IsFunction() || t.IsA(runnableTypes...)
	}
	return slices.ContainsFunc(call.Overloads, func(m *program.Method) bool { return isCode(m.Params[min(i, len(m.Params)-1)].Type) })
}

// runnableTypes are the types that libraries run, though no lambda can have them.
var runnableTypes = []string{
	"java.lang.Runnable", "java.util.concurrent.ForkJoinTask", "java.util.stream.Collector", "java.util.stream.Gatherer", "org.springframework.jdbc.core.BatchPreparedStatementSetter",
	"org.springframework.transaction.support.TransactionSynchronization",
}
