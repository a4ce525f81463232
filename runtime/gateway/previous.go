package gateway

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-mysql-org/go-mysql/mysql"

	"elia/internal/sql/sqllex"
	"elia/runtime/internal/protocol"
)

// This file keeps what a client may ask about its earlier statements: ROW_COUNT(), FOUND_ROWS(),
// LAST_INSERT_ID() and the warnings. A link cannot be trusted with these. The gateway sends statements
// of its own on it, such as the COMMIT after a global write, and the client's next statement may run
// on another link. The calls of the gateway's functions leave them as they are.
//
// Most of it is read from the replies as they pass. The text of warnings takes a SHOW WARNINGS, which is
// sent at once if a reply has any. variables.go writes the numbers into the statements that ask for them.

// previousStatements is that state. The zero value is that of a new connection.
type previousStatements struct {
	rowCount            int64
	foundRows, insertID counter
	// warningCount is the number in the last reply. On MariaDB, conditions may be an earlier statement's.
	warningCount uint16
	// conditions is the result of SHOW WARNINGS, and has no columns if the gateway made it up.
	conditions protocol.Result
	// unlisted counts the conditions beyond max_error_count.
	unlisted int
	// failure is the database's error that conditions has, or nil.
	failure *protocol.Error
}

// counter is a number that a reply does not always show. It is then left on the link that has it, and
// fetched only if a statement on another link asks for it, or if that link is about to lose it.
type counter struct {
	function string
	// value is only a guess while on is set, for the case that the link breaks.
	value uint64
	on    *link
	// fetched is set if value came from a query of the gateway's, and not from a reply that the client got.
	fetched bool
}

// fetchTimeout bounds the wait for a counter, whose link may lead to a server that has since gone silent.
const fetchTimeout = 5 * time.Second

// valueFor returns the value for a statement on the given link, or false if that link has it itself.
func (c *counter) valueFor(l *link) (string, bool) {
	if c.on != nil && c.on == l {
		return "", false
	}
	c.fetch()
	return strconv.FormatUint(c.value, 10), true
}

func (c *counter) fetch() {
	l := c.on
	if l == nil {
		return
	}
	c.on, c.fetched = nil, true
	// This query is one that FOUND_ROWS() would count.
	if l.previous != nil && l.previous.foundRows.on == l {
		l.previous.foundRows.fetch()
	}
	l.evicting.Lock()
	defer l.evicting.Unlock()
	values := l.lastCounters
	if values == nil {
		values = l.readCounters(c.function)
	}
	if value, known := values[c.function]; known {
		c.value = value
	}
}

// readCounters returns the value of each function, or nil if the link does not give them.
func (l *link) readCounters(functions ...string) map[string]uint64 {
	_ = l.SetReadDeadline(time.Now().Add(fetchTimeout)) // the query fails if this does
	row, err := oneRow(l.Conn, "SELECT "+strings.Join(functions, ", ")+" LIMIT 1", len(functions))
	_ = l.SetReadDeadline(time.Time{})
	if l.closeIfBroken(err); err != nil {
		return nil
	}
	values := map[string]uint64{}
	for i, function := range functions {
		values[function], _ = strconv.ParseUint(row[i], 10, 64)
	}
	return values
}

// Query runs a statement of the gateway's or the store's own.
func (l *link) Query(statement string) (rows [][]string, affected int64, err error) {
	if p := l.previous; p != nil && p.foundRows.on == l && sqllex.Mentions(statement, "SELECT") {
		p.foundRows.fetch()
	}
	return l.Conn.Query(statement)
}

// closeIfBroken is for an error that the client need not hear of. The link's next use then finds it broken.
func (l *link) closeIfBroken(err error) {
	if !linkSurvives(err) {
		_ = l.Close()
	}
}

// nextLink returns the link on which the client's next statement would run, or nil if it needs a new one.
func (s *session) nextLink() *link {
	if remote, ok := s.backend.(*remoteBackend); ok {
		return remote.link
	}
	return s.local.link
}

// recordReply records the outcome of the client's statement, before anything else is sent on its link.
func (s *session) recordReply(l *link, c command, final protocol.FinalPacket) {
	p := &s.previous
	l.previous = p
	if final.Err != nil {
		p.recordFailure(final.Err)
		// After a deadlock the transaction is run again, and an error of a peer's own is all that there is to know.
		if _, own := kindOf(final.Err); !own && !isDeadlock(final.Err) {
			p.fetchConditions(l, 0)
		}
		return
	}
	counts, m, call := final.Counts(), c.mentions, c.verb.Is("CALL")
	s.recordSuccess(counts.Affected, m.from || call || c.verb.Is("INSERT", "UPDATE", "REPLACE", "SHOW"))
	if counts.Warnings > 0 {
		p.warningCount, p.conditions, p.failure = counts.Warnings, protocol.Result{}, nil
		p.fetchConditions(l, int(counts.Warnings))
	}
	switch {
	case final.HasRows && !m.skipsRows && !m.returning && !call:
		p.foundRows = counter{value: final.Rows}
	case call, m.query && !c.verb.Is("UPDATE", "DELETE", "SET", "DO"):
		p.foundRows = counter{function: "FOUND_ROWS()", value: final.Rows, on: l}
	}
	// A reply also has an id that the statement itself gave, which LAST_INSERT_ID() ignores.
	if counts.InsertID != 0 {
		p.insertID = counter{function: "LAST_INSERT_ID()", value: counts.InsertID, on: l}
	} else if call || m.setsInsertID || m.returning {
		p.insertID = counter{function: "LAST_INSERT_ID()", value: p.insertID.value, on: l}
	}
}

