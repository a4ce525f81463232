package compiler

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// sources is a generated application.
type sources struct {
	schema  strings.Builder
	classes map[string]string
}

func newSources(tables int) *sources {
	s := &sources{classes: map[string]string{}}
	for i := range tables {
		fmt.Fprintf(&s.schema, "CREATE TABLE t%d (id INT PRIMARY KEY, owner INT, v INT, note VARCHAR(40));\n", i)
	}
	return s
}

// step is a statement whose one placeholder takes a parameter.
type step struct{ sql, parameter string }

func update(table int, parameter string) step {
	return step{fmt.Sprintf("UPDATE t%d SET v = v + 1 WHERE id = ?", table), parameter}
}

func read(table int, parameter string) step {
	return step{fmt.Sprintf("SELECT v FROM t%d WHERE id = ?", table), parameter}
}

func transaction(name string, steps ...step) string {
	var parameters []string
	var body strings.Builder
	for _, s := range steps {
		parameters = append(parameters, "int "+s.parameter)
		fmt.Fprintf(&body, `            try (PreparedStatement s = c.prepareStatement(%q)) {
                s.setInt(1, %s);
                if (s.execute()) {
                    System.out.println(s.getResultSet());
                }
            }
`, s.sql, s.parameter)
	}
	return fmt.Sprintf(`    public void %s(%s) throws SQLException {
        try (Connection c = pool.getConnection()) {
%s        }
    }
`, name, strings.Join(parameters, ", "), &body)
}

func (s *sources) class(name string, members ...string) {
	s.classes[name] = "import java.sql.*;\nimport java.util.*;\n\npublic class " + name + " {\n    javax.sql.DataSource pool;\n\n" + strings.Join(members, "\n") + "}\n"
}

func (s *sources) write(dir string) error {
	err := errors.Join(os.MkdirAll(dir, 0o777), os.WriteFile(filepath.Join(dir, "schema.sql"), []byte(s.schema.String()), 0o666))
	for name, text := range s.classes {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, name+".java"), []byte(text), 0o666))
	}
	return err
}

const plainMethod = `    public List<String> describe%[1]d(Map<String, Integer> counts, int limit) {
        List<String> lines = new ArrayList<>();
        for (Map.Entry<String, Integer> entry : counts.entrySet()) {
            if (entry.getValue() > limit + %[1]d) {
                lines.add(entry.getKey().toUpperCase() + ": " + entry.getValue());
            } else if (lines.size() < limit) {
                lines.addAll(describe%[2]d(counts, limit / 2));
            }
        }
        return lines;
    }
`

// shop has modules of four transactions and 200 lines. Each reads its neighbour's table, and most of it has no SQL.
func shop(modules int) *sources {
	s := newSources(modules)
	for i := range modules {
		s.class(fmt.Sprint("Store", i),
			transaction("add", step{fmt.Sprintf("INSERT INTO t%d (id, v) VALUES (?, 0)", i), "id"}), transaction("raise", update(i, "id")),
			transaction("get", read(i, "id")), transaction("compare", read(i, "id"), read((i+1)%modules, "other")))
		var methods []string
		for m := range 12 {
			methods = append(methods, fmt.Sprintf(plainMethod, m, (m+1)%12))
		}
		s.class(fmt.Sprint("View", i), methods...)
	}
	return s
}

// ring lets exactly half its writers be local, since each reader can follow only one of its two.
func ring(tables int) *sources {
	s := newSources(tables)
	for i := range tables {
		s.class(fmt.Sprint("Ring", i), transaction("write", update(i, "id")), transaction("read", read(i, "a"), read((i+1)%tables, "b")))
	}
	return s
}

// dense has readers of five random tables each, which no search finishes.
func dense(tables int) *sources {
	s, random := newSources(tables), rand.New(rand.NewPCG(5, 5))
	for i := range tables {
		var steps []step
		for n, table := range random.Perm(tables)[:5] {
			steps = append(steps, read(table, fmt.Sprint("p", n)))
		}
		s.class(fmt.Sprint("Dense", i), transaction("write", update(i, "id")), transaction("read", steps...))
	}
	return s
}
