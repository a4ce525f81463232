package library

import (
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/internal/sql/sqltext"
)

var (
	// retainingTypes, and the types of retainingPackages, keep or print what they are given. They
	// neither run SQL nor set fields by reflection.
	retainingTypes = sqltext.Set(`Object String StringBuilder StringBuffer StringJoiner CharSequence Integer Long Short Byte Double Float
		Boolean Character Math System Objects Optional Enum Iterable Iterator Collection Collections Arrays List ArrayList LinkedList
		Vector Stack Queue Deque ArrayDeque BlockingQueue ArrayBlockingQueue LinkedBlockingQueue ConcurrentLinkedQueue Set HashSet
		LinkedHashSet TreeSet Map HashMap LinkedHashMap TreeMap Hashtable ConcurrentMap ConcurrentHashMap WeakHashMap Properties
		Stream ThreadLocal InheritableThreadLocal AtomicReference WeakReference PrintStream PrintWriter Writer Logger Log Proxy
		MessageFormat Pattern HttpServletRequest ServletRequest HttpServletResponse HttpSession ServletContext Model ModelMap
		Preconditions Assert Validate StringUtils CollectionUtils MapUtils ObjectUtils ArrayUtils Collectors Comparator Timestamp Date Time`)
	retainingPackages = []string{"java.util", "java.io", "java.nio", "java.text", "java.time", "java.math", "javax.servlet", "jakarta.servlet"}
	// retainingMethods are taken to do no more than that on a receiver whose type is unknown.
	retainingMethods = []string{"add", "put", "setAttribute", "map", "flatMap", "filter", "sorted", "collect"}
	// readingMethods read their arguments and keep none.
	readingMethods = sqltext.Set(`print println printf write append format formatted valueOf join equals contains toString
		log trace debug info warn warning error fatal severe fine finer finest isNull nonNull`)
	// immediateMethods run the function that they are given before the next statement does.
	immediateMethods = sqltext.Set(`forEach forEachOrdered ifPresent ifPresentOrElse anyMatch allMatch noneMatch removeIf sort
		computeIfAbsent computeIfPresent compute merge orElseGet orElseThrow reduce`)
)

// OnlyRetains reports whether a library call at most keeps or prints its arguments, and sets none of their
// fields. If the receiver's type is unknown, the method's name decides.
func OnlyRetains(call *program.Call) bool {
	if !call.Owner.Known() {
		return readingMethods[call.Name] || immediateMethods[call.Name] || slices.Contains(retainingMethods, call.Name)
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

// Closes reports whether a library call only closes what it is given.
func Closes(call *program.Call) bool {
	return program.HasAnyPrefix(call.Name, "close", "release", "free", "return", "safeClose")
}

// LeavesReceiver reports whether a call neither keeps nor changes the object that it is made on.
func LeavesReceiver(call *program.Call) bool {
	return slices.Contains([]string{"getClass", "hashCode", "equals", program.ConstructorName}, call.Name)
}

// IsGetter reports whether a method that a class inherits from a library is taken to set no field.
func IsGetter(call *program.Call) bool {
	return program.HasAnyPrefix(call.Name, "get", "is", "has", "to", "equals", program.ConstructorName)
}

// beanHolders are the library types behind which there may be an object of the application.
var beanHolders = []string{"Object", "Serializable", "Optional", "Iterable", "Collection", "List", "Set", "Map", "ArrayList", "HashMap"}

// MayBeBean reports whether an expression's type allows it to be, or to hold, an object of the
// application whose fields a library could set.
func MayBeBean(e program.Expr) bool {
	if _, null := e.(*program.Null); null || program.IsClosure(e) {
		return false
	}
	t := e.Type()
	t.Dims = 0
	return t.Name == "" || t.Class != nil || t.Named(beanHolders...)
}

// StoresShared reports whether a call that only retains its arguments puts them where other methods
// can fetch them, as in a thread-local, a map or a request's attributes.
func StoresShared(call *program.Call) bool {
	return slices.Contains([]string{"set", "put", "setAttribute"}, call.Name)
}

// FetchesShared reports whether a call may return what [StoresShared] put away. Any type with two type
// arguments counts as a map.
func FetchesShared(call *program.Call) bool {
	return call.Name == "getAttribute" || call.Name == "get" && (call.Owner.Named("ThreadLocal", "InheritableThreadLocal") || len(call.Owner.Args) == 2)
}
