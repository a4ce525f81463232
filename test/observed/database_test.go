package observed

import (
	"context"
	"database/sql"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/internal/testkit/mariadbtest"
	"elia/internal/testkit/programtest"
)

// server is the MariaDB that all applications use in turn.
type server struct {
	root *sql.DB
	dsn  string
	port int
}

func startServer(t *testing.T) *server {
	t.Helper()
	port := programtest.FreePort(t)
	started := mariadbtest.Start(t, "--skip-networking=0", "--bind-address=127.0.0.1", fmt.Sprint("--port=", port), "--skip-name-resolve",
		"--lower-case-table-names=1", "--innodb-flush-log-at-trx-commit=0", "--innodb-file-per-table=0",
		// Cases leak connections, and some wait for a lock that another of their own holds.
		"--max-connections=2000", "--innodb-lock-wait-timeout=0", "--lock-wait-timeout=1",
		// Some cases test a limit of the analysis with a query that the server would never finish.
		"--loose-max-session-mem-used=64M")
	root, err := sql.Open("mysql", started.DSN+"?multiStatements=true")
	check(t, err)
	t.Cleanup(func() { _ = root.Close() })
	root.SetMaxIdleConns(0) // a script may change its session's settings
	_, err = root.Exec("CREATE USER app@'127.0.0.1'; GRANT SELECT, INSERT, UPDATE, DELETE, EXECUTE, CREATE, DROP, ALTER, INDEX," +
		" CREATE TEMPORARY TABLES, LOCK TABLES, SHOW VIEW ON *.* TO app@'127.0.0.1'")
	check(t, err)
	return &server{root, started.DSN, port}
}

// database is one application's database. What it knows of the tables comes from the server, not from the analysis.
type database struct {
	conn   *sql.Conn
	name   string
	url    string
	tables []table
}

type table struct {
	name    string
	columns []column
}

type column struct {
	name string
	// dataType is as in "varchar", and fullType as in "varchar(20)".
	dataType, fullType string
	generated          bool
}

// create replaces the last application's database by one that the scripts define. The caller must close its conn.
func (s *server) create(ctx context.Context, scripts []schema.Script, collation string) (*database, error) {
	conn, err := s.root.Conn(ctx)
	if err != nil {
		return nil, err
	}
	db := &database{conn: conn}
	name, err := db.define(ctx, scripts, collation)
	if err == nil {
		db.name = name
		db.url = fmt.Sprintf("jdbc:mariadb://127.0.0.1:%d/%s?user=app&allowMultiQueries=true&allowLocalInfile=false", s.port, name)
		err = db.describe(ctx)
	}
	if err != nil {
		_ = conn.Close() // the first error says more
		return nil, err
	}
	return db, nil
}

var delimiterCommand = regexp.MustCompile(`(?im)^\s*DELIMITER\s`)

// define runs the scripts, and returns the name of the database in which they end.
func (db *database) define(ctx context.Context, scripts []schema.Script, collation string) (string, error) {
	old, err := db.query(ctx, "SELECT schema_name FROM information_schema.schemata"+
		" WHERE schema_name NOT IN ('mysql', 'sys', 'information_schema', 'performance_schema', 'test')")
	if err != nil {
		return "", err
	}
	// A connection that the last application left open holds no lock, since each call ends with a commit.
	statements := []string{"SET foreign_key_checks = 0"}
	for _, name := range old {
		statements = append(statements, "DROP DATABASE "+quoteName(name[0].String))
	}
	statements = append(statements, "CREATE DATABASE observed COLLATE "+collation, "USE observed")
	for _, script := range scripts {
		if !delimiterCommand.MatchString(script.Text) {
			statements = append(statements, script.Text) // the server splits it
			continue
		}
		for tokens := range sqltext.Split(script.Text) {
			statements = append(statements, tokens.String())
		}
	}
	for _, text := range statements {
		if _, err := db.conn.ExecContext(ctx, text); err != nil {
			return "", err
		}
	}
	var name string
	err = db.conn.QueryRowContext(ctx, "SELECT DATABASE()").Scan(&name)
	return name, err
}

