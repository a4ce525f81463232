package sqltext

// A script is split as the mariadb client would split it, and more leniently, since migration tools
// each have their own rules. A statement ends at the delimiter, which a DELIMITER line may change.
// It also ends where a definition starts that cannot be part of it. With the default delimiter,
//
//	CREATE TRIGGER t AFTER INSERT ON a FOR EACH ROW BEGIN DELETE FROM b; DELETE FROM c; END;
//
// first comes apart at its semicolons, and wholeRoutine then adds pieces until the body parses.

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// Split yields each statement of a script with the line on which it starts. It follows the
// client's DELIMITER command. Of a statement that loads data it keeps only the first tokens,
// because a dump's rows can fill megabytes, and one that runs to the end of the script.
func Split(script string) iter.Seq2[sqllex.Tokens, int] {
	return func(yield func(sqllex.Tokens, int) bool) {
		s := splitter{Scanner: sqllex.Scanner{Dialect: dialect, Text: script}, delimiter: ";"}
		line, counted := 1, 0
		for s.Offset < len(script) {
			tokens := s.wholeRoutine(s.statement())
			if len(tokens) == 0 {
				continue
			}
			line += strings.Count(script[counted:tokens[0].Offset], "\n")
			counted = tokens[0].Offset
			if !yield(tokens, line) {
				return
			}
		}
	}
}

const keptOfData = 8

type splitter struct {
	sqllex.Scanner
	delimiter string
	// keepRows is set inside a routine, where an INSERT is code.
	keepRows bool
}

// blanks are characters that an editor shows as spaces, and the server takes for letters.
const blanks = "\u00a0\u2007\u202f\u200b\u3000\uFEFF"

// Next is the scanner's, but takes blanks outside quotes for spaces. Whoever deployed the script had to mend it so, and
// otherwise a CREATE TRIGGER would pass for some statement that does not matter.
func (s *splitter) Next() (sqllex.Token, bool) {
	for {
		t, ok := s.Scanner.Next()
		if !ok || t.Kind != sqllex.Word {
			return t, ok
		}
		if rest := strings.TrimLeft(t.Text, blanks); len(rest) < len(t.Text) {
			s.Offset = t.End() - len(rest)
			continue
		}
		if at := strings.IndexAny(t.Text, blanks); at > 0 {
			t.Text, s.Offset = t.Text[:at], t.Offset+at
		}
		return t, true
	}
}

func (s *splitter) statement() sqllex.Tokens {
	var tokens sqllex.Tokens
	for {
		t, ok := s.Next()
		if !ok {
			return tokens
		}
		// A semicolon is left over where a body ends in one, just before the delimiter ;; of a dump.
		if s.directive(t, len(tokens) == 0) || len(tokens) == 0 && t.Is(";") && !strings.HasPrefix(s.Text[t.Offset:], s.delimiter) {
			continue
		}
		if len(tokens) == 0 && !s.keepRows && (t.Is("SOURCE") || strings.HasPrefix(s.Text[t.Offset:], `\.`)) {
			return s.source(t)
		}
		// The client needs no delimiter after USE.
		if len(tokens) == 2 && tokens[0].Is("USE") && t.Kind == sqllex.Word {
			s.Offset = t.Offset
			return tokens
		}
		if len(tokens) > 0 && s.definitionAfter(tokens, t) {
			s.Offset = t.Offset
			return withoutSeparator(tokens)
		}
		t, last := s.cut(t)
		if t.Text != "" && (s.keepRows || len(tokens) < keptOfData || !tokens[0].Is("INSERT", "REPLACE") || t.End() == len(s.Text)) {
			tokens = append(tokens, t)
		}
		if last {
			return tokens
		}
	}
}

// definitionAfter reports whether t starts a definition that cannot be part of the statement so
// far. Migration tools each have their own way to name a delimiter, and none may hide a trigger.
func (s *splitter) definitionAfter(tokens sqllex.Tokens, t sqllex.Token) bool {
	if !t.Is("CREATE", "ALTER") || tokens[0].Is("GRANT", "REVOKE", "SHOW") {
		return false
	}
	head, ahead := sqllex.Tokens{t}, *s
	for next, ok := ahead.Next(); ok && len(head) < 16 && !next.Is(";"); next, ok = ahead.Next() {
		head = append(head, next)
	}
	object := head.At(Object(head))
	if t.Is("CREATE") && object.Is("TRIGGER", "PROCEDURE", "FUNCTION", "EVENT") {
		return true // no stored program may create one
	}
	// The changes of an ALTER TABLE can start with ALTER too, as in ALTER COLUMN a DROP DEFAULT, ADD UNIQUE INDEX (a).
	if t.Is("ALTER") && tokens[0].Is("ALTER") && !head.At(1).Is("TABLE", "ONLINE", "IGNORE") {
		return false
	}
	inBlock := tokens.Find("BEGIN", "THEN") >= 0 && !tokens.At(Object(tokens)).Is("TABLE", "VIEW")
	return object.Is("TABLE", "VIEW", "INDEX") && !s.keepRows && !definesProgram(tokens) && !inBlock
}

var objects = Set(`table tables view index trigger database schema procedure function event sequence package user role server
	tablespace`)

