package runner;

import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.asm.Type;
import org.springframework.context.event.EventListener;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** A loaded application. Its entries are its transactions, and the other methods that only the outside can call. */
final class Application {
    private final Messages.Load load;
    private final Classes classes;
    private final Loader loader;
    private final Wiring wiring;
    private final List<Class<?>> types = new ArrayList<>();
    private final List<Method> entries = new ArrayList<>();
    /** The methods of the transactions, by their index in the request to load. */
    private final Map<Integer, Method> transactions = new HashMap<>();

    Application(Messages.Load load, Classes classes) throws Exception {
        this.load = load;
        this.classes = classes;
        Map<Classes.MethodId, Integer> indexes = new HashMap<>();
        for (int i = 0; i < load.transactions().size(); i++) {
            int index = i;
            classes.find(load.transactions().get(i)).ifPresent(method -> indexes.put(method, index));
        }
        loader = new Loader(load.dir(), classes, indexes);
        Thread.currentThread().setContextClassLoader(loader);
        for (String name : classes.files.keySet()) {
            types.add(loader.loadClass(name));
        }
        for (Class<?> type : types) {
            for (Method method : type.getDeclaredMethods()) {
                var id = new Classes.MethodId(type.getName(), method.getName(), Type.getMethodDescriptor(method));
                if (indexes.containsKey(id)) {
                    transactions.put(indexes.get(id), method);
                }
                if (indexes.containsKey(id) || !classes.isCalled(id) && isForTheOutside(method)) {
                    entries.add(method);
                }
            }
        }
        entries.sort(Comparator.comparing(Method::toString));
        wiring = new Wiring(load.dir(), loader, classes, types);
    }

    /** Reports whether a method that the application never calls is meant for its clients, and not for a library. */
    private boolean isForTheOutside(Method method) {
        Class<?> owner = method.getDeclaringClass();
        if (method.getName().matches("do(Get|Post|Put|Delete)")) {
            return true;
        }
        boolean callback = AnnotatedElementUtils.hasAnnotation(method, EventListener.class)
                || owner.isAnnotationPresent(org.aspectj.lang.annotation.Aspect.class) || overridesAnything(method);
        return Modifier.isPublic(method.getModifiers()) && !method.isSynthetic() && Wiring.isConcrete(owner) && !owner.isRecord()
                && !callback && !method.getName().equals("main") && !isAccessor(method)
                && load.skipped().stream().noneMatch(name -> (owner.getName().replace('$', '.') + "." + method.getName()).endsWith(name));
    }

    private static boolean overridesAnything(Method method) {
        Class<?> owner = method.getDeclaringClass();
        List<Class<?>> supertypes = new ArrayList<>(ClassUtils.getAllInterfacesForClassAsSet(owner));
        supertypes.add(Objects.requireNonNullElse(owner.getSuperclass(), Object.class));
        return supertypes.stream().flatMap(type -> Arrays.stream(type.getMethods()))
                .anyMatch(m -> m.getName().equals(method.getName()) && !(m.getDeclaringClass().getClassLoader() instanceof Loader));
    }

    private static boolean isAccessor(Method method) {
        String property = method.getName().replaceFirst("^(get|set|is)", "");
        return Arrays.stream(method.getDeclaringClass().getDeclaredFields()).anyMatch(field -> field.getName().equalsIgnoreCase(property));
    }

    List<String> entryNames() {
        return entries.stream().map(method -> method.getDeclaringClass().getSimpleName() + "." + method.getName()).toList();
    }

    Messages.Call call(Messages.Invocation invocation) throws SQLException {
        Method method = entries.get(invocation.entry());
        var made = new Arguments(wiring, classes, types, invocation.round(), invocation.seed());
        String shown = "";
        String thrown = "";
        try {
            Object receiver = receiver(method);
            Object[] arguments = Arrays.stream(method.getGenericParameterTypes()).map(made::make).toArray();
            shown = String.join(", ", Arrays.stream(arguments).map(Application::show).toList());
            Recorder.begin((index, given) -> Inputs.read(load.transactions().get(index).inputs(), transactions.get(index), given, made.web));
            Proxies.forward(receiver, method, arguments);
        } catch (Throwable e) {
            thrown = NestedExceptionUtils.getMostSpecificCause(e).toString();
        }
        Database.commitAll();
        return Recorder.end("(" + shown + ")" + made.web, thrown);
    }

    private Object receiver(Method method) {
        if (Modifier.isStatic(method.getModifiers())) {
            return null;
        }
        Object bean = Objects.requireNonNull(wiring.bean(method.getDeclaringClass()), "no class to call the method on");
        // A proxy does not pass on the methods that it cannot override, and has no fields of its own to run them with.
        Object target = AopProxyUtils.getSingletonTarget(bean);
        return target != null && (method.getModifiers() & (Modifier.PRIVATE | Modifier.FINAL)) != 0 ? target : bean;
    }

    /** The application's own toString could run SQL or change an argument, so it is not called. */
    private static String show(Object argument) {
        boolean plain = Recorder.value(argument) != Recorder.UNKNOWN;
        return plain ? ObjectUtils.nullSafeToString(argument) : argument.getClass().getSimpleName();
    }

    void close() throws IOException {
        wiring.close();
        loader.close();
    }
}
