package flow

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// inserterCall models SimpleJdbcInsert. The text of its object has a line for each setting, such as "Table owners".
func (r *run) inserterCall(call *program.Call, effect library.Effect, receiver value, args []operand) value {
	settings := slot{kind: textSlot}
	switch effect.Op {
	case library.NewInsert:
		o := r.allocate(call, allocSite{kind: statement})
		r.store(o, settings, textValue(""), true)
		return refValue(o)
	case library.ConfigureInsert:
		setting := library.InsertSetting(call)
		for _, a := range receiver {
			// One that is in a field already has been summarised without this setting.
			if !a.is(statement) || a.object.preexisting || slices.ContainsFunc(r.slotsOf(r.published), func(s slot) bool { return r.load(r.published, s).covers(a) }) {
				if setting != "" {
					r.invalidateInserters()
					r.recordUnknown(call, sqltext.Obstacle{Code: model.UnsupportedAPI, Cause: "an insert is configured after it was stored"}, nil)
				}
				continue
			}
			// A setting that is given again replaces the first.
			if setting != "" && r.load(a.object, settings).any(func(t alt) bool { return strings.Contains(t.text, "\n"+setting) }) {
				r.store(a.object, settings, textValue(codeHole), true)
			}
			for _, arg := range args {
				if setting != "" {
					line := concat(textValue("\n"+setting+" "), r.stringify(arg))
					r.store(a.object, settings, concat(r.load(a.object, settings), line), len(receiver) == 1)
				}
			}
		}
		return receiver
	}
	r.result.UsesSharedConnection = true
	for _, a := range receiver {
		texts := textValue(codeHole)
		if a.is(statement) && (!r.escaped(a.object) || !r.skippedAny(r.engine.sideEffects.configuresInserts)) {
			texts = r.load(a.object, settings)
		}
		for _, t := range texts {
			for _, row := range args {
				r.insertRow(call, t.text, row)
			}
		}
	}
	return unknown(call.Type())
}

// invalidateInserters makes untracked each inserter that a run for a field summary has stored so far, since
// its settings may have changed.
func (r *run) invalidateInserters() {
	for f, v := range r.fieldWrites {
		if library.RoleOf(f.Type) == library.Inserter {
			r.fieldWrites[f] = join(v, untrackedValue(f.Type, false))
		}
	}
}

// insertRow records the INSERT of one bean or map, by an inserter with the given settings.
func (r *run) insertRow(call *program.Call, settings string, source operand) {
	x := sqltext.Execution{Position: call.Position, Row: &sqltext.Row{}}
	for line := range strings.Lines(settings) {
		switch setting, name, _ := strings.Cut(strings.TrimSpace(line), " "); setting {
		case library.TableSetting:
			x.Text.Text = name
		case library.GeneratedKeySetting:
			x.Row.Generated = append(x.Row.Generated, name)
		case library.ColumnSetting:
			x.Row.Only = append(x.Row.Only, name)
		}
	}
	if x.Text.Text == "" || hasHoles(settings) {
		r.recordUnknown(call, sqltext.Obstacle{Code: model.UnknownSQL, Cause: "the table or the columns of this insert are not known"}, nil)
		return
	}
	for _, name := range r.names(source, 0) {
		// A name that the map lacks on some path inserts NULL, which no reader finds by equality.
		x.Row.Properties = append(x.Row.Properties, sqltext.Property{Name: name, Values: r.scalarValues(r.property(call, source, name, 0))})
	}
	r.record(x, allColumns)
}
