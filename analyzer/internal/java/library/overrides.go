package library

// The model of a template says what the library's own class does. Its methods call one another, so a subclass can
// change what any of them sends:
//
//	class TenantTemplate extends JdbcTemplate {
//	    protected PreparedStatementSetter newArgPreparedStatementSetter(Object[] args) { ... }
//	}
//
// Any template of that library may be such an object, or wrap one. So the model holds only while every override just
// passes its call on.

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

var templateClasses = []string{
	"org.springframework.jdbc.core.JdbcTemplate", "org.springframework.jdbc.core.namedparam.NamedParameterJdbcTemplate",
	"org.springframework.jdbc.core.simple.SimpleJdbcInsert", "org.apache.commons.dbutils.QueryRunner",
}

// findOverrides lists the methods by which subclasses of templates may change a statement or its values.
func (cl *Classifier) findOverrides() {
	for _, c := range cl.program.Classes {
		if !c.Type().IsA(templateClasses...) {
			continue
		}
		for _, m := range c.InstanceMethods() {
			if base := m.OverriddenLibrary(c); base != nil && base.Qualified != "java.lang.Object" && !isSetUpHook(m) && !cl.onlyCallsSuper(m) {
				cl.overrides = append(cl.overrides, override{m, libraryOf(base.Qualified)})
			}
		}
	}
}

type override struct {
	method  *program.Method
	library string
}

// isSetUpHook reports whether a method only configures its object, and so is no part of running a statement.
func isSetUpHook(m *program.Method) bool {
	return m.Name == "afterPropertiesSet" || m.IsAccessor() && len(m.Params) == 1
}

// onlyCallsSuper reports whether an override leaves the statement and its values to the method that it overrides.
func (cl *Classifier) onlyCallsSuper(m *program.Method) bool {
	forwards := func(call *program.Call) bool {
		return call.Kind == program.Direct && call.Name == m.Name && len(call.Targets) == 0 &&
			slices.EqualFunc(call.Args, m.Params, func(arg program.Expr, p *program.Var) bool {
				local, ok := arg.(*program.Local)
				return ok && local.Var == p && len(p.Assigned) == 0
			})
	}
	mayChange := func(arg program.Expr) bool { return !arg.Type().Primitive() && !IsPlainValue(arg.Type()) }
	interferes := func(call *program.Call) bool {
		op := cl.classify(call).Op
		harmless := op == Reads || op == Ignore || op < None && !slices.ContainsFunc(call.Args, mayChange)
		return !forwards(call) && (len(call.Targets) > 0 || !harmless)
	}
	// A library may go on to send what it gets back as text, as values, or as a statement or its setter.
	t := m.Result.Type
	isSent := t.Named("String") || t.Name == "Object" && t.Dims > 0 || isHandle(t) || packageOf(t) != "" && t.IsFunction() && !t.IsA(containerTypes...)
	replacesResult := isSent && slices.ContainsFunc(m.Result.Assigned, func(e program.Expr) bool { return !comesFrom(e, forwards, 0) })
	return len(m.Stores) == 0 && !replacesResult && !slices.ContainsFunc(m.Calls, interferes)
}

// withOverrides takes its model away from a call of a template that may lead to an override. The interpreter itself
// follows the override that the call names.
func (cl *Classifier) withOverrides(call *program.Call, e Effect) Effect {
	if e.Op != RunTemplate && e.Op != ExecuteInsert {
		return e
	}
	for _, o := range cl.overrides {
		if o.library == libraryOf(provider(call).Qualified()) && o.method != call.In && !slices.Contains(call.Targets, o.method) {
			return unsupported(describe(call) + " may run " + o.method.String() + ", which can change the statement or its values")
		}
	}
	return e
}
