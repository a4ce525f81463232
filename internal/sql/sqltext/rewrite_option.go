package sqltext

import "elia/internal/sql/sqllex"

// optionRule replaces or drops row counts, locks, collations, character sets and other options. The analysis
// concludes nothing from which of them a statement has.
func optionRule(tokens sqllex.Tokens, i int) (sqllex.Tokens, int) {
	t, before, next, third := keywordAt(tokens, i), tokens.At(i-1), tokens.At(i+1), tokens.At(i+2)
	switch {
	case t.Kind != sqllex.Word:
	case t.Is("OFFSET") && third.Is("ROW", "ROWS") && (next.Is("?") || isName(tokens, i+1)):
		return synthetic("LIMIT 1"), pastFetch(tokens, i+3)
	case t.Is("FETCH") && next.Is("FIRST", "NEXT"):
		return synthetic("LIMIT 1"), pastFetch(tokens, i)
	case t.Is("LIMIT"):
		return synthetic("LIMIT 1"), pastLimit(tokens, i+1)
	case t.Is("FOR") && next.Is("UPDATE", "SHARE"):
		return nil, pastLockOptions(tokens, i+2)
	case t.Is("LOCK") && next.Is("IN") && third.Is("SHARE"):
		return nil, pastLockOptions(tokens, i+4)
	case t.Is("COLLATE"):
		return synthetic("COLLATE utf8mb4_bin"), i + 2
	case i == 1 && before.Is("SET") && t.Is("NAMES", "CHARSET") && !next.Is("=", ":"):
		return synthetic("NAMES utf8mb4"), i + 2
	case i == 1 && before.Is("SET") && t.Is("CHARACTER") && next.Is("SET"):
		return synthetic("NAMES utf8mb4"), i + 3
	case t.Is("UNIQUE") && before.Is("SELECT"):
		return synthetic("DISTINCT"), i + 1
	case t.Is("ALL") && before.Is("(") && next.Is("*"):
		return nil, i + 1
	case t.Is("EXCLUDE") && next.Is("NO") && third.Is("OTHERS"):
		return nil, i + 3
	case t.Is("PROCEDURE") && next.Is("ANALYSE") && third.Is("("):
		return nil, tokens.Closing(i+2) + 1
	case t.Is("CYCLE") && before.Is(")"):
		// These are columns of a common table expression, whose query reads them in any case.
		if end := pastNames(tokens, i+1); tokens.At(end).Is("RESTRICT") {
			return nil, end + 1
		}
	}
	return nil, 0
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

// pastLimit returns the index after the counts of a LIMIT, which start at i.
func pastLimit(tokens sqllex.Tokens, i int) int {
	switch {
	case tokens.At(i).Is("ROWS"):
	case tokens.At(i+1).Is(",", "OFFSET"):
		i += 3
	default:
		i++
	}
	if tokens.At(i).Is("ROWS") && tokens.At(i+1).Is("EXAMINED") {
		i += 3
	}
	return i
}

// pastLockOptions returns the index after OF tables, NOWAIT, WAIT n and SKIP LOCKED.
func pastLockOptions(tokens sqllex.Tokens, i int) int {
	if tokens.At(i).Is("OF") {
		i = pastNames(tokens, i+1)
	}
	switch t := tokens.At(i); {
	case t.Is("NOWAIT"):
		return i + 1
	case t.Is("WAIT") && tokens.At(i+2).Is("."):
		return i + 4
	case t.Is("WAIT", "SKIP"):
		return i + 2
	}
	return i
}

// pastNames returns the index after a list of names, which may be qualified.
func pastNames(tokens sqllex.Tokens, i int) int {
	for tokens.At(i+1).Is(",", ".") {
		i += 2
	}
	return i + 1
}
