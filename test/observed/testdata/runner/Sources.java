package runner;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Writer;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;

/** Finds an application's files, and compiles its Java in memory. */
final class Sources {
    private static final JavaCompiler JAVAC = ToolProvider.getSystemJavaCompiler();
    /** One file manager serves all applications, so that each jar is opened once. */
    private static final StandardJavaFileManager LIBRARIES = JAVAC.getStandardFileManager(null, null, StandardCharsets.UTF_8);

    private Sources() {}

    static final class CompileError extends Exception {
        private static final long serialVersionUID = 1;

        CompileError(String message) {
            super(message);
        }
    }

    static List<Path> find(String dir, String suffix) throws IOException {
        try (var paths = Files.walk(Path.of(dir))) {
            return paths.filter(p -> p.toString().endsWith(suffix) && Files.isRegularFile(p)).sorted().toList();
        }
    }

    static String read(Path path) throws IOException {
        return new String(Files.readAllBytes(path), StandardCharsets.UTF_8);
    }

    /** Returns the class files by binary name. */
    static Map<String, byte[]> compile(String dir) throws IOException, CompileError {
        // Without the driver's classes, an application can reach no database but the one that it is given.
        LIBRARIES.setLocation(StandardLocation.CLASS_PATH, Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
                .map(File::new).filter(jar -> !jar.getName().startsWith("mariadb-java-client")).toList());
        List<JavaFileObject> units = new ArrayList<>();
        boolean lombok = false;
        for (Path path : find(dir, ".java")) {
            String text = read(path);
            lombok |= text.contains("lombok");
            units.add(source(path, text));
        }
        Map<String, byte[]> classes = new TreeMap<>();
        var files = new ForwardingJavaFileManager<>(LIBRARIES) {
            @Override
            public JavaFileObject getJavaFileForOutput(Location location, String name, JavaFileObject.Kind kind, FileObject sibling) {
                return classFile(name, classes);
            }
        };
        List<String> options = new ArrayList<>(List.of("-parameters", "-g", "-nowarn"));
        options.addAll(lombok ? List.of("-processor", "lombok.launch.AnnotationProcessorHider$AnnotationProcessor") : List.of("-proc:none"));
        var diagnostics = new DiagnosticCollector<JavaFileObject>();
        if (!JAVAC.getTask(Writer.nullWriter(), files, diagnostics, options, null, units).call()) {
            throw new CompileError(diagnostics.getDiagnostics().stream().filter(d -> d.getKind() == Diagnostic.Kind.ERROR)
                    .map(d -> d.getMessage(Locale.ROOT).replaceAll("\\s+", " ")).findFirst().orElse("javac gives no reason"));
        }
        return classes;
    }

    private static JavaFileObject source(Path path, String text) {
        return new SimpleJavaFileObject(path.toUri(), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoreEncodingErrors) {
                return text;
            }

            /** A case may keep several public classes in one file. */
            @Override
            public boolean isNameCompatible(String simpleName, Kind kind) {
                return !simpleName.endsWith("-info") || super.isNameCompatible(simpleName, kind);
            }
        };
    }

    private static JavaFileObject classFile(String name, Map<String, byte[]> classes) {
        return new SimpleJavaFileObject(URI.create("memory:///" + classes.size() + ".class"), JavaFileObject.Kind.CLASS) {
            @Override
            public OutputStream openOutputStream() {
                return new ByteArrayOutputStream() {
                    @Override
                    public void close() {
                        classes.put(name, toByteArray());
                    }
                };
            }
        };
    }
}
