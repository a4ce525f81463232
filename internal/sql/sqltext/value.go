package sqltext

import (
	"strconv"

	"github.com/pingcap/tidb/pkg/parser/ast"
	"github.com/pingcap/tidb/pkg/parser/mysql"
	"github.com/pingcap/tidb/pkg/parser/opcode"
	driver "github.com/pingcap/tidb/pkg/parser/test_driver"

	"elia/analyzer/model"
)

// ValueKind tells what is known of a value.
type ValueKind uint8

// The kinds of value.
const (
	Unknown ValueKind = iota
	Null
	// Number is a constant in decimal notation.
	Number
	// String is a constant.
	String
	// Input holds what an input held when the operation began.
	Input
	// GeneratedKey is the id that an earlier statement generated. Text is that statement.
	GeneratedKey
	// Parameter is a constant that is supplied after the analysis, so that one analysis serves every run of a
	// statement. Text names it. It is not NULL, and in IntegerForm it asks for no generated id.
	Parameter
)

// Form is the type with which an input reaches the database.
type Form uint8

// The forms of inputs.
const (
	AnyForm Form = iota
	IntegerForm
	StringForm
	BytesForm
)

// Value is one thing that a placeholder or a literal may hold.
type Value struct {
	Kind ValueKind
	// Text is a constant's value or an input's name. A Null has a name if it was sent as a parameter.
	Text   string
	Source model.Source
	Form   Form
}

// Literal returns the value of an expression that is a literal.
func Literal(e ast.ExprNode) Value {
	switch e := e.(type) {
	case *ast.ParenthesesExpr:
		return Literal(e.Expr)
	case *ast.UnaryOperationExpr:
		if v := Literal(e.V); v.Kind == Number && e.Op == opcode.Minus && v.Text[0] != '-' {
			return Value{Kind: Number, Text: "-" + v.Text}
		}
	case *driver.ValueExpr:
		return datum(e)
	}
	return Value{}
}

func datum(e *driver.ValueExpr) Value {
	switch e.Kind() {
	case driver.KindNull:
		return Value{Kind: Null}
	case driver.KindInt64:
		return Value{Kind: Number, Text: strconv.FormatInt(e.GetInt64(), 10)}
	case driver.KindUint64:
		return Value{Kind: Number, Text: strconv.FormatUint(e.GetUint64(), 10)}
	case driver.KindMysqlDecimal:
		return Value{Kind: Number, Text: e.GetMysqlDecimal().String()}
	case driver.KindString:
		// An introducer such as _binary changes how the string compares.
		if e.Type.GetFlag()&mysql.UnderScoreCharsetFlag == 0 {
			return Value{Kind: String, Text: e.GetString()}
		}
	}
	return Value{}
}
