package runner;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.UUID;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.springframework.beans.BeanUtils;
import org.springframework.core.CollectionFactory;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.NumberUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Makes up the arguments of one call. The numbers in them all differ, so that a swapped input shows, and most are
 * those of seeded rows. Strings are such numbers too, which suits columns of both kinds. In odd rounds some values
 * are instead zero, negative, null, empty, or a string that the code compares with, so that other branches run.
 */
final class Arguments {
    /** The seeded rows hold the numbers up to 6, so the others are free for inserts. */
    private static final int LARGEST_SHUFFLED = 8;
    private static final int MAX_DEPTH = 4;

    private static final Map<Class<?>, IntFunction<Object>> FROM_NUMBER = Map.of(
            Character.class, n -> Character.forDigit(Math.floorMod(n, 10), 10),
            byte[].class, n -> String.valueOf(n).getBytes(StandardCharsets.US_ASCII),
            UUID.class, n -> new UUID(0, n),
            LocalDate.class, Arguments::day,
            java.time.LocalDateTime.class, n -> day(n).atStartOfDay(),
            java.time.Instant.class, n -> day(n).atStartOfDay().toInstant(ZoneOffset.UTC),
            java.sql.Date.class, n -> java.sql.Date.valueOf(day(n)),
            java.sql.Timestamp.class, n -> java.sql.Timestamp.valueOf(day(n).atStartOfDay()),
            java.util.Date.class, n -> new java.util.Date(java.sql.Date.valueOf(day(n)).getTime()));

    final Web web;
    private final Wiring wiring;
    private final List<Class<?>> types;
    private final List<String> comparedStrings;
    private final Random random;
    private final int round;
    private final List<Integer> numbers = new ArrayList<>(IntStream.rangeClosed(1, LARGEST_SHUFFLED).boxed().toList());
    private int used;

    Arguments(Wiring wiring, Classes classes, List<Class<?>> types, int round, long seed) {
        this.wiring = wiring;
        this.types = types;
        this.comparedStrings = List.copyOf(classes.comparedStrings);
        this.round = round;
        this.random = new Random(seed);
        this.web = new Web(this, classes.attributeTypes);
        Collections.shuffle(numbers, random);
    }

    private static LocalDate day(int n) {
        return LocalDate.of(2037, 1, 1).plusDays(n - 1);
    }

    private boolean unusual() {
        return round % 2 == 1 && random.nextInt(3) == 0;
    }

    private int number() {
        // Zero is the commonest sign of "not set", so one round begins with it for certain.
        if (round == 1 && used == 0) {
            used++;
            return 0;
        }
        used++;
        if (unusual()) {
            return random.nextBoolean() ? 0 : -used;
        }
        return used <= numbers.size() ? numbers.get(used - 1) : used;
    }

