package schema

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/pingcap/tidb/pkg/parser/ast"

	"elia/analyzer/model"
	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// RoutineKind tells stored programs apart. Each kind has a namespace of its own.
type RoutineKind string

// The kinds of stored program.
const (
	Procedure   RoutineKind = "procedure"
	Function    RoutineKind = "function"
	TriggerBody RoutineKind = "trigger"
)

// Routine is a stored program.
type Routine struct {
	Kind       RoutineKind
	Name       string
	Position   model.Position
	Parameters []Parameter
	sqltext.Body
	// Err is set if the definition was not understood.
	Err error

	database, text string
}

func (r *Routine) String() string {
	return "the " + string(r.Kind) + " " + r.Name + " (" + r.Position.String() + ")"
}

// Parameter is a parameter of a procedure or function.
type Parameter struct {
	*sqltext.Variable
	Type Type
	// Out is set if the caller's variable is assigned.
	Out bool
}

type routineName struct {
	kind RoutineKind
	name string
}

// Routine returns the named procedure or function, or nil.
func (s *Schema) Routine(kind RoutineKind, name string) *Routine {
	return s.routines[routineName{kind, name}]
}

// routine applies a statement about a procedure or function.
func (b *builder) routine(h header, rest sqllex.Tokens, at model.Position) {
	r := &Routine{Kind: RoutineKind(h.object), Name: h.name, Position: at, database: cmp.Or(h.database, b.database), text: rest.String()}
	key := routineName{r.Kind, r.Name}
	old := b.routines[key]
	replaces := old == nil || b.mayReplace(old.Position) && (old.database == r.database || old.database == "" || r.database == "")
	switch {
	case h.verb == "drop" && replaces:
		delete(b.routines, key)
	case h.verb != "create", old != nil && replaces && h.conditional:
	case !replaces && old.text != r.text:
		old.Err = errors.New("it is defined differently at " + at.String())
	case replaces:
		r.Err = b.defineRoutine(r, rest)
		b.routines[key] = r
	}
}

func (b *builder) defineRoutine(r *Routine, tokens sqllex.Tokens) error {
	end := tokens.Closing(0)
	if !tokens.At(0).Is("(") || end == len(tokens) {
		return errors.New("it is not written in SQL")
	}
	variables := sqltext.Variables{}
	for _, item := range tokens[1:end].Items() {
		if len(item) == 0 {
			continue
		}
		// A driver may pass an INOUT argument in a user variable, whose value the guard cannot see.
		out := item[0].Is("OUT", "INOUT")
		p := Parameter{Variable: &sqltext.Variable{Assigned: out, Record: item.Find("ROW") >= 0}, Out: out}
		if item[0].Is("IN", "OUT", "INOUT") {
			item = item[1:]
		}
		if p.Out && r.Kind == Function || item.Find("DEFAULT", "OUT") >= 0 {
			return errors.New("its parameter " + item.At(0).Text + " is of a kind that is not analysed")
		}
		p.Type = b.parameterType(item, r.database)
		r.Parameters, variables[item.At(0).Name()] = append(r.Parameters, p), p.Variable
	}
	return r.parse(afterCharacteristics(tokens[end+1:]), variables)
}

func (r *Routine) parse(body sqllex.Tokens, parameters sqltext.Variables) (err error) {
	if slices.ContainsFunc(body, func(t sqllex.Token) bool {
		return strings.Contains(t.Text, sqltext.Gap) || strings.Contains(t.Text, "…") && t.Kind == sqllex.Word
	}) {
		return errors.New("part of its text is not known")
	}
	r.Body, err = sqltext.ParseBody(body, parameters)
	return err
}

// parameterType reads a parameter's type as if it were a column's. A type that does not parse is Opaque.
func (b *builder) parameterType(item sqllex.Tokens, database string) Type {
	stmt, err := parseOne[*ast.CreateTableStmt]("CREATE TABLE t (" + repairColumn(item) + ")")
	if err != nil || len(stmt.Cols) != 1 {
		return Type{}
	}
	tp := b.column(&Table{collation: b.collationOf(database)}, stmt.Cols[0]).Type
	// These types pad or trim a value, so that the parameter may differ from the argument.
	if item.At(1).Is("BINARY") || item.At(1).Is("CHAR", "CHARACTER", "NCHAR") && (strings.Contains(tp.Collation, "nopad") || strings.Contains(tp.Collation, "0900")) {
		return Type{}
	}
	return tp
}

var characteristics = sqltext.Set(`language sql not deterministic contains no reads modifies data security definer invoker
	unsigned signed zerofill binary varbinary ascii unicode byte compressed`)

// afterCharacteristics skips what stands between a routine's parameters and its body.
func afterCharacteristics(tokens sqllex.Tokens) sqllex.Tokens {
	for i := 0; i < len(tokens); {
		mark, next := encodingAt(tokens, i)
		switch t := tokens[i]; {
		case tokens.At(i + 1).Is(":"):
			return tokens[i:]
		case mark != "":
			i = next
		case t.Is("RETURNS") && tokens.At(i+2).Is("OF"): // TYPE OF table.column
			_, i = qualifiedName(tokens, i+3)
		case t.Is("RETURNS"):
			i = afterGroup(tokens, i+2)
		case t.Is("COMMENT"):
			i += 2
		case t.Is("VARYING", "CHAR", "CHARACTER", "VARCHAR", "NCHAR", "PRECISION"):
			i = afterGroup(tokens, i+1)
		case characteristics[t.Name()]:
			i++
		default:
			return tokens[i:]
		}
	}
	return nil
}

// triggerBody reads what follows the name of a trigger's table.
func triggerBody(name string, rest sqllex.Tokens, at model.Position) *Routine {
	r := &Routine{Kind: TriggerBody, Name: name, Position: at}
	if !rest.At(0).Is("FOR") || !rest.At(2).Is("ROW") {
		r.Err = errors.New("it lacks FOR EACH ROW")
		return r
	}
	rest = rest[3:]
	if rest.At(0).Is("FOLLOWS", "PRECEDES") && len(rest) > 2 {
		rest = rest[2:]
	}
	r.Err = r.parse(rest, nil)
	return r
}

// markOutArguments marks as assigned the variables that a routine passes to the OUT parameters of other
// procedures.
func (b *builder) markOutArguments(r *Routine) {
	for _, step := range r.Steps {
		if !step.Tokens.At(0).Is("CALL") {
			continue
		}
		name, open := qualifiedName(step.Tokens, 1)
		callee := b.Routine(Procedure, name)
		if callee == nil || !step.Tokens.At(open).Is("(") {
			continue // the call is unknown, or passes nothing
		}
		for i, argument := range step.Tokens[open+1 : step.Tokens.Closing(open)].Items() {
			for argument.At(0).Is("(") {
				argument = argument[1:]
			}
			if i < len(callee.Parameters) && callee.Parameters[i].Out {
				r.Assign(argument, step.Variables)
			}
		}
	}
}
