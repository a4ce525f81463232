package library

// A library calls the application's code by conventions: a collection calls equals, a logger toString, a serialiser
// getters. This file gives each body its kinds, and each call the kinds that it may run.

import (
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

// implicitMethods are those on which the other methods of the implicitTypes are built.
var implicitMethods = sqltext.Set(`iterator spliterator hasNext next entrySet get size compareTo compare`)

var implicitTypes = []string{"java.lang.Iterable", "java.util.Iterator", "java.util.Map", "java.lang.Comparable", "java.util.Comparator", "java.lang.CharSequence"}

// taskTypes are those that a library runs only where a parameter asks for one.
var taskTypes = []string{"java.lang.Runnable", "java.util.concurrent.Callable"}

// kindOf returns the conventions under which a library may call a method on an object of a class.
func kindOf(m *program.Method, in *program.Class) traits {
	if m.Kind == program.Lambda {
		if m.Interface().IsA(implicitTypes...) {
			return implicitCode
		}
		return functionCode
	}
	if m.Kind == program.Constructor || isFactory(m) {
		return fillingCode
	}
	base := m.OverriddenLibrary(in)
	switch {
	case m.Name == "toString" && len(m.Params) == 0:
		return printingCode
	case base != nil && base.Qualified == "java.lang.Object", m.IsAccessor() && len(m.Params) == 0 && hasGeneratedToString(in):
		if base == nil {
			return implicitCode | printingCode | accessorCode
		}
		return implicitCode | printingCode
	case base != nil && base.Qualified == "java.lang.Throwable":
		return printingCode | functionCode
	case MayBeSerialisationHook(m):
		return accessorCode
	case base != nil && base.Type().IsA(implicitTypes...):
		if implicitMethods[m.Name] {
			return implicitCode
		}
		return containerCode
	case slices.Contains(m.Annotations, "Include"): // in what Lombok generates
		return implicitCode | printingCode
	case base != nil, m.NamedInXML, in.Type().HasOpaqueAncestor() && (in.Anonymous || m.MayOverrideOpaque(in)):
		return functionCode
	case m.IsAccessor() && len(m.Params) > 0:
		return accessorCode | fillingCode
	case m.IsAccessor():
		return accessorCode
	}
	return reflectiveCode
}

// isFactory reports whether a static method makes an object of its class for a library, as a @JsonCreator does.
func isFactory(m *program.Method) bool {
	return m.Static && m.Result.Type.Class == m.Class && !isComponent(m.Class) && slices.ContainsFunc(m.Annotations, MayMarkHandler)
}

// hasGeneratedToString reports whether Lombok writes a toString or an equals for a class, which call its getters.
func hasGeneratedToString(c *program.Class) bool {
	return slices.ContainsFunc(c.Annotations, func(name string) bool {
		return slices.Contains([]string{"ToString", "Data", "Value", "EqualsAndHashCode"}, name)
	})
}

// changesWhenRead reports whether a method that a library takes to only read an object may assign one of its
// fields, as a getter does that fills in a default.
func changesWhenRead(m *program.Method, in *program.Class) bool {
	if m.Kind != program.Ordinary || len(m.Params) > 0 {
		return false
	}
	return (assignsField(m) || slices.ContainsFunc(m.Callees, func(callee *program.Method) bool { return callee.Class == m.Class && assignsField(callee) })) &&
		kindOf(m, in)&(accessorCode|printingCode) != 0
}

func assignsField(m *program.Method) bool {
	return slices.ContainsFunc(m.Class.Fields, func(f *program.Field) bool { return !f.Static && slices.Contains(f.Mutators, m) })
}

// kindsRun returns the kinds of body that a call may run among those that one of its operands leads to.
func kindsRun(call *program.Call, op Op, operand int) traits {
	receiver := operand == len(call.Args)
	switch {
	case op == Unknown:
		return anyCode
	case receiver && (call.Name == "toString" || call.Name == "hashCode" || call.Name == "equals"):
		return implicitCode | printingCode
	case receiver && (op > None || op == Reads && call.Owner.Class != nil):
		return 0
	case receiver && op != Keeps && op != Applies && (op == Stores && call.Owner.Class == nil && !call.Owner.IsA(containerTypes...) || hasAttributes(call.Owner)):
		return implicitCode
	case receiver && op != Keeps && call.Owner.IsA(containerTypes...) && accepts(call.Owner)&functionCode != 0:
		return implicitCode | containerCode // the functions that it leads to are its elements
	case receiver:
		return implicitCode | containerCode | functionCode
	case op == Changes, op == Unsupported, op == Serialises, op == RunMapper, op == BindParams, op == ExecuteInsert:
		return implicitCode | printingCode | functionCode | accessorCode
	case op == Keeps:
		return implicitCode | printingCode | functionCode
	case takesFunction(call, operand):
		return implicitCode | functionCode
	case op == Stores || op == Defers || op == Applies || call.Name == program.ForEachName:
		t := call.Args[operand].Type()
		if t.IsA(containerTypes...) && accepts(t)&functionCode == 0 || op == Defers && t.Class == nil && !t.Named("Object") && accepts(t)&foreign != 0 && t.Variable == "" {
			return implicitCode | functionCode // it may be a view, or a stage of a stream that was made from functions
		}
		return implicitCode
	}
	return implicitCode | printingCode
}
