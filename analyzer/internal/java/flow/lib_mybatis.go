package flow

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/internal/mybatis"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// mapperArgs are the arguments of a MyBatis statement. params is nil if it is called by its id.
type mapperArgs struct {
	call   *program.Call
	params []*program.Var
	values []operand
}

// mapperCall runs the statements that MyBatis has for a call.
func (r *run) mapperCall(call *program.Call, effect library.Effect, values []operand) {
	r.result.UsesSharedConnection = true
	for _, v := range values {
		if len(call.Listeners) > 0 { // the statement's expressions run before its values are read
			r.escape(v.value, mayRetain)
			r.runOnUnknown(call.Listeners)
		}
	}
	args := mapperArgs{call: call, values: values}
	var statements []mybatis.Statement
	if effect.Text == library.NoArgument {
		args.params, statements = call.Declared[0].Params, r.engine.statementsOf(call)
	} else if id, ok := values[0].only(text); ok {
		dot := strings.LastIndexByte(id.text, '.')
		args.values, statements = values[1:min(2, len(values))], r.engine.Mappers.Statements(id.text[:max(dot, 0)], id.text[dot+1:])
	}
	if len(statements) == 0 {
		r.result.TextFromCaller = r.result.TextFromCaller || effect.Text != library.NoArgument && values[0].dependsOnCaller()
		statements = []mybatis.Statement{{Obstacle: "no mapper file or annotation that is analysed has the statement of " + call.Name, Position: call.Position}}
	}
	for _, s := range statements {
		if s.Obstacle != "" {
			r.record(sqltext.Execution{Text: template(codeHole), Obstacle: sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: s.Obstacle}, Position: s.Position}, allColumns)
		}
		// A key may be assigned before the statement as well as by it.
		for _, property := range s.KeyProperties {
			r.assignKey(args, property)
		}
		for _, pieces := range s.Variants {
			r.runVariant(args, pieces, s.Position)
		}
	}
	for _, v := range values {
		r.escapeCallbacks(v.value)
		if len(args.params) > 0 && library.MayAssignKeys(call.Declared[0]) {
			r.escape(v.value, mayMutate)
		}
	}
}

// statementsOf returns the statements of a mapper's method, from XML or from its annotation. There are none
// if they are not known.
func (e *Engine) statementsOf(call *program.Call) []mybatis.Statement {
	m := call.Declared[0]
	annotation := library.StatementAnnotation(m)
	if annotation == "" {
		// The object may be a mapper of any interface that inherits the method.
		var found []mybatis.Statement
		for _, c := range e.program.Classes {
			if c.Interface && call.Owner.Class != nil && c.Extends(call.Owner.Class) {
				found = append(found, e.Mappers.Statements(c.Qualified, m.Name)...)
			}
		}
		// One with no statement of its own takes that of an interface on the way to the declaring one.
		if owner := call.Owner.Class; owner != nil && e.Mappers.Statements(owner.Qualified, m.Name) == nil {
			for _, c := range e.program.Classes {
				if c != owner && owner.Extends(c) && c.Extends(m.Class) {
					found = append(found, e.Mappers.Statements(c.Qualified, m.Name)...)
				}
			}
		}
		return found
	}
	if !library.RunsOnlyItsAnnotation(m) {
		return nil
	}
	var parts []string
	for _, expr := range m.AnnotationValues[annotation] {
		part, ok := e.Constant(m, expr)
		if !ok {
			return nil
		}
		parts = append(parts, part)
	}
	return []mybatis.Statement{e.Mappers.Annotation(m.Class.Qualified, strings.Join(parts, " "), m.Position)}
}

// runVariant records one variant of a statement's dynamic SQL, with the arguments pasted and bound.
func (r *run) runVariant(args mapperArgs, pieces []mybatis.Piece, at model.Position) {
	texts := textValue("")
	var bound [][]sqltext.Value
	for _, piece := range pieces {
		next := textValue("?")
		switch piece.Kind {
		case mybatis.Literal:
			next = textValue(piece.Text)
		case mybatis.Pasted:
			next = r.stringify(r.argument(args, piece.Property))
			if r.engine.Mappers.Configures(piece.Property, r.engine.Properties) {
				next = textValue(codeHole) // the configuration's value is pasted in when the mapper is loaded
			}
		case mybatis.Bound:
			bound = append(bound, r.scalarValues(r.argument(args, piece.Property).value))
		default:
			bound = append(bound, nil)
		}
		texts = concat(texts, next)
	}
	for _, t := range texts {
		x := sqltext.Execution{Text: template(t.text), Position: at}
		if x.Text.Placeholders() == len(bound) {
			x.Bound = bound
		}
		r.record(x, allColumns)
	}
}

// find returns the argument that a path starts from, and the rest of the path.
func (a mapperArgs) find(path string) (operand, string, bool) {
	if len(a.values) == 1 && (a.params == nil || a.params[0].Alias == "") {
		if only := a.values[0]; formOf(only.t) != sqltext.AnyForm || only.t.Numeric() {
			return only, "", true // a lone scalar answers to any name
		}
		return a.values[0], path, true
	}
	name, rest, _ := strings.Cut(path, ".")
	i := slices.IndexFunc(a.params, func(p *program.Var) bool { return name == cmp.Or(p.Alias, p.Name) })
	// MyBatis also names the parameters param1, param2 and so on.
	digits, numbered := strings.CutPrefix(name, "param")
	n, err := strconv.Atoi(digits)
	if i < 0 && numbered && err == nil && !slices.ContainsFunc(a.params, library.IsUnnumbered) {
		i = n - 1
	}
	if i < 0 || i >= len(a.values) {
		return operand{}, "", false
	}
	return a.values[i], rest, true
}

// argument returns the value of a path such as order.id in a statement.
func (r *run) argument(args mapperArgs, path string) operand {
	from, rest, ok := args.find(path)
	switch {
	case !ok || strings.ContainsAny(path, "[( "):
		return operand{value: untrackedValue(program.Type{}, false)}
	case rest == "":
		return from
	}
	return operand{value: r.property(args.call, from, rest, 0)}
}

// assignKey makes the property that receives a generated key unknown. If it cannot be found, all arguments
// are havocked.
func (r *run) assignKey(args mapperArgs, path string) {
	from, rest, _ := args.find(path)
	for _, p := range r.engine.program.Properties(from.t) {
		if p.Name == rest && p.Field != nil {
			for _, setter := range from.t.Class.BodiesNamed("set" + strings.ToUpper(rest[:1]) + rest[1:]) {
				if len(setter.Params) == 1 && !setter.Varargs {
					before := r.state
					r.invoke(args.call, setter, from.value, []value{unknown(p.Type)})
					r.state = r.join(before, r.state)
				}
			}
			r.writeField(from.value, p.Field, unknown(p.Type))
			return
		}
	}
	for _, v := range args.values {
		r.escape(v.value, mayMutate)
	}
}
