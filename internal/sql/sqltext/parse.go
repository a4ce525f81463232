package sqltext

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/pingcap/tidb/pkg/parser"
	"github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/mysql"
	_ "github.com/pingcap/tidb/pkg/parser/test_driver" // gives the parser its literals without the rest of TiDB

	"elia/internal/sql/sqllex"
)

const dialect = sqllex.MySQLUnwrapped

// maxNesting keeps the walks over a tree from exhausting the stack.
const maxNesting = 500

// Quoting tells what double quotes enclose.
type Quoting bool

// The two readings of double quotes.
const (
	QuotedStrings Quoting = false
	QuotedNames   Quoting = true
)

// Parsed is the tree of one or more statements.
type Parsed struct {
	Statements []ast.StmtNode
	// Placeholders numbers each ? from 0, by the offset that its node carries.
	Placeholders map[int]int
	// Clauses has what the trees have no place for.
	Clauses map[ast.StmtNode]Clauses
}

// Clauses are the parts of a statement that the TiDB grammar lacks.
type Clauses struct {
	Returning *ast.FieldList
	// Alias and AliasColumns name the new row of an upsert.
	Alias        string
	AliasColumns []string
	// Into is set if a query stores its result in variables.
	Into bool
}

var parsers = sync.Pool{New: func() any { return parser.New() }}

// Lex returns the tokens of a text as the analysis reads it, with the content of executable comments as code.
func Lex(text string) sqllex.Tokens { return dialect.Lex(text) }

// Parse parses statements as MySQL and MariaDB would.
func Parse(tokens sqllex.Tokens, quoting Quoting) (Parsed, error) {
	// Respelling may drop a placeholder, so they are numbered first.
	numbers := map[int]int{}
	for _, t := range tokens {
		if t.Text == "?" {
			numbers[t.Offset] = len(numbers)
		}
	}
	if nesting(tokens) > maxNesting {
		return Parsed{}, fmt.Errorf("parentheses nest more than %d deep", maxNesting)
	}
	tokens = unescape(tokens)
	parsed, err := parseTokens(tokens, quoting, numbers)
	if err != nil {
		if second, ok := parseReduced(tokens, quoting, numbers); ok {
			return second, nil
		}
	}
	return parsed, err
}

// nesting returns the greatest number of parentheses that are open at once.
func nesting(tokens sqllex.Tokens) int {
	depth, deepest := 0, 0
	for _, t := range tokens {
		switch t.Text {
		case "(":
			depth++
			deepest = max(deepest, depth)
		case ")":
			depth = max(depth-1, 0)
		}
	}
	return deepest
}

// parseReduced parses statements without the clauses that the grammar lacks, and each RETURNING as a SELECT of its own.
func parseReduced(tokens sqllex.Tokens, quoting Quoting, numbers map[int]int) (Parsed, bool) {
	var parts []reduced
	var all sqllex.Tokens
	count := 0
	for len(tokens) > 0 {
		end := tokens.FindTopLevel(";")
		r := reduce(tokens[:end])
		tokens = tokens[min(end+1, len(tokens)):]
		if end == 0 {
			continue
		}
		parts, all, count = append(parts, r), append(append(all, r.tokens...), synthetic(";")...), count+1
		if r.returning != nil {
			all, count = append(all, slices.Concat(synthetic("SELECT"), r.returning, synthetic(";"))...), count+1
		}
	}
	parsed, err := parseTokens(all, quoting, numbers)
	if err != nil || len(parsed.Statements) != count {
		return Parsed{}, false
	}
	nodes := parsed.Statements
	parsed.Statements, parsed.Clauses = nil, map[ast.StmtNode]Clauses{}
	for _, r := range parts {
		node := nodes[0]
		nodes = nodes[1:]
		if r.returning != nil {
			list, ok := nodes[0].(*ast.SelectStmt)
			if !ok || list.From != nil || list.Where != nil || list.OrderBy != nil || list.GroupBy != nil || list.Having != nil {
				return Parsed{}, false
			}
			r.Returning, nodes = list.Fields, nodes[1:]
		}
		parsed.Statements, parsed.Clauses[node] = append(parsed.Statements, node), r.Clauses
	}
	return parsed, true
}

func parseTokens(tokens sqllex.Tokens, quoting Quoting, numbers map[int]int) (Parsed, error) {
	var text strings.Builder
	parsed := Parsed{Placeholders: map[int]int{}}
	for i, t := range tokens {
		// Connector/J lets a space follow a function's name, and the grammar does not.
		if i > 0 && tokens[i-1].End() != t.Offset && (t.Text != "(" || !spaceSensitive[tokens[i-1].Name()]) {
			text.WriteByte(' ')
		}
		if t.Text == "?" {
			parsed.Placeholders[text.Len()] = numbers[t.Offset]
		}
		text.WriteString(respell(tokens, i))
	}
	var err error
	if parsed.Statements, err = parse(text.String(), quoting, true); err != nil {
		// MariaDB does not reserve the words of window functions, such as rank.
		if statements, second := parse(text.String(), quoting, false); second == nil {
			parsed.Statements, err = statements, nil
		}
	}
	return parsed, err
}

// respell replaces a word that the grammar lacks by one that means the same to the analysis.
func respell(tokens sqllex.Tokens, i int) string {
	t, before, after := tokens[i], tokens.At(i-1), tokens.At(i+1)
	switch {
	case isIntroducer(t) && !before.Is(".", "@") && (after.Kind == sqllex.Quoted || isNumber(after) || after.Is("x", "b")):
		return "_binary" // the grammar knows few character sets, and no literal with an introducer counts as known
	case t.Is("WORK") && i == 1 && before.Is("BEGIN", "COMMIT", "ROLLBACK"):
		return ""
	}
	return t.Text
}

var spaceSensitive = Set(`adddate bit_and bit_or bit_xor cast count curdate curtime date_add date_sub extract
	group_concat max mid min now position session_user std stddev stddev_pop stddev_samp subdate substr substring
	sum sysdate system_user trim variance var_pop var_samp`)

// Set returns the words of a list.
func Set(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var nearPattern = regexp.MustCompile(`(?s)near "(.{0,40})`)

func parse(text string, quoting Quoting, windows bool) (statements []ast.StmtNode, err error) {
	defer func() {
		// The literal driver panics on what it does not implement, such as a very long decimal.
		if recover() != nil {
			statements, err = nil, errors.New("the parser does not support one of its literals")
		}
	}()
	p := parsers.Get().(*parser.Parser)
	p.SetSQLMode(mysql.ModeNone)
	if quoting == QuotedNames {
		p.SetSQLMode(mysql.ModeANSIQuotes)
	}
	p.EnableWindowFunc(windows)
	result, _, err := p.ParseSQL(text)
	// The parser reuses its slice.
	statements = append(statements, result...)
	parsers.Put(p)
	if err != nil {
		if near := nearPattern.FindStringSubmatch(err.Error()); near != nil {
			if rest := strings.TrimRight(near[1], `" `); rest != "" {
				return nil, fmt.Errorf("syntax error near %q", rest)
			}
			return nil, errors.New("syntax error at its end")
		}
	}
	return statements, err
}

// Walk calls visit for each node under root, and goes into a node only if visit returns true.
func Walk(root ast.Node, visit func(ast.Node) bool) { root.Accept(visitor(visit)) }

type visitor func(ast.Node) bool

func (v visitor) Enter(n ast.Node) (ast.Node, bool) { return n, !v(n) }
func (v visitor) Leave(n ast.Node) (ast.Node, bool) { return n, true }
