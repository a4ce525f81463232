package rwset

// This file analyses procedures, functions and triggers by inlining them.
//
// Control flow is ignored: every statement of a body counts as run, and its accesses are added to those of the
// calling statement. A parameter stands for its argument, unless the body may assign it. A local variable is
// unknown. In a trigger, OLD and NEW stand for the columns of the changed row, and the condition on that row is
// added to every access of the body. With
//
//	CREATE TRIGGER count_item AFTER INSERT ON items FOR EACH ROW
//		UPDATE orders SET n = n + 1 WHERE id = NEW.order_id
//
// an INSERT of an item whose order_id is the input x also writes orders.n where id = x.
//
// A recursive call is inlined once more, with unknown arguments. That run covers all deeper ones, so the
// inlining ends there. A body that is not understood makes the whole calling statement unknown.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// frame is one inlined call of a routine or trigger.
type frame struct {
	routine *schema.Routine
	caller  *frame
	// arguments has the parameters that keep the value which they were given.
	arguments map[*sqltext.Variable]operand
	// oldRow and newRow are a trigger's OLD and NEW, by column name.
	oldRow, newRow map[string]operand
	// summary is set for a recursive call. Its arguments and rows are unknown, so it stands for all deeper
	// calls.
	summary bool
}

// variable returns the value of a routine's variable, or of a field of OLD or NEW. It returns false for any
// other name.
func (st *statement) variable(name *ast.ColumnName) (operand, bool) {
	if st.variables == nil {
		return operand{}, false
	}
	trigger := st.frame.routine.Kind == schema.TriggerBody && name.Schema.L == ""
	switch record := st.variables[name.Table.L]; {
	case name.Table.L == "":
		v := st.variables[name.Name.L]
		return st.frame.arguments[v], v != nil
	case record != nil && record.Record:
		return operand{}, true
	case trigger && name.Table.L == "old":
		return st.frame.oldRow[name.Name.L], true
	case trigger && name.Table.L == "new":
		return st.frame.newRow[name.Name.L], true
	}
	return operand{}, false
}

// call analyses CALL.
func (st *statement) call(n *ast.FuncCallExpr) {
	if changesRows(st.execution.Cursor) {
		st.fail(model.Routine, "rows are changed through the result of a procedure")
	}
	s := &scope{}
	for _, argument := range n.Args {
		pushDownAll(st.readColumns(argument, s), sat.True())
	}
	if !st.invoke(schema.Procedure, n, s) {
		st.fail(model.Routine, "the schema has no procedure "+n.FnName.O)
	}
}

// invoke analyses the body of a procedure or function, and reports whether the schema has it.
func (st *statement) invoke(kind schema.RoutineKind, n *ast.FuncCallExpr, s *scope) bool {
	routine := st.set.schema.Routine(kind, n.FnName.L)
	if routine == nil || systemDatabases[n.Schema.L] {
		return false
	}
	f := &frame{routine: routine, arguments: map[*sqltext.Variable]operand{}}
	if len(n.Args) == len(routine.Parameters) {
		for i, p := range routine.Parameters {
			if !p.Assigned {
				argument := st.operand(n.Args[i], s)
				if kind == schema.Function {
					argument = argument.withoutColumn() // a column has another value in each call
				}
				f.arguments[p.Variable] = passedAs(p.Type, argument)
			}
		}
	}
	st.run(f, sat.True())
	return true
}

// passedAs returns what is known of an argument after it is converted to the type of its parameter.
func passedAs(tp schema.Type, o operand) operand {
	domain := tp.Domain()
	if domain == "" || o.castTo != "" && o.castTo != domain || o.column != nil && o.column.Type.Domain() != domain {
		return operand{}
	}
	o = storedAs(&schema.Column{Type: tp}, o)
	o.castTo = domain
	return o
}

// run inlines the body of a routine or trigger that runs only for rows which meet the context.
func (st *statement) run(f *frame, context sat.Cond) {
	st.ranRoutine = true
	if f.routine.Err != nil {
		st.fail(model.Routine, fmt.Sprintf("%v was not understood (%v)", f.routine, f.routine.Err))
		return
	}
	for outer := st.frame; outer != nil; outer = outer.caller {
		if outer.routine == f.routine {
			if outer.summary {
				return
			}
			f = &frame{routine: f.routine, summary: true}
		}
	}
	f.caller = st.frame
	for _, step := range f.routine.Steps {
		parses, err := st.set.parse(step.Tokens)
		if err != nil {
			cause := fmt.Sprintf("%v has a %v", f.routine, err)
			st.step(f, step, context, func(inner *statement) {
				inner.unparsedStep = cause
				if !inner.wholeTables(step.Tokens) {
					inner.fail(model.Routine, cause)
				}
			})
			continue
		}
		for _, parsed := range parses {
			for _, node := range parsed.Statements {
				st.step(f, step, context, func(inner *statement) {
					inner.clauses = parsed.Clauses[node]
					inner.analyse(node)
				})
			}
		}
	}
}

