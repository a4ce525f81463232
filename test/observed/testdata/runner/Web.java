package runner;

import java.io.PrintWriter;
import java.io.Writer;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.util.ClassUtils;

/**
 * The request, response and session of one call, for both the javax and the jakarta servlet API. Nothing lists the
 * parameters and attributes that a servlet wants, so each is made up when it is first asked for.
 */
final class Web {
    private final Arguments arguments;
    private final Map<String, String> attributeTypes;
    private final Map<String, Object> parameters = new LinkedHashMap<>();
    private final Map<String, Object> session = new LinkedHashMap<>();
    private final Map<String, Object> attributes = new LinkedHashMap<>();

    Web(Arguments arguments, Map<String, String> attributeTypes) {
        this.arguments = arguments;
        this.attributeTypes = attributeTypes;
    }

    static boolean has(Class<?> type) {
        return type.isInterface() && type.getName().matches("(javax|jakarta)\\.servlet\\..*");
    }

    Object make(Class<?> type) {
        // A filter casts its request and response to those of HTTP.
        String name = type.getName().replaceFirst("servlet\\.Servlet(Request|Response)$", "servlet.http.HttpServlet$1");
        Map<String, Object> scope = type.getSimpleName().equals("HttpSession") ? session : attributes;
        return Proxies.of(ClassUtils.resolveClassName(name, type.getClassLoader()), (self, method, given) -> answer(scope, method, given));
    }

    private Object answer(Map<String, Object> scope, Method method, Object[] given) {
        Class<?> result = method.getReturnType();
        return switch (method.getName()) {
            case "getParameter", "getHeader" -> parameter((String) given[0]);
            case "getParameterValues" -> new String[] {(String) parameter((String) given[0])};
            case "getParameterNames" -> Collections.enumeration(parameterMap().keySet());
            case "getParameterMap" -> parameterMap();
            case "getAttribute" -> attribute(scope, (String) given[0]);
            case "setAttribute" -> scope.put((String) given[0], given[1]);
            case "removeAttribute" -> scope.put((String) given[0], null);
            case "getWriter" -> new PrintWriter(Writer.nullWriter());
            default -> has(result) || result == String.class || result == java.security.Principal.class ? arguments.make(result) : Proxies.zero(result);
        };
    }

    private Map<String, String[]> parameterMap() {
        Map<String, String[]> map = new LinkedHashMap<>();
        parameters.forEach((name, value) -> map.put(name, new String[] {(String) value}));
        return map;
    }

    Object parameter(String name) {
        if (!parameters.containsKey(name)) {
            parameters.put(name, arguments.make(String.class));
        }
        return parameters.get(name);
    }

    Object sessionAttribute(String name) {
        return attribute(session, name);
    }

    private Object attribute(Map<String, Object> scope, String name) {
        if (!scope.containsKey(name)) {
            String type = attributeTypes.getOrDefault(name, "java.lang.String");
            scope.put(name, arguments.make(ClassUtils.resolveClassName(type, Thread.currentThread().getContextClassLoader())));
        }
        return scope.get(name);
    }

    @Override
    public String toString() {
        return (parameters.isEmpty() ? "" : " with the request " + parameters) + (session.isEmpty() ? "" : " with the session " + session);
    }
}
