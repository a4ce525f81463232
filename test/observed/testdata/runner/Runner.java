package runner;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.BufferedReader;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import org.springframework.core.NestedExceptionUtils;

/** Loads applications and calls their methods, as its standard input asks, until that ends. */
public final class Runner {
    private Application application;

    public static void main(String[] args) throws Exception {
        var requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        var replies = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        // The applications must not take part in the conversation.
        System.setIn(InputStream.nullInputStream());
        System.setOut(System.err);
        Database.install();

        var json = new ObjectMapper();
        var runner = new Runner();
        for (String line = requests.readLine(); line != null; line = requests.readLine()) {
            var request = json.readValue(line, Messages.Request.class);
            Object reply = request.load() != null ? runner.load(request.load()) : runner.application.call(request.call());
            replies.println(json.writeValueAsString(reply));
        }
        System.exit(0); // An application may have left threads behind.
    }

    private Messages.Loaded load(Messages.Load load) throws Exception {
        if (application != null) {
            application.close();
            application = null;
        }
        Database.use(load.url());
        Classes classes;
        try {
            classes = new Classes(Sources.compile(load.dir()));
        } catch (Sources.CompileError e) {
            return new Messages.Loaded(null, "does not compile", e.getMessage());
        }
        try {
            application = new Application(load, classes);
            return new Messages.Loaded(application.entryNames(), null, null);
        } catch (Exception | LinkageError e) {
            return new Messages.Loaded(null, "cannot be wired", NestedExceptionUtils.getMostSpecificCause(e).toString());
        }
    }
}
