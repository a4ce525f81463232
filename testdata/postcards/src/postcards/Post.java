package postcards;

import java.util.List;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** Lets users send each other postcards, up to a hundred for each sender. */
@Service
public class Post {
  private final JdbcTemplate db;

  public Post(JdbcTemplate db) {
    this.db = db;
  }

  @Transactional
  public List<String> listCards() {
    return db.queryForList("SELECT title FROM cards", String.class);
  }

  @Transactional
  public List<Integer> openInbox(int user) {
    db.update("UPDATE messages SET unread = FALSE WHERE recipient = ?", user);
    return db.queryForList("SELECT card FROM messages WHERE recipient = ?", Integer.class, user);
  }

  @Transactional
  public void send(int sender, int recipient, int card) {
    boolean available = db.queryForObject("SELECT available FROM cards WHERE id = ?", Boolean.class, card);
    int sent = db.queryForObject("SELECT COUNT(*) FROM messages WHERE sender = ?", Integer.class, sender);
    if (available && sent < 100) {
      db.update("INSERT INTO messages (sender, recipient, card) VALUES (?, ?, ?)", sender, recipient, card);
    }
  }

  @Transactional
  public void withdraw(int card) {
    db.update("UPDATE cards SET available = FALSE WHERE id = ?", card);
  }
}
