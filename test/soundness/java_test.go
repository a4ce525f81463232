package soundness

import (
	"fmt"
	"strconv"
	"strings"
)

const javaClass = `import java.sql.*;
import java.util.*;

public class App {
  private javax.sql.DataSource source;
%s}
`

const javaMethod = `
  public List<Object> %s(int a, int b, int c) throws SQLException {
    List<Object> reply = new ArrayList<>();
    int next = a + 1, found = 0, id = 0;
    try (Connection db = source.getConnection()) {
      db.setAutoCommit(false);
%s      db.commit();
    }
    return reply;
  }
`

// java is the source that the analyzer reads. [transaction.do] does the same in Go.
func (app *application) java() string {
	var methods strings.Builder
	for _, t := range app.transactions {
		var body strings.Builder
		for i, s := range t.statements {
			for _, line := range s.java(i) {
				body.WriteString("      " + line + "\n")
			}
		}
		fmt.Fprintf(&methods, javaMethod, t.name, &body)
	}
	return fmt.Sprintf(javaClass, &methods)
}

func (s statement) java(number int) (lines []string) {
	// # stands for the statement's number, which keeps its variables apart.
	add := func(format string, args ...any) {
		lines = append(lines, strings.ReplaceAll(fmt.Sprintf(format, args...), "#", strconv.Itoa(number)))
	}
	text, bound := s.sql(mysqlDialect)
	if s.kind == generates {
		add("PreparedStatement s# = db.prepareStatement(%q, Statement.RETURN_GENERATED_KEYS);", text)
	} else {
		add("PreparedStatement s# = db.prepareStatement(%q);", text)
	}
	for i, v := range bound {
		add("s#.setInt(%d, %s);", i+1, v)
	}
	switch s.kind {
	case reads:
		columns := []string{"1", "2"}[:s.width]
		if s.star != nil {
			columns = []string{strconv.Quote(s.taken)}
		}
		add("boolean any# = false;")
		add("for (ResultSet r = s#.executeQuery(); r.next(); any# = true) {")
		for _, column := range columns {
			add("  reply.add(r.getObject(%s));", column)
		}
		add("  found = Math.max(found, r.getInt(%s));", columns[0])
		add("}")
	case changes:
		add("boolean any# = s#.executeUpdate() > 0;")
		add("reply.add(any#);")
	case generates:
		add("s#.executeUpdate();")
		add("ResultSet keys# = s#.getGeneratedKeys();")
		add("keys#.next();")
		add("id = keys#.getInt(1);")
		add("reply.add(id);")
	}
	if s.required {
		add("if (!any#) { db.rollback(); return null; }")
	}
	return lines
}
