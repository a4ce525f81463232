package library

// This file finds the calls at which a method waits for something other than its database, such as a
// mail server. They matter if the method turns out to be global, since it then holds the token.
//
// The call graph has all that a method may cause to run, on any thread and at any time. A warning must
// seldom be wrong, so this follows only the edges that stay on the caller's thread:
//
//	mailer.send(order);                         followed, into each implementation
//	orders.forEach(o -> mailer.send(o));        followed, since a collection runs its function at once
//	pool.submit(() -> mailer.send(order));      not followed

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

var waitTable, chainedWaitTable = indexWaits(waitRows), indexWaits(chainedWaitRows)

func indexWaits(rows []waitRow) map[rowKey]model.WaitKind {
	all := map[rowKey]model.WaitKind{}
	for _, r := range rows {
		for _, name := range qualifiedNames(r.types) {
			for method := range strings.FieldsSeq(r.methods) {
				all[rowKey{name, method}] = r.kind
			}
		}
	}
	return all
}

// Waits knows which methods of a program lead to a wait.
type Waits struct {
	cl *Classifier
	// async is set if Spring is told to run the methods with @Async on other threads.
	async bool
	// direct has the waits in each method's own body, and leading the methods that lead to any.
	direct  map[*program.Method][]model.Wait
	leading map[*program.Method]bool
}

// Waits finds the waits of the whole program.
func (cl *Classifier) Waits() *Waits {
	w := &Waits{cl: cl, direct: map[*program.Method][]model.Wait{}}
	w.async = slices.ContainsFunc(cl.program.Classes, func(c *program.Class) bool { return slices.Contains(c.Annotations, "EnableAsync") })
	var waiting []*program.Method
	for _, m := range cl.program.Methods {
		for _, call := range m.Calls {
			if wait, ok := waitAt(call); ok {
				w.direct[m], waiting = append(w.direct[m], wait), append(waiting, m)
			}
		}
	}
	w.leading = program.Reachable(waiting, program.Callers)
	return w
}

// maxWaitDepth is how many calls deep a wait is looked for. In a large application, longer ways lead
// through so many interfaces that they reach nearly everything, and few of them can really be taken.
const maxWaitDepth = 8

// In lists the waits that a method may come to before it returns.
func (w *Waits) In(root *program.Method) []model.Wait {
	if !w.leading[root] {
		return nil
	}
	var waits []model.Wait
	// A way is a shortest one to a method. via is its first call that leaves the root's own code.
	type way struct {
		via   model.Position
		depth int
	}
	ways := map[*program.Method]way{root: {}}
	for queue := []*program.Method{root}; len(queue) > 0; queue = queue[1:] {
		m := queue[0]
		for _, wait := range w.direct[m] {
			wait.Via, wait.Depth = ways[m].via, ways[m].depth
			waits = append(waits, wait)
		}
		for _, call := range m.Calls {
			for _, callee := range w.runAtOnce(call) {
				if _, seen := ways[callee]; seen || !w.leading[callee] {
					continue
				}
				next := way{ways[m].via, ways[m].depth + 1}
				if next.via == (model.Position{}) && callee.Parent != m {
					next.via = call.Position
				}
				ways[callee] = next
				if next.depth <= maxWaitDepth {
					queue = append(queue, callee)
				}
			}
		}
	}
	return waits
}

// runAtOnce returns the bodies that a call runs on the caller's thread.
func (w *Waits) runAtOnce(call *program.Call) []*program.Method {
	// Getting a connection is part of using the database, though a pool of the application's own may wait for one.
	if RoleOf(call.Type()) == Connection {
		return nil
	}
	bodies := slices.Concat(w.ownTargets(call), slices.DeleteFunc(slices.Clone(call.Listeners), runsAfterCommit))
	if call.Functional() {
		bodies = append(bodies, functionBodies(call.Receiver)...)
	}
	for i, arg := range call.Args {
		if function := functionBodies(arg); len(function) > 0 && w.callsArgument(call, i, maxForwarding) {
			bodies = append(bodies, function...)
		}
	}
	return bodies
}

