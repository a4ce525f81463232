import com.sun.source.util.JavacTask;
import java.io.*;
import java.net.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.stream.*;
import javax.tools.*;

/**
 * Compiles applications in one JVM. Each argument has the folder of an original and then those of its rewritings, with
 * tabs between them. For each rewriting of an original that compiles, it prints "compiled" or "ran", and then what is
 * wrong: that it does not compile, or that its transcript differs.
 */
public class Check {
  static final JavaCompiler COMPILER = ToolProvider.getSystemJavaCompiler();
  static final StandardJavaFileManager FILES = COMPILER.getStandardFileManager(null, null, null);

  public static void main(String[] args) throws Exception {
    for (String argument : args) {
      List<Path> folders = Stream.of(argument.split("\t")).map(Path::of).collect(Collectors.toList());
      if (!compile(folders.get(0)).isEmpty()) continue;
      String want = run(folders.get(0));
      for (Path folder : folders.subList(1, folders.size())) {
        System.out.println(want.isEmpty() ? "compiled" : "ran");
        String errors = compile(folder);
        if (!errors.isEmpty()) {
          System.out.println(errors);
        } else if (!want.equals(run(folder))) {
          System.out.println(folder + " returns " + run(folder) + " and not " + want);
        }
      }
    }
  }

  /** Returns the errors. Only a transcript gets class files, since those of deeply nested finally blocks are huge. */
  static String compile(Path folder) throws IOException {
    DiagnosticCollector<JavaFileObject> found = new DiagnosticCollector<>();
    List<String> options = List.of("-d", Files.createDirectories(folder.resolve("classes")).toString());
    JavacTask task = (JavacTask) COMPILER.getTask(null, FILES, found, options, null, FILES.getJavaFileObjectsFromPaths(sources(folder)));
    if (transcript(folder) == null) {
      task.analyze();
    } else {
      task.call();
    }
    return found.getDiagnostics().stream().filter(d -> d.getKind() == Diagnostic.Kind.ERROR).map(Object::toString).collect(Collectors.joining("\n"));
  }

  /** Returns the transcript, or nothing if the application makes none. */
  static String run(Path folder) throws Exception {
    String name = transcript(folder);
    if (name == null) return "";
    try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.resolve("classes").toUri().toURL()})) {
      return ((Callable<?>) loader.loadClass(name).getConstructor().newInstance()).call().toString();
    }
  }

  /** Returns the class whose comment says that it is a transcript, whatever its name has become, or null. */
  static String transcript(Path folder) throws IOException {
    for (Path source : sources(folder)) {
      if (new String(Files.readAllBytes(source)).contains("/** A transcript")) {
        return folder.relativize(source).toString().replace(".java", "").replace('/', '.');
      }
    }
    return null;
  }

  static List<Path> sources(Path folder) throws IOException {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(p -> p.toString().endsWith(".java")).collect(Collectors.toList());
    }
  }
}