// Object returns the index of the word, such as TABLE, that says what a CREATE, ALTER, DROP or RENAME is about, or -1.
func Object(tokens sqllex.Tokens) int {
	if !tokens.At(0).Is("CREATE", "ALTER", "DROP", "RENAME") {
		return -1
	}
	for i, t := range tokens {
		// The word after one of these signs is part of a DEFINER.
		if t.Kind == sqllex.Word && objects[t.Name()] && !tokens[i-1].Is("=", "@", ".") {
			return i
		}
	}
	return -1
}

func withoutSeparator(tokens sqllex.Tokens) sqllex.Tokens {
	for len(tokens) > 1 && strings.Trim(tokens[len(tokens)-1].Text, ";/$|^") == "" {
		tokens = tokens[:len(tokens)-1]
	}
	return tokens
}

// maxBody bounds the statements that wholeRoutine looks ahead.
const maxBody = 1000

// wholeRoutine extends a routine that a semicolon cut short. Migration tools and JDBC need no DELIMITER.
func (s *splitter) wholeRoutine(tokens sqllex.Tokens) sqllex.Tokens {
	if s.delimiter != ";" || !definesProgram(tokens) {
		return tokens
	}
	begin := compoundStart(tokens)
	if begin < 0 {
		return tokens
	}
	if tokens.At(begin - 1).Is(":") {
		begin -= 2
	}
	ahead, whole := *s, slices.Clip(tokens)
	ahead.keepRows = true
	for range maxBody {
		if whole.At(len(whole)-1).Is("END") || whole.At(len(whole)-2).Is("END") {
			if _, err := ParseBody(whole[begin:], nil); err == nil {
				s.Scanner = ahead.Scanner
				return whole
			}
		}
		next := ahead.statement()
		if len(next) == 0 || definesProgram(next) && next[0].Is("CREATE") || ahead.delimiter != ";" {
			break
		}
		whole = append(append(whole, synthetic(";")...), next...)
	}
	return tokens
}

func definesProgram(tokens sqllex.Tokens) bool {
	object := tokens.At(Object(tokens))
	return tokens.At(0).Is("CREATE") && object.Is("TRIGGER", "PROCEDURE", "FUNCTION", "PACKAGE") || tokens.At(0).Is("CREATE", "ALTER") && object.Is("EVENT")
}

// compoundStart returns the index of the word with which a program's body starts, if that is a compound statement, or -1.
func compoundStart(tokens sqllex.Tokens) int {
	for i := Object(tokens) + 2; i < len(tokens); i++ {
		switch t := tokens[i]; {
		case t.Is("("):
			i = tokens.Closing(i)
		case tokens[i-1].Is(".", "ON"), t.Is("FOR") && tokens.At(i+1).Is("EACH"):
		case t.Is("BEGIN", "IF", "CASE", "LOOP", "WHILE", "REPEAT", "FOR"):
			return i
		case t.Is("RETURN", "SELECT", "CALL", "INTO", "FROM"), t.Is("SET") && !tokens[i-1].Is("CHARACTER", "CHAR", "RETURNS"):
			return -1
		}
	}
	return -1
}

// source reads the client's command to run another script. It ends with its line, and its file is one token.
func (s *splitter) source(command sqllex.Token) sqllex.Tokens {
	line, _, _ := strings.Cut(s.Text[command.Offset:], "\n")
	line, _, _ = strings.Cut(line, ";")
	s.Offset = command.Offset + len(line)
	command.Text = line[:max(len(command.Text), len(`\.`))]
	if file := strings.TrimSpace(line[len(command.Text):]); file != "" {
		return sqllex.Tokens{command, {Kind: sqllex.Word, Text: file, Offset: command.Offset + strings.LastIndex(line, file)}}
	}
	return nil
}

// SourcedFile returns the file that a statement of Split tells the client to run.
func SourcedFile(statement sqllex.Tokens) (string, bool) {
	return strings.Trim(statement.At(1).Text, `'"`), statement.At(0).Is("SOURCE", `\.`)
}

// directive consumes a line that is meant for the client or a migration tool. Between statements, and at the start
// of a line, "--" is a comment even with no space after it.
func (s *splitter) directive(t sqllex.Token, first bool) bool {
	rest := s.Text[t.Offset:]
	comment := strings.HasPrefix(rest, "--") && (first || strings.HasSuffix(strings.TrimRight(s.Text[:t.Offset], " \t"), "\n"))
	if !comment && (!first || !t.Is("DELIMITER")) {
		return false
	}
	line, _, _ := strings.Cut(rest, "\n")
	if fields := strings.Fields(line); t.Is("DELIMITER") && len(fields) > 1 {
		s.delimiter = cmp.Or(strings.Trim(fields[1], "'\"`"), fields[1])
	}
	s.Offset = t.Offset + len(line)
	return true
}

// cut ends a token at the delimiter, which may be glued to a word as in END$$.
func (s *splitter) cut(t sqllex.Token) (sqllex.Token, bool) {
	if t.Kind != sqllex.Word && t.Kind != sqllex.Punctuation {
		return t, false
	}
	for i := range len(t.Text) {
		if strings.HasPrefix(s.Text[t.Offset+i:], s.delimiter) {
			s.Offset = t.Offset + i + len(s.delimiter)
			t.Text = t.Text[:i]
			return t, true
		}
	}
	return t, false
}