// recordSuccess records a statement that raised no condition. MariaDB then keeps the earlier ones,
// unless the statement used a table.
func (s *session) recordSuccess(rowCount int64, usedTables bool) {
	p := &s.previous
	p.rowCount, p.warningCount = rowCount, 0
	if usedTables || !s.gateway.database.mariaDB {
		p.conditions, p.unlisted, p.failure = protocol.Result{}, 0, nil
	}
}

// recordFailure records the error that the client gets. It keeps what the database has said of the same error.
func (p *previousStatements) recordFailure(err *protocol.Error) {
	p.rowCount, p.warningCount = -1, 0
	if err != p.failure {
		p.conditions = protocol.Result{Rows: [][]string{{"Error", strconv.Itoa(int(err.Number)), err.Message}}}
		p.unlisted, p.failure = 0, err
	}
}

// fetchConditions leaves them as they are if it gets none. The statement's outcome stands either way.
func (p *previousStatements) fetchConditions(l *link, count int) {
	result, err := l.Fetch("SHOW WARNINGS")
	l.closeIfBroken(err)
	malformed := func(row []string) bool { return len(row) != len(result.Columns) }
	if len(result.Rows) > 0 && len(result.Columns) == len(conditionColumns) && !slices.ContainsFunc(result.Rows, malformed) {
		p.conditions = result
	}
	p.unlisted = max(0, count-len(p.conditions.Rows))
}

func (p *previousStatements) listConditions(onlyErrors bool) [][]string {
	return slices.DeleteFunc(slices.Clone(p.conditions.Rows), func(row []string) bool { return onlyErrors && row[0] != "Error" })
}

func (p *previousStatements) countConditions(onlyErrors bool) int {
	if onlyErrors {
		return len(p.listConditions(true))
	}
	return len(p.conditions.Rows) + p.unlisted
}

var conditionColumns = []*mysql.Field{
	{Name: []byte("Level"), Type: mysql.MYSQL_TYPE_VAR_STRING, Charset: protocol.DefaultCollation, ColumnLength: 28, Flag: mysql.NOT_NULL_FLAG},
	unsignedColumn("Code", mysql.MYSQL_TYPE_LONG, 4),
	{Name: []byte("Message"), Type: mysql.MYSQL_TYPE_VAR_STRING, Charset: protocol.DefaultCollation, ColumnLength: 2048, Flag: mysql.NOT_NULL_FLAG},
}

func unsignedColumn(name string, fieldType byte, length uint32) *mysql.Field {
	const binaryCollation = 63
	return &mysql.Field{Name: []byte(name), Type: fieldType, Charset: binaryCollation, ColumnLength: length, Flag: mysql.NOT_NULL_FLAG | mysql.UNSIGNED_FLAG | mysql.BINARY_FLAG}
}

// showConditions answers SHOW WARNINGS and SHOW ERRORS, also with COUNT(*) or LIMIT. It reports false for any other SHOW.
func (s *session) showConditions(c command) bool {
	p := &s.previous
	words := withoutSemicolons(sqllex.MySQL.Lex(c.body))[1:]
	counts := len(words) == 5 && words[0].Is("COUNT") && words[1].Is("(") && words[2].Is("*") && words[3].Is(")")
	if counts {
		words = words[4:]
	}
	if !words.At(0).Is("WARNINGS", "ERRORS") {
		return false
	}
	onlyErrors := words[0].Is("ERRORS")
	offset, limit, ok := parseLimit(words[1:])
	if !ok {
		return false
	}
	result := protocol.Result{Columns: p.conditions.Columns}
	if counts {
		name := "@@session.warning_count"
		if onlyErrors {
			name = "@@session.error_count"
		}
		result = protocol.Result{Columns: []*mysql.Field{unsignedColumn(name, mysql.MYSQL_TYPE_LONGLONG, 21)}, Rows: [][]string{{strconv.Itoa(p.countConditions(onlyErrors))}}}
		p.foundRows = counter{value: 1}
	} else {
		rows := p.listConditions(onlyErrors)
		rows = rows[min(offset, uint64(len(rows))):]
		result.Rows = rows[:min(limit, uint64(len(rows)))]
	}
	if result.Columns == nil {
		result.Columns = conditionColumns
	}
	p.rowCount, p.warningCount = -1, 0
	s.client.WriteResult(result, c.prepared != nil, s.statusFlags())
	return true
}

// parseLimit reads a LIMIT clause of plain numbers, which may be absent.
func parseLimit(words sqllex.Tokens) (offset, limit uint64, ok bool) {
	offsetText, limitText := "0", words.At(1).Text
	switch {
	case len(words) == 0:
		return 0, 1<<64 - 1, true
	case !words[0].Is("LIMIT"):
		return 0, 0, false
	case len(words) == 4 && words[2].Is(","):
		offsetText, limitText = words[1].Text, words[3].Text
	case len(words) == 4 && words[2].Is("OFFSET"):
		offsetText = words[3].Text
	case len(words) != 2:
		return 0, 0, false
	}
	offset, badOffset := strconv.ParseUint(offsetText, 10, 64)
	limit, badLimit := strconv.ParseUint(limitText, 10, 64)
	return offset, limit, badOffset == nil && badLimit == nil
}
