package flow

// A call is inlined: the callee's body is interpreted on the caller's state, with the values of the
// arguments. That makes the analysis context-sensitive, which a helper such as
//
//	ResultSet query(String sql, Object... values) { ... }
//
// needs, because its SQL and its placeholders differ at each call. Each chain of calls from the root has its
// own frame, and so its own abstract objects.
//
// run.call evaluates the operands, and hands a database operation to its model. For any other call it finds
// the targets, by the receiver's exact class if that is known and by the call graph if not. run.invoke then
// inlines each target or, past a budget, replaces it by its side effects and its summary. A recursive call is
// inlined again only with widened arguments, so the recursion ends.

import (
	"slices"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// frame is a method in one calling context. It is kept after the call returns, so that the same call in
// a later round of a loop has the same abstract objects.
type frame struct {
	method *program.Method
	parent *frame
	// call is nil for the root, for a callback that a library runs at some unknown point, and for a widened recursive call.
	call  *program.Call
	depth int
	// nonSQLDepth counts the frames of methods that touch no SQL, from this one outwards. It is 0
	// if this one touches SQL or is the root.
	nonSQLDepth int
	// largeDepth counts the methods with large call trees among its own and its callers'.
	largeDepth int
	// coversRecursion is set if the frame stands for all deeper recursive calls.
	coversRecursion bool
	// this and args are those of the invocation in progress.
	this value
	args []value

	children map[callKey]*frame
	// objects has the recent object of each allocation site in the method.
	objects map[program.Expr]*object
	// results has the columns that are read from the result sets of each call in the method.
	results map[*program.Call]*resultColumns
}

type callKey struct {
	call   *program.Call
	method *program.Method
}

// child returns the frame in which a call runs a method.
func (f *frame) child(call *program.Call, m *program.Method) *frame {
	key := callKey{call, m}
	if f.children[key] == nil {
		if f.children == nil {
			f.children = map[callKey]*frame{}
		}
		f.children[key] = &frame{method: m, parent: f, call: call, depth: f.depth + 1}
	}
	return f.children[key]
}

// active returns the innermost invocation of a method that is in progress.
func (f *frame) active(m *program.Method) *frame {
	for f != nil && f.method != m {
		f = f.parent
	}
	return f
}

// constructs reports whether a constructor of the object is in progress.
func (f *frame) constructs(o *object) bool {
	for ; f.method != nil; f = f.parent {
		if f.method.Kind == program.Constructor && f.this.any(func(a alt) bool { return a.object == o }) {
			return true
		}
	}
	return false
}

// variable returns the cell of a variable of the current method. All frames of a method share its cells. That
// is safe because a method is active twice only under recurse, which restores the state afterwards.
func (r *run) variable(v *program.Var) cell {
	key := variableKey{r.frame.method, v}
	c, ok := r.variables[key]
	if !ok {
		c = r.newCell(nil)
		r.variables[key], r.locals[key.method] = c, append(r.locals[key.method], c)
	}
	return c
}

// variableKey tells a lambda's copy of a variable from the original.
type variableKey struct {
	method   *program.Method
	variable *program.Var
}

// setVariable assigns a variable. Only a catch in the same method can see the variable, so the new
// value is added to r.thrown only if the innermost try is in this frame.
func (r *run) setVariable(v *program.Var, to value) {
	if r.tryFrame == r.frame {
		r.set(r.variable(v), to)
	} else {
		r.state = r.state.with(r.variable(v), to)
	}
}

// call interprets a call of any kind.
func (r *run) call(call *program.Call) value {
	var receiver value
	if call.Receiver != nil {
		receiver = r.eval(call.Receiver)
	}
	args := make([]value, len(call.Args))
	for i, arg := range call.Args {
		args[i] = r.eval(arg)
	}
	// A call on null throws. A field that looks null may have been injected, so its SQL still counts.
	receiver = receiver.without(null)
	if len(receiver) == 0 && call.Receiver != nil {
		if _, local := call.Receiver.(*program.Local); local && library.RoleOf(call.Owner) == library.Statement {
			return unknown(call.Type())
		}
		receiver = unknown(call.Owner)
	}
	return r.advised(call, receiver, args)
}

// apply interprets a call whose operands have been evaluated.
func (r *run) apply(call *program.Call, receiver value, args []value) value {
	effect := r.sites.EffectOn(call, receiver.role())
	if effect.RunsSQL() || r.sites.Effect(call).RunsSQL() {
		r.result.Visited[call] = true
	}
	// The application's own wrapper of a request or a session may return anything, so its code is interpreted.
	wrapsRequest := effect.Op >= library.GetSession && effect.Op <= library.Attribute && receiver.any(func(a alt) bool { return a.is(instance) && a.object.class != nil })
	if effect.Op > library.None && !wrapsRequest {
		defer r.runCallbacks(call, withReceiver(call, receiver, args))
		// The application's subclass of a template may send more than the model has.
		if effect.Op == library.RunTemplate && len(call.Targets) > 0 {
			before := r.state
			r.escape(r.invokeAny(call, targetsOn(call.Targets, receiver), args), mayRetain)
			r.state = r.join(before, r.state)
		}
		return r.databaseCall(call, effect, receiver, args)
	}
	switch {
	case r.sites.IsDeclaredHarmless(call):
		return r.libraryCall(call, receiver, args)
	case call.IsNewOfOurs():
		return r.construct(call, receiver, args)
	case call.Kind == program.Virtual:
		return r.dispatch(call, receiver, args)
	case len(call.Targets) == 0:
		return r.libraryCall(call, receiver, args)
	}
	return r.invokeAny(call, targetsOn(call.Targets, receiver), args)
}

// target is a body with the receivers that it may run on. One without a method is a library's.
type target struct {
	method *program.Method
	this   value
}

func targetsOn(methods []*program.Method, this value) []target {
	targets := make([]target, len(methods))
	for i, m := range methods {
		targets[i] = target{m, this}
	}
	return targets
}

// dispatch finds the bodies of a virtual call by what is known of each receiver.
func (r *run) dispatch(call *program.Call, receiver value, args []value) value {
	var targets []target
	add := func(m *program.Method, this value) {
		i := -1
		if len(receiver) > 1 {
			i = slices.IndexFunc(targets, func(t target) bool { return t.method == m })
		}
		if i < 0 {
			i, targets = len(targets), append(targets, target{method: m})
		}
		targets[i].this = join(targets[i].this, this)
	}
	for i, a := range receiver {
		this := receiver[i : i+1 : i+1]
		bodies, exact := r.resolveTargets(call, a)
		if !exact && this.dependsOnCaller() && slices.ContainsFunc(bodies, r.isCallback) {
			r.result.UsesCallerObject = true
		}
		for _, m := range bodies {
			add(m, this)
		}
		if len(bodies) == 0 || !exact && r.sites.Effect(call).Op != library.None {
			add(nil, this)
		}
	}
	return r.invokeAny(call, targets, args)
}

// isCallback reports whether the body is one that a caller writes in place, and runs SQL.
func (r *run) isCallback(m *program.Method) bool {
	return (m.Kind == program.Lambda || m.Class.Anonymous) && m.Parent != nil && m.Parent.Kind != program.Initialiser && r.sites.RunsSQL(m)
}

// resolveTargets returns the bodies that a virtual call may run on one receiver. exact is set if the receiver
// decided that, and unset if they are the call graph's.
func (r *run) resolveTargets(call *program.Call, receiver alt) (bodies []*program.Method, exact bool) {
	switch o := receiver.object; {
	case receiver.is(closure) && call.Functional():
		for _, m := range o.variants {
			if len(m.Params) == len(call.Args) {
				bodies = append(bodies, m)
			}
		}
		return bodies, true
	case receiver.is(instance) && o.class != nil:
		bodies = r.engine.program.Applicable(o.class, call)
		if len(bodies) > 0 || len(call.Declared) == 0 && call.Owner.Class == nil {
			return bodies, true
		}
	case receiver.kind == text, receiver.kind == integer, receiver.is(builder), receiver.is(array), receiver.is(list), receiver.is(dictionary):
		return nil, true
	}
	return call.Targets, false
}

// invokeAny runs each target from the same state, and joins the states and the results. A target that touches
// no SQL is not inlined if the call has very many, or if it is one of several that implement a library's
// method.
func (r *run) invokeAny(call *program.Call, targets []target, args []value) value {
	entry := r.state
	var exit *state
	var v value
	implementsLibrary := call.Kind == program.Virtual && len(call.Declared) == 0 && call.Owner.Known()
	tooMany := len(targets) > r.budgets.NonSQLTargets || implementsLibrary && len(targets) > 1
	for _, t := range targets {
		r.state = entry
		switch {
		case t.method == nil:
			v = join(v, r.libraryCall(call, t.this, args))
		case !r.sites.TouchesSQL(t.method) && tooMany:
			r.useSummary(t.method, args)
			v = join(v, r.skipCall(t.method, t.this, args))
		default:
			v = join(v, r.invoke(call, t.method, t.this, args))
		}
		exit = r.join(exit, r.state)
	}
	r.state = exit
	return v
}

// invoke inlines a call if the budget allows, and otherwise applies its side effects and counts the SQL of
// its summary.
func (r *run) invoke(call *program.Call, m *program.Method, this value, args []value) value {
	for _, a := range this {
		if a.is(closure) {
			r.called[a.object.allocSite] = true
		}
	}
	switch active := r.frame.active(m); {
	case m.Broken: // its calls were lowered as far as they could be, and their SQL counts
	case !r.sites.TouchesSQL(m):
		if active == nil && r.shouldInlineNonSQL(m) {
			return r.inline(call, m, this, args)
		}
	case !r.shouldInline(m, this, args), active != nil && r.engine.hasLargeCallTree(m):
	case active != nil:
		return r.recurse(call, active, this, args)
	default:
		return r.inline(call, m, this, args)
	}
	r.useSummary(m, args)
	return r.skipCall(m, this, args)
}

// recurse stands for a call of a method that is in progress. It applies the call's side effects, and inlines
// the body once more to count the SQL of all deeper calls. There an argument that is handed on unchanged
// keeps its value, and any other may also be untracked. Once the frame in progress covers the arguments,
// nothing is inlined.
func (r *run) recurse(call *program.Call, active *frame, this value, args []value) value {
	m := active.method
	result := r.skipCall(m, this, args)
	covered := active.coversRecursion
	widened := slices.Clone(r.packVarargs(call, m, args))
	for i, v := range widened {
		widened[i] = active.args[i]
		if v.any(func(a alt) bool { return !active.args[i].covers(a) }) && !active.args[i].has(untracked) {
			widened[i], covered = join(v, one(alt{kind: untracked})), false
		}
	}
	if !covered {
		r.runAndDiscard(func() {
			r.frame.child(nil, m).coversRecursion = true
			r.escape(r.inline(nil, m, join(this, one(alt{kind: untracked})), widened), mayRetain)
		})
	}
	return result
}

// packVarargs gathers variable arguments into their array. If the static types do not tell whether the last
// argument is that array already, its value decides.
func (r *run) packVarargs(call *program.Call, m *program.Method, args []value) []value {
	if call == nil || !m.Varargs {
		return args
	}
	fixed := len(m.Params) - 1
	spreads, passes := m.Spreads(call.Args)
	if !spreads && !passes {
		last := args[fixed]
		spreads = !last.any(func(a alt) bool {
			return a.is(array) || a.kind == untracked || a.kind == data && !a.number || a.kind == input && a.form == sqltext.AnyForm
		})
		if !spreads && last.any(func(a alt) bool { return !a.is(array) }) {
			r.escape(last, mayRetain)
			return append(slices.Clip(args[:fixed]), untrackedValue(program.Type{}, last.dependsOnCaller()))
		}
	}
	if !spreads {
		return args
	}
	return append(slices.Clip(args[:fixed]), r.sequence(r.engine.secondSite(call), array, args[fixed:]))
}

// secondSite returns the allocation site of a second object that a call creates. The call itself is that of
// the first.
func (e *Engine) secondSite(call *program.Call) program.Expr {
	if e.secondSites[call] == nil {
		e.secondSites[call] = &program.Array{}
	}
	return e.secondSites[call]
}

// inline interprets a method's body in a child frame, and returns its result. If the body always throws, the
// caller goes on from the state before the call, so that the SQL after it still counts.
func (r *run) inline(call *program.Call, m *program.Method, this value, args []value) value {
	args = r.packVarargs(call, m, args)
	caller, jumps, before := r.frame, r.jumps, r.state
	f := caller.child(call, m)
	f.this, f.args, f.nonSQLDepth = this, args, 0
	if !r.sites.TouchesSQL(m) && caller.method != nil {
		f.nonSQLDepth = caller.nonSQLDepth + 1
	}
	f.largeDepth = caller.largeDepth
	if f.nonSQLDepth == 0 && r.engine.hasLargeCallTree(m) {
		f.largeDepth++
	}
	r.frame, r.jumps = f, nil
	r.state = r.state.without(r.locals[m]) // a recursive call must not see those of its caller
	r.restoreCaptures(f)
	for i, p := range m.Params {
		if p.Type.Named("float", "double") {
			r.setVariable(p, unknown(p.Type))
		} else {
			r.setVariable(p, args[i])
		}
	}
	r.exec(m.Body)
	var result value
	if r.state == nil {
		r.state = before
	} else {
		result = r.get(r.state, r.variable(m.Result))
	}
	r.state = r.state.without(r.locals[m])
	r.frame, r.jumps = caller, jumps
	return result
}
