// Package library is the one seam between the analysis of Java and the libraries that reach a database.
// It maps each call to one of a few operations, and the data-flow analysis knows only those.
package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// Op is what a call does with the database.
type Op uint8

// The operations.
const (
	// None is a call that has nothing to do with the database.
	None Op = iota
	// Ignore is a call on a database object that changes nothing of interest.
	Ignore
	// Open obtains a connection, and Borrow fetches one that a caller may have opened.
	Open
	CurrentConnection
	// AutoCommit begins a transaction if its argument is false.
	AutoCommit
	Commit
	Rollback
	Close
	// Prepare makes a statement of the receiving connection, with the text in argument Text if there is one.
	Prepare
	// Bind gives the placeholder that argument 0 numbers the value of argument 1.
	Bind
	// Execute runs the receiving statement, or the text in argument Text.
	Execute
	// RunWrapper prepares the text in argument Text, binds the arguments from Values on, and executes.
	RunWrapper
	// RunTemplate has a library run a statement, as Request describes.
	RunTemplate
	// RunMapper runs the statements of a MyBatis mapper's method, or those that argument Text names.
	RunMapper
	// BindParams gives the receiving statement values: a name or number and a value, or only values.
	BindParams
	// NewInsert, Shape and Insert make, configure and run an INSERT that a library builds.
	NewInsert
	ConfigureInsert
	ExecuteInsert
	// UpdateColumn gives a column of a result a new value, and Change updates, inserts or deletes its row.
	UpdateColumn
	WriteRow
	// GeneratedKeys returns the ids that the receiving statement made.
	GeneratedKeys
	// CurrentResult leads from a statement to its result, and Producer back.
	CurrentResult
	ResultStatement
	// ReadColumn reads the column that argument 0 names from a result, and TakeAll any column.
	ReadColumn
	ReadAnyColumn
	// Unwrap returns its receiver, and Quote stands for the text in argument Text.
	Unwrap
	WrapText
	// GetSession returns the HTTP session of the operation.
	GetSession
	// Parameter and Attribute read an input that argument 0 names, and SetAttribute may change one.
	Parameter
	Attribute
	SetAttribute
	// Unsupported reaches the database in a way that is not modelled. Text is its SQL, if it has any.
	Unsupported
)

// NoArgument is the Text or Values of a call that has none.
const NoArgument = -1

// Effect describes a call.
type Effect struct {
	Op           Op
	Text, Values int
	// Form is how Bind sends an input whose own type is not known. Exact is unset if it may change the value.
	Form  sqltext.Form
	Exact bool
	// Converts is set if the driver is told another type, which only an integer survives.
	Converts bool
	// Null is set for a Bind of NULL, and NotNull for one that cannot send it.
	Null, NotNull bool
	// Template belongs to Send.
	Template TemplateArgs
	// Obstacle says why a call is Unsupported.
	Obstacle sqltext.Obstacle
}

func effectOf(op Op) Effect { return Effect{Op: op, Text: NoArgument, Values: NoArgument} }

// RunsSQL reports whether the call sends a statement to the database.
func (e Effect) RunsSQL() bool {
	return slices.Contains([]Op{Execute, RunWrapper, RunTemplate, RunMapper, ExecuteInsert, WriteRow, Unsupported}, e.Op)
}

// Classifier classifies the calls of one program.
type Classifier struct {
	wrappers []model.Wrapper
	// hasMapperXML reports whether an XML file implements the interface with that qualified name.
	hasMapperXML func(string) bool
	// usesMapperFramework is set if the program uses a framework that could implement a mapper.
	usesMapperFramework bool
	// mapperInterfaces are those of the program that a framework may implement.
	mapperInterfaces []*program.Class
	cache            map[*program.Call]Effect
}

// NewClassifier returns the API for a program with the given wrappers and MyBatis namespaces.
func NewClassifier(wrappers []model.Wrapper, hasMapperXML func(namespace string) bool) *Classifier {
	return &Classifier{wrappers: wrappers, hasMapperXML: hasMapperXML, cache: map[*program.Call]Effect{}}
}

