package sqltext

import (
	"math"
	"slices"

	"elia/internal/sql/sqllex"
)

// The functions here, and the rules in the files rewrite_*.go, respell within the TiDB grammar what JDBC, MySQL or
// MariaDB accept and it refuses. The result touches the same rows and columns, but need not compute the same:
//
//	SELECT GROUP_CONCAT(name ORDER BY age LIMIT 2) FROM t WHERE name SOUNDS LIKE ?
//	SELECT BIT_OR((0, name, age))                  FROM t WHERE name | ?
//
// So a rule keeps every table, column and stored function. What it makes of an expression must be one of which the
// analysis concludes nothing, and an aggregate must stay one. It may drop or move a placeholder, which keeps its
// number. A rule need be right only for statements that some server accepts, since the others touch nothing.

// synthetic returns tokens that have no place in the text, so that spaces surround each.
func synthetic(text string) sqllex.Tokens {
	tokens := Lex(text)
	for i := range tokens {
		tokens[i].Offset = math.MinInt32
	}
	return tokens
}

// unescape translates JDBC escapes as the driver does.
func unescape(tokens sqllex.Tokens) sqllex.Tokens {
	if tokens.Find("{") < 0 {
		return tokens
	}
	var out sqllex.Tokens
	open := 0
	for i := 0; i < len(tokens); i++ {
		t, next := tokens[i], tokens.At(i+1)
		switch {
		case t.Text == "{" && next.Is("fn", "oj", "d", "t", "ts"):
			open, i = open+1, i+1
		case t.Text == "{" && next.Is("call", "escape", "limit"):
			open++
		case t.Text == "{" && next.Is("?") && tokens.At(i+2).Is("=") && tokens.At(i+3).Is("call"):
			out, open, i = append(out, synthetic("DO")...), open+1, i+3
			if tokens.Find("(") < 0 && tokens[len(tokens)-1].Is("}") {
				return slices.Concat(out, tokens[i+1:len(tokens)-1], synthetic("()"))
			}
		case t.Text == "}" && open > 0:
			open--
		default:
			out = append(out, t)
		}
	}
	return out
}

// reduced is a statement without the clauses that the grammar lacks.
type reduced struct {
	tokens, returning sqllex.Tokens
	Clauses
}

func reduce(tokens sqllex.Tokens) reduced {
	var r reduced
	tokens = withoutSettings(tokens)
	switch first := tokens.At(0); {
	case first.Is("INSERT", "REPLACE", "DELETE", "UPDATE"):
		if at := tokens.FindTopLevel("RETURNING"); at+1 < len(tokens) {
			tokens, r.returning = tokens[:at], rewrite(tokens[at+1:])
		}
		if first.Is("INSERT") {
			tokens = r.cutAlias(tokens)
		}
	case first.Is("SELECT", "WITH", "("):
		var targets []sqllex.Tokens
		tokens, targets = cutInto(tokens)
		r.Into = targets != nil
	case first.Is("CALL") && tokens.At(1).Kind == sqllex.Word && len(tokens) > 1:
		tokens = slices.Concat(tokens[:1], synthetic(sqllex.Quote(tokens[1].Text)), tokens[2:]) // the grammar takes no keyword here
	case first.Is("CREATE") && tokens.At(1).Is("VIEW"):
		if n := len(tokens); tokens.At(n-3).Is("WITH") && tokens[n-2].Is("CHECK") {
			tokens = tokens[:n-3]
		}
	case first.Is("CREATE", "ALTER"):
		return reduced{tokens: apply(tokens, definitionRule)} // elsewhere in these a collation matters
	case first.Is("LOCK") && tokens.At(1).Is("TABLE", "TABLES"), first.Is("START") && tokens.At(1).Is("TRANSACTION"):
		return reduced{tokens: synthetic("BEGIN")} // they touch no row, whatever their options
	case first.Is("TRUNCATE"):
		tokens = tokens[:len(tokens)-waitSize(tokens)]
	case first.Is("SHOW"):
		return reduced{tokens: tokens}
	}
	r.tokens = rewrite(tokens)
	return r
}

// withoutSettings takes SET STATEMENT … FOR from the start of a statement. The server allows no subquery and no
// stored function in the settings. Those that change which ids are generated stay, and so are not understood.
func withoutSettings(tokens sqllex.Tokens) sqllex.Tokens {
	for tokens.At(0).Is("SET") && tokens.At(1).Is("STATEMENT") {
		end := tokens.FindTopLevel("FOR")
		if end == len(tokens) || slices.ContainsFunc(tokens[:end], func(t sqllex.Token) bool { return idSettings[t.Name()] }) {
			break
		}
		tokens = tokens[end+1:]
	}
	return tokens
}