// step has one statement of a body analysed, and adds its accesses and failures to the calling statement.
func (st *statement) step(f *frame, step sqltext.Step, context sat.Cond, analyse func(inner *statement)) {
	st.steps++
	if st.steps > maxRows {
		st.fail(model.Routine, fmt.Sprintf("its routines and triggers run more than %d statements", maxRows))
	}
	if st.obstacle.Code == model.Routine {
		return
	}
	inner := statement{
		set: st.set, execution: sqltext.Execution{Text: sqltext.Template{Text: step.Tokens.String()}, Position: st.execution.Position},
		frame: f, variables: step.Variables, serial: st.serial, steps: st.steps,
	}
	if inner.variables == nil {
		inner.variables = sqltext.Variables{}
	}
	analyse(&inner)
	st.unparsedStep = cmp.Or(st.unparsedStep, inner.unparsedStep)
	if inner.mismatch != "" {
		inner.coarsen()
		st.noteMismatch("%s", fmt.Sprintf("in %v, %s", f.routine, inner.mismatch))
	}
	st.serial, st.steps = inner.serial, inner.steps
	switch inner.obstacle.Code {
	case "":
	case model.Routine:
		st.fail(model.Routine, inner.obstacle.Cause)
	default:
		st.fail(model.Routine, fmt.Sprintf("in %v, %s", f.routine, inner.obstacle.Cause))
	}
	for _, a := range inner.accesses {
		a.cond, a.via = sat.And(a.cond, context), cmp.Or(a.via, "the "+string(f.routine.Kind)+" "+f.routine.Name)
		st.record(a)
	}
}

// setByTriggers lists the columns of the new row that a table's triggers may overwrite.
func setByTriggers(t *schema.Table, event schema.Event) []string {
	var columns []string
	for _, trigger := range t.Triggers {
		for _, name := range trigger.SetsNew {
			if trigger.Event == event && t.Column(name) != nil {
				columns = append(columns, name)
			}
		}
	}
	return columns
}

// withTriggers adds to an update what its triggers store in the new row.
func (c change) withTriggers() change {
	set := setByTriggers(c.row.table, schema.OnUpdate)
	if len(set) == 0 || len(c.cascade) > 0 {
		return c
	}
	values := assignment{}
	for column, o := range c.values {
		if !slices.Contains(set, column.Name) {
			values[column] = o
		}
	}
	c.columns, c.values = slices.Concat(c.columns, set), values
	c.unchanged = slices.DeleteFunc(slices.Clone(c.unchanged), func(name string) bool { return slices.Contains(set, name) })
	return c
}

// fireTriggers inlines the triggers that a change fires. A cascade fires none, as in MySQL. For an insert, the
// change's row is the new one. For an update, modified lists the columns in which NEW may differ from OLD.
func (st *statement) fireTriggers(event schema.Event, c change, modified []string) {
	t := c.row.table
	for _, trigger := range t.Triggers {
		if trigger.Event != event || len(c.cascade) > 0 {
			continue
		}
		f := &frame{routine: trigger.Routine, oldRow: map[string]operand{}, newRow: map[string]operand{}}
		for _, column := range t.Columns {
			o := c.row.column(column.Name)
			f.oldRow[column.Name] = o
			switch {
			case column.Generated, column.AutoIncrement && event == schema.OnInsert && trigger.Before:
				// The database may not have computed the value yet, so NEW is unknown.
			case trigger.Before && slices.Contains(setByTriggers(t, event), column.Name):
				// A trigger assigns it, so NEW may hold one value and then another.
			case slices.Contains(modified, column.Name):
				f.newRow[column.Name] = passedAs(column.Type, c.values[column])
			default:
				f.newRow[column.Name] = o
			}
		}
		if read := fieldsRead(trigger, t); event != schema.OnInsert && len(read) > 0 {
			st.lookUp(c.row, read, c.cond, "the trigger "+trigger.Name)
		}
		st.run(f, c.cond)
	}
}

// fieldsRead lists the columns that a trigger takes from OLD or NEW.
func fieldsRead(trigger schema.Trigger, t *schema.Table) []string {
	var columns []string
	for _, step := range trigger.Steps {
		for i, token := range step.Tokens {
			column := t.Column(step.Tokens.At(i + 2).Name())
			if (token.Name() == "old" || token.Name() == "new") && step.Tokens.At(i+1).Is(".") && column != nil {
				columns = append(append(columns, column.Name), column.Sources...)
			}
		}
	}
	return columns
}