// Effect classifies a call by what the sources alone show.
func (a *Classifier) Effect(call *program.Call) Effect {
	e, ok := a.cache[call]
	if !ok {
		e = a.classify(call)
		a.cache[call] = e
	}
	return e
}

// EffectOn classifies a call whose receiver turned out to have a role that its static type did not show.
func (a *Classifier) EffectOn(call *program.Call, role Role) Effect {
	if role != Other && len(call.Declared) == 0 && RoleOf(call.Owner) == Other {
		return role.effect(call)
	}
	return a.Effect(call)
}

func (a *Classifier) classify(call *program.Call) Effect {
	for _, w := range a.wrappers {
		if Matches(w, call) {
			return wrapped(w, call)
		}
	}
	role := RoleOf(call.Owner)
	if !call.Owner.Known() {
		role = guessRole(call)
	}
	// A class of the application may implement JDBC and add methods of its own.
	if e := role.effect(call); e.Op != None && (e.Op != Ignore && role < Template || len(call.Declared) == 0) {
		return e
	}
	fallback := otherCall
	if len(call.Declared) > 0 || call.Kind == program.New && call.Owner.Class != nil {
		fallback = a.mapperCall
	}
	if e := fallback(call); e.Op != None {
		return e
	}
	return a.untypedMapperCall(call)
}

// Matches reports whether a wrapper describes the call.
func Matches(w model.Wrapper, call *program.Call) bool {
	class, creates := strings.CutPrefix(w.Call, "new ")
	if !creates {
		dot := strings.LastIndexByte(class, '.')
		if class[dot+1:] != call.Name {
			return false
		}
		class = class[:max(dot, 0)]
	}
	if creates != (call.Kind == program.New) {
		return false
	}
	class = strings.TrimSpace(class)
	return slices.ContainsFunc(call.Owner.Supertypes(), func(t program.Type) bool {
		if t.Class != nil {
			return strings.HasSuffix("."+t.Class.Qualified, "."+class)
		}
		return strings.HasSuffix("."+class, "."+t.Name) || !creates && !t.Known()
	})
}

func wrapped(w model.Wrapper, call *program.Call) Effect {
	e := effectOf(RunWrapper)
	argument := w.SQL
	switch {
	case w.Text != nil:
		e.Op, argument = WrapText, w.Text
	case RoleOf(call.Type()) == Statement:
		e.Op = Prepare
	}
	if argument == nil || *argument >= len(call.Args) {
		return unsupported("the call has no argument for the SQL that its wrapper describes", NoArgument)
	}
	e.Text = *argument
	if w.ValuesFrom != nil {
		e.Values = *w.ValuesFrom
	}
	return e
}

func unsupported(cause string, text int) Effect {
	return Effect{Op: Unsupported, Text: text, Values: NoArgument, Obstacle: sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: cause}}
}

// ImplementsAPI reports whether a method only implements a database API, as a pool's or a proxy's
// methods do. The calls of that API stand for it.
func ImplementsAPI(m *program.Method) bool {
	t := m.Class.Type()
	if m.Name == "invoke" && isSubtype(t, "InvocationHandler") {
		forwards := func(call *program.Call) bool {
			return call.Name == "invoke" && len(call.Args) > 0 && RoleOf(call.Args[0].Type()) != Other
		}
		return slices.ContainsFunc(m.Calls, forwards) &&
			!slices.ContainsFunc(m.Calls, func(call *program.Call) bool { return RoleOf(call.Owner).effect(call).RunsSQL() })
	}
	args := make([]program.Expr, len(m.Params))
	for i, v := range m.Params {
		args[i] = &program.Local{Var: v}
	}
	if RoleOf(t) >= Template {
		return false
	}
	op := RoleOf(t).effect(&program.Call{Owner: t, Name: m.Name, Args: args}).Op
	return m.Kind == program.Ordinary && op != None && op != Ignore
}

// isSubtype reports whether the type or one of its supertypes is a library's type with one of the names.
func isSubtype(t program.Type, names ...string) bool {
	return slices.ContainsFunc(t.Supertypes(), func(a program.Type) bool { return a.Named(names...) })
}
