package library

import (
	"math"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
)

var (
	textBuffers = []string{"StringBuilder", "StringBuffer", "StringWriter", "CharArrayWriter", "ByteArrayOutputStream", "Formatter"}
	plainValues = []string{"String", "UUID", "Date", "Time", "Timestamp", "Instant", "LocalDate", "LocalTime", "LocalDateTime", "Duration", "Locale"}
)

// IsStringBuilder reports whether the type is a builder whose text the interpreter follows.
func IsStringBuilder(t program.Type) bool { return t.Named("StringBuilder", "StringBuffer") }

// IsTextBuffer reports whether an object of the type prints as the text that was written to it, which may be SQL.
func IsTextBuffer(t program.Type) bool { return t.Named(textBuffers...) }

// IsPlainValue reports whether an object of the type cannot be given text after it is made.
func IsPlainValue(t program.Type) bool { return t.Named(plainValues...) }

// ChecksNotNull reports whether a call returns its first argument, and throws if that is null.
func ChecksNotNull(call *program.Call) bool {
	return call.Owner.IsA("java.util.Objects", "com.google.common.base.Preconditions") && (call.Name == "requireNonNull" || call.Name == "checkNotNull") && len(call.Args) > 0
}

var (
	unboxingMethods = map[string]string{"intValue": "int", "longValue": "long", "shortValue": "short", "byteValue": "byte"}
	parsingMethods  = []string{"parseInt", "parseLong", "parseShort", "parseByte", "valueOf", program.ConstructorName}
)

// Unboxes returns the primitive type to which a call such as intValue converts its receiver, or "".
func Unboxes(call *program.Call) string {
	if len(call.Args) > 0 {
		return ""
	}
	return unboxingMethods[call.Name]
}

// NarrowsExactly reports whether a call returns its one argument as a smaller type, and throws if it does not fit.
func NarrowsExactly(call *program.Call) bool {
	return call.Owner.Named("Math") && call.Name == "toIntExact" && len(call.Args) == 1
}

// ParsesInteger reports whether a call parses or boxes its one argument as an integer of the same value.
func ParsesInteger(call *program.Call) bool {
	if len(call.Args) != 1 || !slices.Contains(parsingMethods, call.Name) {
		return false
	}
	return call.Owner.Bits() > 0 || call.Owner.Named("BigDecimal", "BigInteger") && call.Args[0].Type().Bits() > 0
}

// NewList reports whether a call creates an empty list. Its argument, if any, is a capacity.
func NewList(call *program.Call) bool {
	return call.Kind == program.New && call.Owner.Named("ArrayList", "LinkedList") && (len(call.Args) == 0 || call.Args[0].Type().Numeric())
}

// NewContainer reports whether a call creates one of the JDK's containers, such as a set or an AtomicReference.
func (cl *Classifier) NewContainer(call *program.Call) bool {
	return call.Kind == program.New && call.Owner.Library != nil && call.Owner.Library.IsGeneric() && cl.effects[call].Op == Stores
}

// ListOf reports whether a call returns a list with one element for each argument. An argument that may be an
// array rules that out, since the list would have the array's elements.
func ListOf(call *program.Call) bool {
	factory := call.Owner.Named("List") && call.Name == "of" || call.Owner.Named("Arrays") && call.Name == "asList" ||
		call.Owner.Named("Collections") && call.Name == "singletonList"
	if call.Owner.Named("Optional") && call.Receiver == nil && len(call.Args) == 1 {
		return true // it is followed as a list of its value
	}
	return factory && call.Receiver == nil && !slices.ContainsFunc(call.Args, func(arg program.Expr) bool {
		return arg.Type().Dims > 0 || !arg.Type().Known() || arg.Type().Named("Object")
	})
}

// MapOf reports whether a call returns a new map, whose keys and values are its arguments in pairs. An
// argument that is left over, such as a capacity, adds no entry.
func MapOf(call *program.Call) bool {
	owner, args := call.Owner, call.Args
	if call.Kind == program.New && owner.Named("HashMap", "LinkedHashMap", "TreeMap") {
		return len(args) == 0 || len(args) == 1 && args[0].Type().Numeric()
	}
	return call.Receiver == nil && ((owner.Named("Map") || owner.Class == nil && owner.IsA("com.google.common.collect.ImmutableMap")) && call.Name == "of" ||
		owner.Named("Collections") && call.Name == "singletonMap")
}

