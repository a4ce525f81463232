package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

var (
	// retainingTypes keep or print what they are given, and neither run SQL nor set fields by reflection.
	retainingTypes = sqltext.Set(`Object String StringBuilder StringBuffer StringJoiner CharSequence Integer Long Short Byte Double Float
		Boolean Character Math System Objects Optional Enum Iterable Iterator Collection Collections Arrays List ArrayList LinkedList
		Vector Stack Queue Deque ArrayDeque BlockingQueue ArrayBlockingQueue LinkedBlockingQueue ConcurrentLinkedQueue Set HashSet
		LinkedHashSet TreeSet Map HashMap LinkedHashMap TreeMap Hashtable ConcurrentMap ConcurrentHashMap WeakHashMap Properties
		Stream ThreadLocal InheritableThreadLocal AtomicReference WeakReference PrintStream PrintWriter Writer Logger Log Proxy
		MessageFormat Pattern HttpServletRequest ServletRequest HttpServletResponse HttpSession ServletContext Model ModelMap
		Preconditions Assert Validate StringUtils CollectionUtils MapUtils ObjectUtils ArrayUtils Collectors Comparator Timestamp Date Time`)
	retainingPackages = []string{"java.util", "java.io", "java.nio", "java.text", "java.time", "java.math", "javax.servlet", "jakarta.servlet"}
	// readingMethods read their arguments and keep none.
	readingMethods = sqltext.Set(`print println printf write append format formatted valueOf join equals contains toString
		log trace debug info warn warning error fatal severe fine finer finest isNull nonNull`)
	// immediateMethods methods run the function that they are given before the next statement does.
	immediateMethods = sqltext.Set(`forEach forEachOrdered ifPresent ifPresentOrElse anyMatch allMatch noneMatch removeIf sort
		computeIfAbsent computeIfPresent compute merge orElseGet orElseThrow reduce`)
)

// OnlyRetains reports whether a library call at most keeps or prints its arguments.
func OnlyRetains(call *program.Call) bool {
	if !call.Owner.Known() {
		return readingMethods[call.Name] || immediateMethods[call.Name] || slices.Contains([]string{"add", "put", "setAttribute", "map", "flatMap", "filter", "sorted", "collect"}, call.Name)
	}
	return slices.ContainsFunc(call.Owner.Supertypes(), func(t program.Type) bool {
		explicit := len(t.Packages) == 1 && t.From(retainingPackages...)
		return t.Class == nil && (retainingTypes[t.Name] || explicit || strings.HasSuffix(t.Name, "Exception") || strings.HasSuffix(t.Name, "Error"))
	})
}

// OnlyReads reports whether a library call neither keeps nor changes its arguments.
func OnlyReads(call *program.Call) bool { return readingMethods[call.Name] && OnlyRetains(call) }

// IsMessage reports whether a call's arguments end in an exception or a log.
func IsMessage(call *program.Call) bool {
	return call.Kind == program.New && strings.HasSuffix(call.Owner.Name, "Exception") || call.Owner.Named("Logger", "Log")
}

// RunsAtOnce reports whether a library call runs its function arguments at once and keeps none.
func RunsAtOnce(call *program.Call) bool { return immediateMethods[call.Name] && OnlyRetains(call) }

var (
	stringMethods = sqltext.Set(`trim strip stripIndent substring toUpperCase toLowerCase concat replace replaceAll replaceFirst format
		formatted valueOf join repeat intern`)
	builderMethods = sqltext.Set(`append insert delete deleteCharAt replace reverse`)
	intMethods     = sqltext.Set(`length size indexOf lastIndexOf hashCode intValue parseInt ordinal executeUpdate`)
	longMethods    = sqltext.Set(`longValue parseLong currentTimeMillis nanoTime`)
)

func jdkResult(receiver program.Type, method string) program.Type {
	switch {
	case receiver.Named("String") && stringMethods[method], method == "substring":
		return program.StringType
	case receiver.Named("StringBuilder", "StringBuffer") && builderMethods[method]:
		return receiver
	case receiver.Numeric() && method == "valueOf":
		return receiver
	case method == "length" && receiver.Named("File", "Blob", "Clob", "RandomAccessFile"):
		return program.Type{Name: "long"}
	case intMethods[method]:
		return program.IntType
	case longMethods[method]:
		return program.Type{Name: "long"}
	case method == "doubleValue" || method == "parseDouble":
		return program.Type{Name: "double"}
	case method == "floatValue" || method == "parseFloat":
		return program.Type{Name: "float"}
	}
	return program.Type{}
}