// ownTargets leaves out the targets of a library's interface, since Runnable.run would lead to every task of the application.
func (w *Waits) ownTargets(call *program.Call) []*program.Method {
	if len(call.Declared) == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(call.Targets), func(m *program.Method) bool {
		// Spring's proxy does not see the calls that an object makes on itself.
		_, onItself := call.Receiver.(*program.This)
		return m.Kind == program.Lambda || w.async && !onItself && (m.Annotated("Async") || slices.Contains(m.Class.Annotations, "Async"))
	})
}

// runsAfterCommit reports whether a listener runs when the container has committed, and so has ended the operation.
func runsAfterCommit(listener *program.Method) bool {
	return listener.Annotated("TransactionalEventListener") && !strings.Contains(listener.Class.File.Text, "BEFORE_COMMIT")
}

// maxForwarding is how many methods of the application may hand a function on before one calls it.
const maxForwarding = 3

// callsArgument reports whether a call runs the function in one of its arguments before it returns.
func (w *Waits) callsArgument(call *program.Call, i, depth int) bool {
	if len(call.Declared) == 0 {
		op := w.cl.Effect(call).Op
		// A container only keeps a function that it gets as an element.
		return (op == Stores && takesFunction(call, i)) || op == RunTemplate || call.Owner.IsA(callingTypes...)
	}
	return depth > 0 && slices.ContainsFunc(w.ownTargets(call), func(m *program.Method) bool {
		isParameter := func(e program.Expr) bool {
			local, ok := e.(*program.Local)
			return ok && i < len(m.Params) && local.Var == m.Params[i]
		}
		return slices.ContainsFunc(m.Calls, func(inner *program.Call) bool {
			at := slices.IndexFunc(inner.Args, isParameter)
			return isParameter(inner.Receiver) || at >= 0 && w.callsArgument(inner, at, depth-1)
		})
	})
}

// functionBodies returns the code of a lambda or an anonymous class, also through a variable that has no other value.
func functionBodies(e program.Expr) []*program.Method {
	if local, ok := e.(*program.Local); ok && len(local.Var.Assigned) == 1 {
		e = local.Var.Assigned[0]
	}
	if creation, ok := e.(*program.Call); ok && creation.IsNewOfOurs() && creation.Owner.Class.Anonymous {
		return creation.Owner.Class.Methods
	}
	return bodiesOf(e)
}

// waitAt returns the wait that a call is, if it is one.
func waitAt(call *program.Call) (model.Wait, bool) {
	owner, table := provider(call), waitTable
	switch {
	case len(call.Declared) > 0:
		return model.Wait{Kind: model.CallsNetwork, Call: call.Owner.Name + "." + call.Name, Position: call.Position}, isRemote(call)
	case len(call.Overloads) > 0 && call.Overloads[0].Declarer.Qualified == "java.lang.Object":
		owner = call.Overloads[0].Declarer.Type()
	case call.Name == program.ConstructorName && len(call.Args) < 2:
		return model.Wait{}, false // a socket that is given no host and port does not connect
	case !owner.Known():
		source := untypedSource(call)
		if source == nil {
			return model.Wait{}, false
		}
		owner, table = source.Owner, chainedWaitTable
	}
	for _, t := range owner.Supertypes() {
		for _, qualified := range t.QualifiedNames() {
			if kind, ok := table[rowKey{qualified, call.Name}]; ok && t.Class == nil {
				name := owner.Name + "." + call.Name
				if call.Name == program.ConstructorName {
					name = "new " + owner.Name
				} else if !call.Owner.Known() {
					name = call.Name
				}
				return model.Wait{Kind: kind, Call: name, Position: call.Position}, true
			}
		}
	}
	return model.Wait{}, false
}

func isRemote(call *program.Call) bool {
	c := call.Owner.Class
	return c != nil && c.Interface && call.Declared[0].Body == nil && slices.ContainsFunc(c.Annotations, func(name string) bool {
		return c.File.TypeNamed(name).IsA(remoteInterfaces...)
	})
}