var idSettings = Set("insert_id auto_increment_increment auto_increment_offset")

// waitSize returns the length of the NOWAIT or WAIT n with which a TRUNCATE ends, if it does.
func waitSize(tokens sqllex.Tokens) int {
	switch n := len(tokens); {
	case tokens.At(n-1).Is("NOWAIT") && endsOperand(tokens, n-2) && n > 2:
		return 1
	case tokens.At(n-2).Is("WAIT") && isNumber(tokens[n-1]):
		return 2
	}
	return 0
}

// A rule returns what is to replace tokens[i:end]. If it does not apply at i, end is 0. An end beyond the tokens
// counts as that too, but a rule that applies itself to a part must check first, or nested parts take exponential time.
type rule func(tokens sqllex.Tokens, i int) (with sqllex.Tokens, end int)

// apply makes a rule's replacements from left to right. It does not look at a replacement again.
func apply(tokens sqllex.Tokens, r rule) sqllex.Tokens {
	out := make(sqllex.Tokens, 0, len(tokens))
	for i := 0; i < len(tokens); {
		if with, end := r(tokens, i); end > i && end <= len(tokens) {
			out, i = append(out, with...), end
		} else {
			out, i = append(out, tokens[i]), i+1
		}
	}
	return out
}

// rewrite respells the queries and expressions of a statement. The order matters: each rule removes keywords
// that a later one would take for names or operators.
func rewrite(tokens sqllex.Tokens) sqllex.Tokens {
	// From here on, VALUES (a) is a column of an upsert's new row, and no table.
	upsert := len(tokens)
	for i, t := range tokens {
		if t.Is("DUPLICATE") && tokens.At(i+1).Is("KEY") {
			upsert = i
		}
	}
	tokens = slices.Concat(apply(tokens[:upsert], valuesRule), tokens[upsert:])
	for _, r := range []rule{tableRule, callRule, optionRule, operatorRule, literalRule, nameRule} {
		tokens = apply(tokens, r)
	}
	return tokens
}

// definitionRule rewrites the expressions of checks and generated columns, and the names in lists of columns.
func definitionRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	switch before := tokens.At(i - 1); {
	case tokens[i].Is("(") && before.Is("CHECK", "AS"):
		end := min(tokens.Closing(i)+1, len(tokens))
		return rewrite(tokens[i:end]), end
	case before.Is("(", ",") && tokens.At(i+1).Is(")", ","):
		return nameRule(tokens, i)
	}
	return nil, 0
}

// cutAlias takes the name of the new row out of INSERT … VALUES (…) AS name (columns).
func (r *reduced) cutAlias(tokens sqllex.Tokens) sqllex.Tokens {
	at := tokens.FindTopLevel("AS")
	if at+1 >= len(tokens) || tokens.FindTopLevel("SELECT", "WITH") < at || tokens.FindTopLevel("VALUES", "VALUE", "SET") > at {
		return tokens
	}
	end := at + 2
	if tokens.At(end).Is("(") && tokens.Closing(end) < len(tokens) {
		for _, item := range tokens[end+1 : tokens.Closing(end)].Items() {
			r.AliasColumns = append(r.AliasColumns, item.At(0).Name())
		}
		end = tokens.Closing(end) + 1
	}
	r.Alias = tokens[at+1].Name()
	return slices.Concat(tokens[:at], tokens[end:])
}

// cutInto takes the variables out of SELECT … INTO.
func cutInto(tokens sqllex.Tokens) (rest sqllex.Tokens, targets []sqllex.Tokens) {
	at := 0
	for at < len(tokens) && !keywordAt(tokens, at).Is("INTO") {
		at++
	}
	if at == len(tokens) || tokens.At(at+1).Is("OUTFILE", "DUMPFILE") {
		return tokens, nil
	}
	end := at
	for end == at || tokens.At(end).Is(",") {
		start := end + 1
		end = start + 1
		if tokens.At(start).Is("@") {
			end++
		}
		for tokens.At(end).Is(".") {
			end += 2
		}
		if end > len(tokens) {
			return tokens, nil
		}
		targets = append(targets, tokens[start:end])
	}
	return slices.Concat(tokens[:at], tokens[end:]), targets
}
