package runner;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.util.ReflectionUtils;

/** Reads the inputs of a transaction that is being entered. It runs none of the application's code. */
final class Inputs {
    private Inputs() {}

    static Map<String, Messages.Value> read(List<Messages.Input> inputs, Method method, Object[] arguments, Web web) {
        Map<String, Messages.Value> values = new HashMap<>();
        for (Messages.Input input : inputs) {
            String name = input.name().replaceFirst("^(request|session):", "");
            List<String> path = List.of(name.split("\\."));
            List<String> fields = path.subList(1, path.size());
            values.put(input.name(), switch (input.source()) {
                case "request" -> Recorder.value(web.parameter(name));
                case "session" -> follow(web.sessionAttribute(path.get(0)), fields);
                default -> {
                    int index = Arrays.stream(method.getParameters()).map(p -> p.getName()).toList().indexOf(path.get(0));
                    yield index < 0 ? Recorder.UNKNOWN : follow(arguments[index], fields);
                }
            });
        }
        return values;
    }

    private static Messages.Value follow(Object object, List<String> fields) {
        if (object == null || fields.isEmpty()) {
            return Recorder.value(object);
        }
        Field field = ReflectionUtils.findField(object.getClass(), fields.get(0));
        if (field == null || !field.trySetAccessible()) {
            return Recorder.UNKNOWN;
        }
        return follow(ReflectionUtils.getField(field, object), fields.subList(1, fields.size()));
    }
}