    private <T> T oneOf(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    Object make(Type type) {
        return make(ResolvableType.forType(type), 0);
    }

    private Object make(ResolvableType generic, int depth) {
        Class<?> declared = generic.toClass();
        Class<?> type = ClassUtils.resolvePrimitiveIfNecessary(declared);
        if (type == Boolean.class) {
            return random.nextBoolean();
        } else if (type == String.class || type == CharSequence.class) {
            if (!comparedStrings.isEmpty() && round % 2 == 1 && random.nextBoolean()) {
                return oneOf(comparedStrings);
            }
            return round > 1 && unusual() ? null : String.valueOf(number());
        } else if (type == Object.class || type == Number.class) {
            return number();
        } else if (Number.class.isAssignableFrom(type) && NumberUtils.STANDARD_NUMBER_TYPES.contains(type)) {
            boolean absent = !declared.isPrimitive() && round > 1 && unusual();
            return absent ? null : NumberUtils.convertNumberToTargetClass(number(), type.asSubclass(Number.class));
        } else if (FROM_NUMBER.containsKey(type)) {
            return FROM_NUMBER.get(type).apply(number());
        } else if (type.isEnum()) {
            return type.getEnumConstants().length == 0 ? null : oneOf(Arrays.asList(type.getEnumConstants()));
        } else if (Web.has(type)) {
            return web.make(type);
        }
        Object library = wiring.library(type);
        return library != null || depth == MAX_DEPTH ? library : composite(generic, type, depth + 1);
    }

    private Object composite(ResolvableType generic, Class<?> type, int depth) {
        int size = unusual() ? 0 : 1 + random.nextInt(3);
        if (type.getClassLoader() instanceof Loader && !type.isArray()) {
            List<Class<?>> classes = types.stream().filter(t -> type.isAssignableFrom(t) && Wiring.isConcrete(t)).toList();
            if (!classes.isEmpty()) {
                return object(oneOf(classes), depth);
            }
        } else if (type.isArray()) {
            Object array = Array.newInstance(type.getComponentType(), size);
            IntStream.range(0, size).forEach(i -> Array.set(array, i, make(generic.getComponentType(), depth)));
            return array;
        } else if (type == Iterable.class || Collection.class.isAssignableFrom(type)) {
            Collection<Object> items = CollectionFactory.createCollection(type == Iterable.class ? List.class : type, size);
            IntStream.range(0, size).forEach(i -> items.add(make(generic.as(Iterable.class).getGeneric(0), depth)));
            return items;
        } else if (Map.class.isAssignableFrom(type)) {
            return map(generic.asMap(), type, size, depth);
        } else if (type == Optional.class) {
            return Optional.ofNullable(size == 0 ? null : make(generic.getGeneric(0), depth));
        }
        if (!type.isInterface() || type.isSealed()) {
            return null;
        }
        return Proxies.of(type, (self, method, arguments) -> method.getReturnType() == void.class ? null
                : make(ResolvableType.forType(method.getGenericReturnType(), generic), depth));
    }

    /** A map with string keys is mostly a form, so its keys are the names of the application's fields, and "id". */
    private Map<Object, Object> map(ResolvableType generic, Class<?> type, int size, int depth) {
        Map<Object, Object> map = type == Map.class ? new LinkedHashMap<>() : CollectionFactory.createMap(type, size);
        Class<?> keyType = generic.getGeneric(0).toClass();
        if (keyType != String.class) {
            IntStream.range(0, size).forEach(i -> map.put(make(generic.getGeneric(0), depth), make(generic.getGeneric(1), depth)));
        } else if (size > 0) {
            map.put("id", make(generic.getGeneric(1), depth));
            types.stream().flatMap(t -> Arrays.stream(t.getDeclaredFields()))
                    .filter(field -> field.getType().isPrimitive() && !Modifier.isStatic(field.getModifiers()))
                    .forEach(field -> map.computeIfAbsent(field.getName(), name -> make(generic.getGeneric(1), depth)));
        }
        return map;
    }

    /** Builds an object, and fills the fields that its constructor left empty, as binding a form would. */
    private Object object(Class<?> type, int depth) {
        Constructor<?> constructor = Arrays.stream(type.getDeclaredConstructors())
                .min(Comparator.<Constructor<?>>comparingInt(Constructor::getParameterCount).thenComparing(Constructor::toString)).orElseThrow();
        Object object = BeanUtils.instantiateClass(constructor, Arrays.stream(constructor.getParameters())
                .map(parameter -> make(ResolvableType.forType(parameter.getParameterizedType()), depth)).toArray());
        ReflectionUtils.doWithFields(type, field -> {
            field.setAccessible(true);
            if (java.util.Objects.equals(field.get(object), Proxies.zero(field.getType()))) {
                field.set(object, make(ResolvableType.forField(field, type), depth));
            }
        }, field -> field.getDeclaringClass().getClassLoader() instanceof Loader && (field.getModifiers() & (Modifier.STATIC | Modifier.FINAL)) == 0);
        return object;
    }
}
