package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"elia/analyzer"
)

// In waitingShop, each line that must get the warning ends in a comment with a part of its message.
const waitingShop = `import java.net.*;
import java.net.http.*;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;
import javax.mail.*;
import okhttp3.OkHttpClient;
import org.springframework.cloud.openfeign.FeignClient;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.context.event.EventListener;
import org.springframework.scheduling.annotation.*;
import org.springframework.transaction.event.TransactionalEventListener;
import org.springframework.web.client.RestTemplate;
import static java.lang.Thread.sleep;

@EnableAsync
public class Shop {
  ExecutorService pool; RestTemplate rest; OkHttpClient ok; Notifier notifier; Bank bank; Mailer mailer; ApplicationEventPublisher events;
  org.other.Transport lorry;

  public void restock(List<String> names, Message message) throws Exception {
    try (Connection c = DriverManager.getConnection("jdbc:mariadb:///shop")) {
      c.createStatement().execute("UPDATE stock SET n = n + 1");
    }
    sleep(5); // Thread.sleep sleeps while Shop.restock holds the token
    TimeUnit.SECONDS.sleep(1); // TimeUnit.sleep sleeps
    rest.getForObject("/a", String.class); // RestTemplate.getForObject makes a network call
    new URL("http://localhost").openConnection().getInputStream(); // getInputStream makes a network call
    HttpClient.newHttpClient().send(null, null); // send makes a network call
    ok.newCall(null).execute(); // execute makes a network call
    new Socket("localhost", 1); // new Socket makes a network call
    bank.charge(1); // Bank.charge makes a network call
    pool.submit(() -> 1).get(); // Future.get waits for another thread
    new ProcessBuilder("true").start().waitFor(); // Process.waitFor waits for a process
    names.forEach(name -> rest.delete(name)); // RestTemplate.delete makes a network call while Shop.restock holds
    names.stream().map(name -> rest.getForEntity(name, String.class)).toList(); // RestTemplate.getForEntity
    twice(() -> rest.put("/b", 1)); // RestTemplate.put
    announce(message);
    events.publishEvent(new Restocked());

    new Socket();
    ok.newCall(null).enqueue(null);
    lorry.send(message);
    mailer.sendLater(message);
    pool.submit(() -> rest.delete("/c"));
    later(() -> rest.delete("/d"));
    new ArrayList<Runnable>().add(() -> rest.delete("/e"));
    new Thread(new Runnable() { public void run() { rest.delete("/f"); } }).start();
    CompletableFuture.runAsync(() -> rest.delete("/g"));
  }

  public void sell(Message message) throws Exception {
    try (Connection c = DriverManager.getConnection("jdbc:mariadb:///shop")) {
      c.createStatement().execute("UPDATE stock SET n = n - 1");
    }
    notifier.tell(message);
  }

  public void note(int id) throws Exception {
    try (Connection c = DriverManager.getConnection("jdbc:mariadb:///shop")) {
      c.createStatement().execute("UPDATE notes SET body = 'x' WHERE id = " + id);
    }
    sleep(5);
  }

  public void caller(Message message) throws Exception {
    sell(message);
    sleep(5);
  }

  void announce(Message message) throws Exception { notifier.tell(message); }
  void twice(Runnable task) { task.run(); task.run(); }
  void later(Runnable task) { pool.execute(task); }
}

interface Notifier { void tell(Message message) throws Exception; }
@FeignClient("bank") interface Bank { void charge(int amount); }
class Restocked {}

class Mailer implements Notifier {
  RestTemplate rest;
  public void tell(Message message) throws Exception {
    Transport.send(message); // Transport.send sends mail while Shop.sell (from Shop.java:56) or 1 other transaction holds
  }
  @Async public void sendLater(Message message) throws Exception { Transport.send(message); }
  @EventListener public void during(Restocked event) { rest.delete("/h"); } // (from Shop.java:39)
  @TransactionalEventListener public void after(Restocked event) { rest.delete("/i"); }
}
`

func TestAWaitWithTheTokenIsWarnedOf(t *testing.T) {
	s := newSession(t, analyzer.Open)
	s.write("app/schema.sql", "CREATE TABLE stock (id INT PRIMARY KEY, n INT); CREATE TABLE notes (id INT PRIMARY KEY, body TEXT);")
	s.write("app/Shop.java", waitingShop)
	s.run("analyze app --strict --format json", exitDone)
	var plan struct {
		Diagnostics []struct {
			Code, Severity, Message string
			Line                    int
		}
	}
	if err := json.Unmarshal([]byte(s.stdout), &plan); err != nil {
		t.Fatal(err)
	}
	got := map[int]string{}
	for _, d := range plan.Diagnostics {
		if d.Code == "wait-with-token" {
			got[d.Line] = fmt.Sprint(d.Severity, ": ", d.Message)
		}
	}
	for i, line := range slices.Collect(strings.Lines(waitingShop)) {
		_, want, warned := strings.Cut(strings.TrimSpace(line), " // ")
		if message := got[i+1]; warned != strings.HasPrefix(message, "warning: ") || !strings.Contains(message, want) {
			t.Errorf("line %d, %s, got %q", i+1, strings.TrimSpace(line), message)
		}
	}
	s.run("analyze app", exitDone, "Shop.java:25: warning: Thread.sleep sleeps")
}
