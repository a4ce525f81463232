package sqltext

import (
	"math"
	"slices"

	"elia/internal/sql/sqllex"
)

// The functions here respell within the TiDB grammar what JDBC, MySQL or MariaDB accept and it refuses.
// The result touches the same rows and columns, but need not compute the same.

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
	switch first := tokens.At(0); {
	case first.Is("INSERT", "REPLACE", "DELETE", "UPDATE"):
		if at := tokens.FindTopLevel("RETURNING"); at+1 < len(tokens) {
			tokens, r.returning = tokens[:at], tokens[at+1:]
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
		return reduced{tokens: tokens} // here a collation matters
	}
	r.tokens = neutralizeOptions(tokens)
	return r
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
	at := tokens.Find("INTO")
	if at < 0 || tokens.At(at+1).Is("OUTFILE", "DUMPFILE") {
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

// neutralizeOptions replaces row counts, lock options, collations and character sets. The analysis concludes
// nothing from which of them a statement has.
func neutralizeOptions(tokens sqllex.Tokens) sqllex.Tokens {
	var out sqllex.Tokens
	for i := 0; i < len(tokens); i++ {
		t, next, third := tokens[i], tokens.At(i+1), tokens.At(i+2)
		with, end := "", i
		switch {
		case t.Is("OFFSET") && third.Is("ROW", "ROWS"):
			with, end = "LIMIT 1", pastFetch(tokens, i+3)
		case t.Is("FETCH") && next.Is("FIRST", "NEXT"):
			with, end = "LIMIT 1", pastFetch(tokens, i)
		case t.Is("LIMIT") && third.Is(",", "OFFSET"):
			with, end = "LIMIT 1", i+4
		case t.Is("LIMIT"):
			with, end = "LIMIT 1", i+2
		case t.Is("SHARE") && next.Is("MODE") && third.Is("NOWAIT"):
			with, end = "SHARE MODE", i+3
		case t.Is("SHARE") && next.Is("MODE") && third.Is("SKIP", "WAIT"):
			with, end = "SHARE MODE", i+4
		case t.Is("COLLATE"):
			with, end = "COLLATE utf8mb4_bin", i+2
		case t.Is("USING", "CHARSET") && third.Is(")"), t.Is("SET") && tokens.At(i-1).Is("CHARACTER") && third.Is(")"):
			with, end = t.Text+" utf8mb4", i+2
		}
		if end == i || end > len(tokens) {
			out = append(out, t)
		} else {
			out, i = append(out, synthetic(with)...), end-1
		}
	}
	return out
}

// pastFetch returns the index after FETCH FIRST n ROWS ONLY, if that starts at i.
func pastFetch(tokens sqllex.Tokens, i int) int {
	for end := i + 3; tokens.At(i).Is("FETCH") && end <= i+5; end++ {
		if tokens.At(end).Is("ONLY", "TIES") {
			return end + 1
		}
	}
	return i
}