func (db *database) describe(ctx context.Context) error {
	// A MERGE table, like a view, only shows the rows of others.
	tables, err := db.query(ctx, "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE()"+
		" AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED') AND engine <> 'MRG_MyISAM' ORDER BY table_name")
	if err != nil {
		return err
	}
	for _, found := range tables {
		t := table{name: found[0].String}
		columns, err := db.query(ctx, "SELECT LOWER(column_name), data_type, column_type, extra FROM information_schema.columns"+
			" WHERE table_schema = DATABASE() AND table_name = '"+strings.ReplaceAll(t.name, "'", "''")+"' ORDER BY ordinal_position")
		if err != nil {
			return err
		}
		for _, c := range columns {
			extra := c[3].String
			generated := strings.Contains(extra, "STORED GENERATED") || strings.Contains(extra, "VIRTUAL GENERATED")
			t.columns = append(t.columns, column{c[0].String, c[1].String, c[2].String, generated})
		}
		db.tables = append(db.tables, t)
	}
	return nil
}

// Seeded rows hold the numbers from 1 to seededValues, as the arguments in testdata/runner/Arguments.java expect.
const seededValues, seededRows = 6, 24

// seed adds rows to each table, and leaves out those that a key or a check refuses. Every column gets each value, so
// that most foreign keys find their parent.
func (db *database) seed(ctx context.Context, random *rand.Rand) {
	for _, t := range db.tables {
		columns := slices.DeleteFunc(slices.Clone(t.columns), func(c column) bool { return c.generated })
		rows := make([]string, seededRows)
		for i := range rows {
			cells := make([]string, len(columns))
			for j, c := range columns {
				n := random.IntN(seededValues)
				if i < seededValues {
					n = (i + j) % seededValues
				}
				cells[j] = c.literal(n + 1)
			}
			rows[i] = "(" + strings.Join(cells, ", ") + ")"
		}
		// A trigger may refuse the rows, and the table then stays as it is.
		_, _ = db.conn.ExecContext(ctx, "SET foreign_key_checks = 0; INSERT IGNORE INTO "+quoteName(t.name)+
			" ("+columnList(columns)+") VALUES "+strings.Join(rows, ", "))
	}
}

// literal returns the column's value for the number n.
func (c column) literal(n int) string {
	switch {
	case c.dataType == "date" || c.dataType == "datetime" || c.dataType == "timestamp":
		return fmt.Sprintf("'2037-01-%02d'", n)
	case c.fullType == "tinyint(1)" || c.fullType == "bit(1)":
		return fmt.Sprint(min(n%3, 1)) // a flag that is set more often lets a transaction go on
	case c.dataType == "enum":
		return fmt.Sprint(1 + n%(strings.Count(c.fullType, "','")+1))
	default:
		return fmt.Sprintf("'%d'", n)
	}
}

// row has a value for each column of its table.
type row []value

// snapshot has the rows of each table, in the order of database.tables.
type snapshot [][]row

func (db *database) snapshot(ctx context.Context) (snapshot, error) {
	all := make(snapshot, len(db.tables))
	for i, t := range db.tables {
		rows, err := db.query(ctx, "SELECT "+columnList(t.columns)+" FROM "+quoteName(t.name))
		if err != nil {
			return nil, err
		}
		for _, cells := range rows {
			r := make(row, len(cells))
			for j, cell := range cells {
				r[j] = t.columns[j].value(cell)
			}
			all[i] = append(all[i], r)
		}
	}
	return all, nil
}

func (c column) value(cell sql.NullString) value {
	switch {
	case !cell.Valid:
		return value{Kind: nullValue}
	case strings.HasSuffix(c.dataType, "binary") || strings.HasSuffix(c.dataType, "blob"):
		return value{bytesValue, hex.EncodeToString([]byte(cell.String))}
	case slices.Contains([]string{"tinyint", "smallint", "mediumint", "int", "bigint", "decimal"}, c.dataType):
		return value{numberValue, cell.String}
	default:
		return value{stringValue, cell.String}
	}
}

func (db *database) query(ctx context.Context, text string) ([][]sql.NullString, error) {
	rows, err := db.conn.QueryContext(ctx, text)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return nil, err
	}
	var all [][]sql.NullString
	for rows.Next() {
		cells, targets := make([]sql.NullString, len(names)), make([]any, len(names))
		for i := range cells {
			targets[i] = &cells[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		all = append(all, cells)
	}
	return all, rows.Err()
}

func columnList(columns []column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = quoteName(c.name)
	}
	return strings.Join(names, ", ")
}

func quoteName(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
