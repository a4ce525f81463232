package rwset

// This file translates an SQL predicate to a sat.Cond that the predicate implies.
//
// A sat.Cond has no negation, so the translation produces negation normal form. It carries down the truth value
// that is wanted, swaps AND with OR under a NOT, and negates comparisons at the leaves. A leaf that the solver
// cannot express becomes TRUE, whichever value is wanted. Since no NOT is left above that leaf, this can only
// admit more rows:
//
//	id = :x AND NOT (qty < 10 OR name LIKE 'a%')
//	id = x  AND 10 <= qty AND TRUE
//
// The translation holds for NULL too. A row is found only if the predicate is true, and NOT p is true only if p
// is false, never if it is unknown.
//
// Each comparison needs a column on one side, whose type says how the values compare. A placeholder that may
// hold one of several values gives an OR of one comparison for each.

import (
	"math/big"
	"slices"
	"strconv"

	"github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/opcode"
	driver "github.com/pingcap/tidb/pkg/parser/test_driver"

	"elia/internal/sql/schema"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// operand is one side of a comparison. It is a column of a row, or one of a list of values. The zero operand is
// unknown.
type operand struct {
	row    *row
	column *schema.Column
	values []sqltext.Value
	// selected has the values of a derived table's column, if its query lists them. An INSERT stores just those.
	// A comparison cannot use them, because the column may have another type and collation than a literal has.
	selected []sqltext.Value
	// castTo is set if the operand was converted to a type, as a routine's argument is. Nothing is known of
	// how it compares with a column of another domain.
	castTo sat.Domain
}

// withoutColumn returns an unknown operand for a column, and any other operand as it is.
func (o operand) withoutColumn() operand { return operand{values: o.values, castTo: o.castTo} }

func (o operand) term() sat.Term {
	return sat.Term{Kind: sat.Column, Domain: o.column.Type.Domain(), Name: o.row.prefix + o.column.Name}
}

func constant(v sqltext.Value) operand { return operand{values: []sqltext.Value{v}} }

func (st *statement) operand(e ast.ExprNode, s *scope) operand {
	switch e := e.(type) {
	case *ast.ParenthesesExpr:
		return st.operand(e.Expr, s)
	case *ast.ColumnNameExpr:
		return st.resolve(e.Name, s)
	case *driver.ParamMarkerExpr:
		i, ok := st.placeholders[e.Offset]
		switch {
		case !ok:
			return operand{}
		case st.slots[i].Index == 0:
			return st.probeOperand(constant(st.slots[i].Value), i)
		case st.slots[i].Index <= len(st.execution.Bound):
			return st.probeOperand(operand{values: st.execution.Bound[st.slots[i].Index-1]}, i)
		}
	}
	return constant(sqltext.Literal(e))
}

// condition returns something that holds whenever e evaluates to want. Whatever the solver cannot
// express is True for either value of want.
func (st *statement) condition(e ast.ExprNode, s *scope, want bool) sat.Cond {
	switch e := e.(type) {
	case *ast.ParenthesesExpr:
		return st.condition(e.Expr, s, want)
	case *ast.UnaryOperationExpr:
		if e.Op == opcode.Not || e.Op == opcode.Not2 {
			return st.condition(e.V, s, !want)
		}
	case *ast.BinaryOperationExpr:
		if e.Op == opcode.LogicAnd || e.Op == opcode.LogicOr {
			var parts []sat.Cond
			for _, part := range chain(e) {
				parts = append(parts, st.condition(part, s, want))
			}
			return andOr((e.Op == opcode.LogicAnd) == want, parts...)
		}
		return st.comparison(e.L, e.Op, e.R, s, want)
	case *ast.IsTruthExpr:
		if want != e.Not { // otherwise the operand may be NULL too
			return st.condition(e.Expr, s, e.True != 0)
		}
	case *ast.BetweenExpr:
		want = want != e.Not
		return andOr(want, st.comparison(e.Expr, opcode.GE, e.Left, s, want), st.comparison(e.Expr, opcode.LE, e.Right, s, want))
	case *ast.PatternInExpr:
		want = want != e.Not
		if e.Sel == nil {
			parts := make([]sat.Cond, len(e.List))
			for i, item := range e.List {
				parts[i] = st.comparison(e.Expr, opcode.EQ, item, s, want)
			}
			return andOr(!want, parts...)
		}
	}
	return sat.True()
}

// chain returns the operands of a OR b OR c, or of the like with AND. To combine them pair by pair, as the tree
// has them, would take quadratic time.
func chain(e *ast.BinaryOperationExpr) []ast.ExprNode {
	operands := []ast.ExprNode{e.R}
	for {
		left, ok := e.L.(*ast.BinaryOperationExpr)
		if !ok || left.Op != e.Op {
			break
		}
		e, operands = left, append(operands, left.R)
	}
	operands = append(operands, e.L)
	slices.Reverse(operands)
	return operands
}

// andOr returns the conjunction of the parts if all is set, and otherwise their disjunction.
func andOr(all bool, parts ...sat.Cond) sat.Cond {
	if all {
		return sat.And(parts...)
	}
	return sat.Or(parts...)
}

var negation = map[opcode.Op]opcode.Op{
	opcode.EQ: opcode.NE, opcode.NE: opcode.EQ, opcode.LT: opcode.GE, opcode.GE: opcode.LT, opcode.GT: opcode.LE, opcode.LE: opcode.GT,
}

// comparison is condition for "left op right". Rows such as (a, b) are compared only for equality.
func (st *statement) comparison(left ast.ExprNode, op opcode.Op, right ast.ExprNode, s *scope, want bool) sat.Cond {
	if !want {
		op = negation[op]
	}
	if l, ok := withoutParentheses(left).(*ast.RowExpr); ok {
		r, ok := withoutParentheses(right).(*ast.RowExpr)
		if !ok || op != opcode.EQ && op != opcode.NullEQ || len(l.Values) != len(r.Values) {
			return sat.True()
		}
		parts := make([]sat.Cond, len(l.Values))
		for i := range parts {
			parts[i] = st.comparison(l.Values[i], op, r.Values[i], s, true)
		}
		return sat.And(parts...)
	}
	a, b := st.operand(left, s), st.operand(right, s)
	switch op {
	case opcode.EQ:
		return st.compare(a, sat.OpEqual, b)
	case opcode.NullEQ:
		// It differs from = only if both sides are NULL.
		if st.neverNull(a) || st.neverNull(b) {
			return st.compare(a, sat.OpEqual, b)
		}
	case opcode.NE:
		return st.compare(a, sat.OpNotEqual, b)
	case opcode.LT:
		return st.compare(a, sat.OpLess, b)
	case opcode.LE:
		return st.compare(a, sat.OpLessOrEqual, b)
	case opcode.GT:
		return st.compare(b, sat.OpLess, a)
	case opcode.GE:
		return st.compare(b, sat.OpLessOrEqual, a)
	}
	return sat.True()
}

func withoutParentheses(e ast.ExprNode) ast.ExprNode {
	if p, ok := e.(*ast.ParenthesesExpr); ok {
		return withoutParentheses(p.Expr)
	}
	return e
}

// neverNull reports whether an operand is sure not to be NULL. An input may be, and so may a trigger's NEW, whose
// row is not among the statement's own. A date is left out because the servers take a zero date for NULL in places.
func (st *statement) neverNull(o operand) bool {
	if c := o.column; c != nil {
		return c.NotNull && !o.row.padded && slices.Contains(st.rows, o.row) && c.Type.Kind != schema.Date && c.Type.Kind != schema.DateTime
	}
	return len(o.values) > 0 && !slices.ContainsFunc(o.values, func(v sqltext.Value) bool {
		return v.Kind != sqltext.Number && v.Kind != sqltext.String && v.Kind != sqltext.Parameter
	})
}

// compare returns a condition that holds whenever "a op b" is true. A comparison with NULL is never true, so it
// gives False.
func (st *statement) compare(a operand, op sat.Op, b operand) sat.Cond {
	column, other := a, b
	if a.column == nil {
		column, other = b, a
	}
	if column.column == nil {
		return sat.True()
	}
	tp := column.column.Type
	switch {
	case tp.Kind == schema.Opaque, op >= sat.OpLess && !tp.Ordered(), other.castTo != "" && other.castTo != tp.Domain():
		return sat.True()
	case other.column != nil:
		return sat.Compare(a.term(), op, b.term())
	case len(other.values) == 0:
		return sat.True()
	}
	var cases []sat.Cond
	for _, v := range other.values {
		if v.Kind == sqltext.Null {
			continue
		}
		value, ok := st.term(v, tp, op)
		if !ok {
			return sat.True()
		}
		if a.column != nil {
			cases = append(cases, Tighten(tp, column.term(), op, value))
		} else {
			cases = append(cases, Tighten(tp, value, op, column.term()))
		}
	}
	return sat.Or(cases...)
}

// Tighten turns n < 10 into n <= 9 for integers. The solver takes every order as dense, and would otherwise
// find a value with 9 < n < 10.
func Tighten(tp schema.Type, a sat.Term, op sat.Op, b sat.Term) sat.Cond {
	if op != sat.OpLess || tp.Kind != schema.Integer {
		return sat.Compare(a, op, b)
	}
	bound, step := &b, int64(-1)
	if a.IsConstant() {
		bound, step = &a, 1
	}
	if n := bound.Rat(); n != nil && n.IsInt() {
		bound.Name, op = n.Add(n, big.NewRat(step, 1)).RatString(), sat.OpLessOrEqual
	}
	return sat.Compare(a, op, b)
}

// term returns a value as it compares with a column of the given type, or false if that is not known.
func (st *statement) term(v sqltext.Value, tp schema.Type, op sat.Op) (sat.Term, bool) {
	switch v.Kind {
	case sqltext.Number, sqltext.String:
		return tp.Constant(v)
	case sqltext.Input:
		return st.set.input(v, tp, op)
	case sqltext.Parameter:
		return parameter(v, tp)
	case sqltext.GeneratedKey:
		if t := st.set.generatingTable(v.Text); t != nil && tp.Kind == schema.Integer {
			// It may be any of the ids that the operation generated there, so each use is a term of its own.
			st.serial++
			id := generated(t)
			id.Name += "#" + strconv.Itoa(st.serial)
			return id, true
		}
	}
	return sat.Term{}, false
}

// generated returns the term for an id that the database generates for a new row of the table.
func generated(t *schema.Table) sat.Term {
	return sat.Term{Kind: sat.Generated, Domain: schema.Type{Kind: schema.Integer}.Domain(), Name: t.Name}
}