// ReadsPropertiesFile reports whether a call looks its first argument up in what may be one of the
// application's properties files.
func ReadsPropertiesFile(call *program.Call) bool {
	return call.Name == "getProperty" && call.Owner.IsA("java.util.Properties", "org.springframework.core.env.Environment") ||
		call.Name == "getString" && call.Owner.IsA("java.util.ResourceBundle") ||
		call.Name == "get" && call.Owner.Named("Properties")
}

// ReturnsOwnText reports whether a call returns a setting, or the name of one of the application's objects.
// Unlike a user's data, those may be SQL.
func ReturnsOwnText(call *program.Call) bool {
	switch call.Name {
	case "getProperty", "getenv":
		return true
	case "name":
		return call.Owner.Class != nil
	case "toString", "valueOf":
		return slices.ContainsFunc(call.Args, func(arg program.Expr) bool { return arg.Type().Class != nil })
	}
	return call.Owner.IsA("java.util.ResourceBundle", "java.util.Properties")
}

// MayReturnLastArgument reports whether a call's last argument may be a default, as in orElse and getOrDefault.
// A lone argument of another type than the result is a name to look up.
func MayReturnLastArgument(call *program.Call) bool {
	return len(call.Args) > 1 && !call.Owner.Named("String") || len(call.Args) == 1 && slices.ContainsFunc(call.Overloads, func(m *program.Method) bool {
		return m.Params[0].Type.Variable != ""
	})
}

// MayCallPrivateMethods reports whether a file may find private methods by reflection.
func MayCallPrivateMethods(file *program.File) bool {
	return strings.Contains(file.Text, "getDeclaredMethod")
}

// MayBeSerialisationHook reports whether a method is one that Java's serialisation or JAXB calls although it is private.
func MayBeSerialisationHook(m *program.Method) bool {
	return slices.Contains([]string{"readObject", "writeObject", "readObjectNoData", "readResolve", "writeReplace",
		"beforeMarshal", "afterMarshal", "beforeUnmarshal", "afterUnmarshal"}, m.Name)
}

// isMessage reports whether a call's arguments end in an exception or a log.
func (cl *Classifier) isMessage(call *program.Call) bool {
	return call.Kind == program.New && (call.Thrown || call.Owner.IsA("java.lang.Throwable")) || cl.effects[call].Op == Reads && call.Type().Named("void")
}

// IsCollectionMethod reports whether a method belongs to a collection of the application's. The call graph gives it
// all who use such a collection as callers, which says little of who really calls it.
func IsCollectionMethod(m *program.Method) bool {
	return m.Kind == program.Ordinary && kindOf(m, m.Class) == containerCode
}

// DroppedAtEnd returns n if the call cuts the last n characters off its receiver, as in
// s.substring(0, s.length() - n), and otherwise 0.
func DroppedAtEnd(call *program.Call) int {
	var end program.Expr
	switch args := call.Args; {
	case len(args) == 1 && (call.Name == "deleteCharAt" || call.Name == "setLength"):
		end = args[0]
	case len(args) == 2 && call.Name == "substring":
		if start, ok := args[0].(*program.Int); ok && start.Value == 0 {
			end = args[1]
		}
	}
	difference, ok := end.(*program.Binary)
	if !ok || difference.Op != "-" {
		return 0
	}
	length, _ := difference.Left.(*program.Call)
	n, _ := difference.Right.(*program.Int)
	if length == nil || n == nil || length.Name != "length" || call.Name == "deleteCharAt" && n.Value != 1 {
		return 0
	}
	measured, _ := length.Receiver.(*program.Local)
	if edited, _ := call.Receiver.(*program.Local); measured == nil || edited == nil || measured.Var != edited.Var {
		return 0
	}
	return int(min(n.Value, math.MaxInt16))
}
