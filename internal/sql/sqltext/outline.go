package sqltext

// This file finds what a statement can touch without parsing it. A statement reaches a table only by naming that
// table, a view or a stored program. So the names among its tokens bound its accesses, provided that the schema
// knows each table and function that it uses. To let the caller check that, one pass follows just enough of the
// grammar to see where a table or a call may stand:
//
//	SELECT TOP 1 f(x) FROM a, (b JOIN c ON p, d) WHERE y IN (SELECT z FROM e)
//
// has the tables a, b, c, d and e, and calls f. In doubt, the pass takes a name for a table or a call. The schema
// is then unlikely to know it, and the caller assumes the worst.

import (
	"regexp"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// Name is the name of a table or a routine, in lower case. Database is empty unless the text gives it.
type Name struct{ Database, Object string }

// Outline is what the tokens alone say of a statement.
type Outline struct {
	// Words has every token that could be a name, wherever it stands, once each.
	Words []string
	// Tables are the names that stand where a table does, apart from common table expressions.
	Tables []Name
	// Functions are the names that may be called, built-in functions too. Procedures has that of a CALL.
	Functions, Procedures []Name
	// Query is set if the text is one statement that changes nothing, except through what it calls.
	Query bool
	// Complete is set if the text is one statement on rows, and can reach nothing that is not listed here.
	Complete bool
}

// OutlineOf outlines a statement, which need not be valid.
func OutlineOf(tokens sqllex.Tokens) Outline {
	tokens = withoutSettings(unescape(tokens))
	for tokens.At(len(tokens) - 1).Is(";") {
		tokens = tokens[:len(tokens)-1]
	}
	if nesting(tokens) > maxNesting || tokens.Find(";") >= 0 {
		return Outline{}
	}
	start := 0
	for tokens.At(start).Is("(") {
		start++
	}
	verb := tokens.At(start)
	o := outliner{tokens: tokens}
	o.Complete = verb.Is("SELECT", "WITH", "VALUES", "TABLE", "DO", "INSERT", "REPLACE", "UPDATE", "DELETE", "TRUNCATE", "CALL")
	o.Query = verb.Is("SELECT", "WITH", "VALUES", "TABLE", "DO", "CALL")
	seen := map[string]bool{}
	for i, t := range tokens {
		if t.MayBeName() && !seen[t.Name()] {
			seen[t.Name()], o.Words = true, append(o.Words, t.Name())
		}
		o.Complete = o.Complete && !mayLexOtherwise(t)
		o.Query = o.Query && !startsChange(tokens, i)
		// A sequence is called in other ways than a function is.
		if t.Is("NEXT", "PREVIOUS") && tokens.At(i+1).Is("VALUE") || t.Is("NEXTVAL", "CURRVAL") && tokens.At(i-1).Is(".") {
			o.Functions = append(o.Functions, Name{Object: "nextval"})
		}
	}
	for o.group(level{}); o.at < len(tokens); o.group(level{}) {
		o.Complete = false // this parenthesis closes nothing
		o.at++
	}
	return o.Outline
}

var numberPattern = regexp.MustCompile(`^(?i:\d+(e\d*)?|0x[0-9a-f]+|0b[01]+)$`)

// mayLexOtherwise reports whether a server could see more than one token in this one. That is so for a hole, for
// a quotation that is not closed, and for 1e1FROM or \NFROM, in which a literal runs into a keyword.
func mayLexOtherwise(t sqllex.Token) bool {
	_, closed := dialect.Lexeme(t.Text)
	return !closed || strings.Contains(t.Text, Gap) || t.Is(`\`) || isNumber(t) && !numberPattern.MatchString(t.Text)
}

// startsChange reports whether the token at i is a keyword that only a change to rows has.
func startsChange(tokens sqllex.Tokens, i int) bool {
	t, before := keywordAt(tokens, i), tokens.At(i-1)
	return t.Is("DELETE") || t.Is("UPDATE") && !before.Is("FOR") || t.Is("SET") && !before.Is("CHARACTER", "CHAR") ||
		t.Is("INSERT", "REPLACE") && !tokens.At(i+1).Is("(")
}

type outliner struct {
	Outline
	tokens sqllex.Tokens
	at     int
}

// level is the state of the pass between one pair of parentheses.
type level struct {
	// inTables is set in a list of tables, where a comma leads to another. wantsTable is set where one comes next.
	inTables, wantsTable bool
	// inFunction is set among the arguments of a function in which FROM leads to no table.
	inFunction bool
	// deletes is set in a DELETE, whose USING leads to tables.
	deletes bool
	// commonTables are the common table expressions in scope.
	commonTables []string
}

var (
	// modifiers may stand between a keyword and its table.
	modifiers = Set("low_priority high_priority delayed ignore table")
	// clauseWords come before a parenthesis as keywords, though they are not reserved.
	clauseWords = Set("against any some columns lateral of row")
)

// group reads up to the parenthesis that closes the present level, or to the end.
func (o *outliner) group(l level) {
	for o.at < len(o.tokens) && !o.tokens[o.at].Is(")") {
		t, next := keywordAt(o.tokens, o.at), o.tokens.At(o.at+1)
		switch {
		case t.Is("("):
			o.parentheses(level{
				inTables: l.wantsTable, wantsTable: l.wantsTable, commonTables: l.commonTables,
				inFunction: keywordAt(o.tokens, o.at-1).Is("EXTRACT", "TRIM", "SUBSTRING", "SUBSTR", "MID"),
			})
			l.wantsTable = false
		case t.Is("WITH") && !next.Is("ROLLUP", "TIES", "QUERY", "CHECK", "CASCADED", "LOCAL"):
			l.inTables, l.wantsTable = false, false
			o.with(&l)
		case l.wantsTable && (t.Kind == sqllex.Word && modifiers[t.Name()] || t.Is("INTO") && !l.inTables || t.Is("LATERAL") && next.Is("(")):
			o.at++
		case l.wantsTable && !t.Is("SELECT", "VALUES"):
			o.table(l)
			l.wantsTable = false
		case isName(o.tokens, o.at) && (o.at > 0 || !t.Is("TRUNCATE", "DO")):
			o.call()
		default:
			o.keyword(&l)
		}
	}
	o.Complete = o.Complete && !l.wantsTable
}

// parentheses reads from an opening parenthesis through its closing one.
func (o *outliner) parentheses(inner level) {
	o.at++
	o.group(inner)
	if o.at == len(o.tokens) {
		o.Complete = false
		return
	}
	o.at++
}

// keyword reads a reserved word or a sign, which may start or end a list of tables. No other word ends one, because
// it could be an alias.
func (o *outliner) keyword(l *level) {
	i := o.at
	o.at++
	t, before, next := o.tokens[i], keywordAt(o.tokens, i-1), o.tokens.At(i+1)
	switch {
	case before.Is("FOR") && t.Is("JOIN", "ORDER", "GROUP"): // an index hint
	case t.Is("FROM") && l.inFunction:
	case t.Is("STRAIGHT_JOIN") && !l.inTables: // an option of SELECT
	case t.Is("FROM", "JOIN", "STRAIGHT_JOIN"), t.Is("UPDATE") && !before.Is("FOR", "KEY"), t.Is("USING") && l.deletes, t.Is(",") && l.inTables:
		l.inTables, l.wantsTable, l.deletes = true, true, l.deletes && !t.Is("JOIN", "USING")
	case t.Is("TABLE", "TRUNCATE"), t.Is("INSERT", "REPLACE") && !next.Is("("):
		l.wantsTable = true
	case t.Is("INTO") && !next.Is("@"):
		o.Complete = false // it assigns a routine's variable, or makes a file or a table
	case t.Is("CALL") && isName(o.tokens, o.at):
		o.Procedures = append(o.Procedures, o.name())
	case t.Is("CALL"), t.Is("OVER") && next.Is("(") && !before.Is(")", "NULLS"): // older servers allow a function named over
		o.Complete = false
	case t.Is("DELETE"):
		l.deletes = true
	case t.Is("SELECT", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "UPDATE"), t.Is("VALUES") && l.wantsTable,
		t.Is("SET") && !before.Is("CHARACTER", "CHAR"):
		l.inTables, l.wantsTable, l.inFunction = false, false, false
	}
}

// name reads a name that may be qualified.
func (o *outliner) name() Name {
	name := Name{Object: o.tokens[o.at].Name()}
	for o.at++; o.tokens.At(o.at).Is(".") && isName(o.tokens, o.at+1); o.at += 2 {
		name = Name{name.Object, o.tokens[o.at+1].Name()}
	}
	return name
}

// table reads what stands in a table's place.
func (o *outliner) table(l level) {
	switch t := keywordAt(o.tokens, o.at); {
	case t.Is("DUAL"), t.Is("JSON_TABLE") && o.tokens.At(o.at+1).Is("(") && l.inTables:
		o.at++
	case !isName(o.tokens, o.at):
		o.Complete = false
	default:
		name := o.name()
		if l.inTables && o.tokens.At(o.at).Is("(") {
			o.Functions = append(o.Functions, name)
		} else if name.Database != "" || !slices.Contains(l.commonTables, name.Object) {
			o.Tables = append(o.Tables, name)
		}
	}
}

// call reads a name outside a table's place, which is a function's if a parenthesis follows. After AS it is an
// alias or a type.
func (o *outliner) call() {
	t, before := keywordAt(o.tokens, o.at), keywordAt(o.tokens, o.at-1)
	isKeyword := t.Kind == sqllex.Word && clauseWords[t.Name()] || o.at == 0
	if name := o.name(); o.tokens.At(o.at).Is("(") && (name.Database != "" || !before.Is("AS") && !isKeyword) {
		o.Functions = append(o.Functions, name)
	}
}

// with reads the common table expressions of a WITH clause. Each is in scope after its own query, and with
// RECURSIVE also within it.
func (o *outliner) with(l *level) {
	o.at++
	recursive := o.tokens.At(o.at).Is("RECURSIVE")
	if recursive {
		o.at++
	}
	for isName(o.tokens, o.at) {
		query := o.at + 2
		if o.tokens.At(o.at + 1).Is("(") {
			query = o.tokens.Closing(o.at+1) + 2
		}
		if !o.tokens.At(query-1).Is("AS") || !o.tokens.At(query).Is("(") {
			break
		}
		inner := level{commonTables: l.commonTables}
		l.commonTables = append(slices.Clip(l.commonTables), o.tokens[o.at].Name())
		if recursive {
			inner.commonTables = l.commonTables
		}
		o.at = query
		o.parentheses(inner)
		if !o.tokens.At(o.at).Is(",") {
			return
		}
		o.at++
	}
	o.Complete = false
}
