package rwset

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

// frame is one run of a stored program.
type frame struct {
	routine *schema.Routine
	caller  *frame
	// arguments has the parameters that keep the value which they were given.
	arguments map[*sqltext.Variable]operand
	// old and fresh are a trigger's OLD and NEW, by column name.
	old, fresh map[string]operand
	// general is set if nothing is known of any of these, so that the run stands for every recursive one.
	general bool
}

// variable returns the value of a name that is no column: a variable, or a field of OLD or NEW.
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
		return st.frame.old[name.Name.L], true
	case trigger && name.Table.L == "new":
		return st.frame.fresh[name.Name.L], true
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
		pushAll(st.mention(argument, s), sat.True())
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
					argument = argument.plain() // a column has another value in each call
				}
				f.arguments[p.Variable] = passedAs(p.Type, argument)
			}
		}
	}
	st.run(f, sat.True())
	return true
}

// passedAs is an argument once it is converted to the type of its parameter.
func passedAs(tp schema.Type, o operand) operand {
	domain := tp.Domain()
	if domain == "" || o.only != "" && o.only != domain || o.column != nil && o.column.Type.Domain() != domain {
		return operand{}
	}
	o = storedAs(&schema.Column{Type: tp}, o)
	o.only = domain
	return o
}

// run adds the accesses of a stored program that runs only if the context holds.
func (st *statement) run(f *frame, context sat.Cond) {
	st.ranRoutine = true
	if f.routine.Err != nil {
		st.fail(model.Routine, fmt.Sprintf("%v was not understood (%v)", f.routine, f.routine.Err))
		return
	}
	for outer := st.frame; outer != nil; outer = outer.caller {
		if outer.routine == f.routine {
			if outer.general {
				return
			}
			f = &frame{routine: f.routine, general: true}
		}
	}
	f.caller = st.frame
	for _, step := range f.routine.Steps {
		readings, err := st.set.readings(step.Tokens)
		if err != nil {
			st.fail(model.Routine, fmt.Sprintf("%v has a %v", f.routine, err))
		}
		for _, parsed := range readings {
			for _, node := range parsed.Statements {
				st.step(f, step, node, parsed.Clauses[node], context)
			}
		}
	}
}

func (st *statement) step(f *frame, step sqltext.Step, node ast.StmtNode, clauses sqltext.Clauses, context sat.Cond) {
	if st.steps++; st.steps > maxRows {
		st.fail(model.Routine, fmt.Sprintf("its routines and triggers run more than %d statements", maxRows))
	}
	if st.obstacle.Code == model.Routine {
		return
	}
	inner := statement{
		set: st.set, execution: sqltext.Execution{Text: sqltext.Template{Text: step.Tokens.String()}, Position: st.execution.Position},
		clauses: clauses, frame: f, variables: step.Variables, numbers: st.numbers, steps: st.steps,
	}
	if inner.variables == nil {
		inner.variables = sqltext.Variables{}
	}
	inner.analyse(node)
	if inner.missing != "" {
		inner.coarsen()
		st.doubt("%s", fmt.Sprintf("in %v, %s", f.routine, inner.missing))
	}
	st.numbers, st.steps = inner.numbers, inner.steps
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
	c.kept = slices.DeleteFunc(slices.Clone(c.kept), func(name string) bool { return slices.Contains(set, name) })
	return c
}

// fires analyses the triggers that a change sets off. A cascade sets off none. For an insert, the
// change's row is the new one. For an update, moved lists the columns in which NEW may differ from OLD.
func (st *statement) fires(event schema.Event, c change, moved []string) {
	t := c.row.table
	for _, trigger := range t.Triggers {
		if trigger.Event != event || len(c.cascade) > 0 {
			continue
		}
		f := &frame{routine: trigger.Routine, old: map[string]operand{}, fresh: map[string]operand{}}
		for _, column := range t.Columns {
			o := c.row.column(column.Name)
			f.old[column.Name] = o
			switch {
			case column.Generated, column.AutoIncrement && event == schema.OnInsert && trigger.Before:
				// Not yet computed.
			case trigger.Before && slices.Contains(setByTriggers(t, event), column.Name):
				// It may hold one value and then another.
			case slices.Contains(moved, column.Name):
				f.fresh[column.Name] = passedAs(column.Type, c.values[column])
			default:
				f.fresh[column.Name] = o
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
