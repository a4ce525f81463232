package library

import (
	"elia/analyzer/internal/java/program"
	"slices"
)

// jdkModels leave out reflection, class loaders, scripting and processes, which can do anything.
var jdkModels = []row{
	{"java.lang.* java.lang.ref.* java.util.* java.util.concurrent.* java.util.regex.* java.util.zip.* java.io.* java.nio.* java.nio.file.* " +
		"java.text.* java.net.* java.security.* javax.crypto.* javax.crypto.spec.* javax.naming.*", "", is(Keeps)},
	{"java.math.* java.time.* java.time.format.* java.time.temporal.* java.nio.charset.* java.util.logging.*", "", is(Reads)},
	{"java.lang.Runtime ProcessBuilder ClassLoader java.util.ServiceLoader", "", is(Unknown)},
	{"java.lang.Object", "", object},
	{"java.lang.String StringBuilder StringBuffer CharSequence Number Boolean Character Math Enum Class Throwable Comparable " +
		"java.util.Date UUID Locale java.io.File PrintStream PrintWriter Writer", "", is(Reads)},
	{"java.lang.String StringBuilder StringBuffer", "getChars getBytes transform", is(Stores)},
	{"java.text.MessageFormat", "format", is(Reads)},
	{"java.lang.Class", "newInstance", is(Unknown)},
	{"java.lang.Class", "cast", is(Stores)},
	{"java.io.PrintStream PrintWriter", "<init>", is(Keeps)},
	{"java.util.concurrent.atomic.AtomicIntegerFieldUpdater AtomicLongFieldUpdater AtomicReferenceFieldUpdater", "", is(Changes)},
	{"java.util.concurrent.CompletableFuture", "runAsync supplyAsync", is(Defers)},
	{"java.lang.Iterable", program.ForEachName, is(Reads)},
	{"java.util.Objects", "equals hash hashCode isNull nonNull toString", is(Reads)},
	{"java.util.Arrays", "toString deepToString", is(Reads)},
	{"java.util.Collection Map", "contains containsKey containsValue isEmpty size", is(Reads)},
	{"java.lang.Iterable System java.lang.ref.Reference java.util.Map java.util.Map.Entry java.util.Dictionary Iterator Enumeration " +
		"Optional OptionalInt OptionalLong Objects Arrays Collections java.util.concurrent.atomic.*", "", is(Stores)},
	{"java.util.stream.*", "", is(Defers)},
	{"java.util.concurrent.Executor ExecutorService ScheduledExecutorService java.util.Timer", "execute submit invokeAll invokeAny schedule scheduleAtFixedRate scheduleWithFixedDelay", is(Defers)},
	{"java.util.function.* java.lang.Runnable java.util.concurrent.Callable", "", is(Applies)},
	{"java.util.concurrent.locks.*", "", is(Keeps)},
	{"java.lang.ThreadLocal", "get", threadLocal},
	{"java.io.ObjectOutput", "writeObject", is(Serialises)},
	{"java.lang.reflect.Proxy", "", is(Stores)},
	{"java.lang.reflect.Method", "invoke", reflectiveCall},
}

func object(call *program.Call) Effect {
	if call.Name == "clone" {
		return effectOf(Stores)
	}
	return effectOf(Reads)
}

func threadLocal(call *program.Call) Effect {
	if RoleOf(call.Type()) == Connection {
		return effectOf(CurrentConnection)
	}
	return effectOf(Keeps)
}

// reflectiveCall models Method.invoke. In a proxy's handler it passes on a call that its caller has counted.
func reflectiveCall(call *program.Call) Effect {
	if method, ok := call.Receiver.(*program.Local); ok && interceptsCalls(call.In) && slices.Contains(call.In.Params, method.Var) {
		return effectOf(Stores)
	}
	return effectOf(Unknown)
}

// invokesAnything reports whether a call is a reflective one whose target may be of any class.
func (cl *Classifier) invokesAnything(call *program.Call) bool {
	if call.Name != "invoke" || len(call.Args) == 0 || !call.Owner.IsA("java.lang.reflect.Method") {
		return false
	}
	_, static := call.Args[0].(*program.Null)
	return static || call.Args[0].Type().Class == nil && cl.graph.traitsOf(call.Args[0])&foreign != 0
}
