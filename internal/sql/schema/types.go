package schema

import (
	"math/big"
	"regexp"
	"slices"
	"strings"
	"time"

	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
	"elia/sat"
)

// Kind is a family of column types that compare alike.
type Kind uint8

// The kinds of type. Nothing is concluded from a comparison of Opaque columns, such as floats and timestamps.
const (
	Opaque Kind = iota
	Integer
	Decimal
	Date
	DateTime
	Text
	Enum
	Bytes
)

// Type tells how a column compares.
type Type struct {
	Kind      Kind
	Collation string
	Members   []string
}

// Domain returns the solver's domain for values of the type, or "" if it has none.
func (t Type) Domain() sat.Domain {
	switch t.Kind {
	case Text:
		return sat.Domain("text " + t.Collation)
	case Enum:
		return sat.Domain("enum " + t.Collation + " " + strings.Join(t.Members, ","))
	default:
		return [...]sat.Domain{Integer: "integer", Decimal: "decimal", Date: "date", DateTime: "datetime", Bytes: "bytes"}[t.Kind]
	}
}

// TypeOf returns a type that has the domain. It is Opaque for a domain that no type has.
func TypeOf(domain sat.Domain) Type {
	for kind := Integer; kind <= Bytes; kind++ {
		t := Type{Kind: kind}
		if _, rest, _ := strings.Cut(string(domain), " "); kind == Text {
			t.Collation = rest
		} else if kind == Enum {
			collation, members, _ := strings.Cut(rest, " ")
			t.Collation, t.Members = collation, strings.Split(members, ",")
		}
		if t.Domain() == domain {
			return t
		}
	}
	return Type{}
}

// Adopt returns a constant of any domain as one of this type's, or false if it is none of its values.
func (t Type) Adopt(constant sat.Term) (sat.Term, bool) {
	value := sqltext.Value{Kind: sqltext.String, Text: constant.Name}
	if constant.Kind == sat.Number {
		value.Kind = sqltext.Number
	}
	// The term has lost the case in which the schema spells the member.
	for _, member := range t.Members {
		if _, name := collate(t.Collation, member); name == constant.Name {
			value.Text = member
		}
	}
	return t.Constant(value)
}

// Ordered reports whether the solver knows the order of the type's values.
func (t Type) Ordered() bool { return t.Kind >= Integer && t.Kind <= DateTime }

// Routing returns the function that routes equal values of the type alike, if there is one.
func (t Type) Routing() (model.Routing, bool) {
	switch t.Kind {
	case Integer:
		return model.ByInteger, true
	case Bytes:
		return model.ByBytes, true
	case Text:
		return CollationRouting(t.Collation)
	default:
		return "", false
	}
}

// exactNumber matches the strings that can be taken as numbers. The server compares a string with a number as a
// double, which holds 15 digits exactly. MySQL prints the default of a DECIMAL as '0.00'.
var exactNumber = regexp.MustCompile(`^-?\d{1,15}(?:\.0+)?$`)

var wholeNumber = regexp.MustCompile(`^-?\d+$`)

// Constant returns the term for a constant that is compared with a column of the type, or false if it is not
// known how they compare.
func (t Type) Constant(v sqltext.Value) (sat.Term, bool) {
	term := sat.Term{Domain: t.Domain()}
	switch {
	case t.Kind == Integer || t.Kind == Decimal:
		if v.Kind != sqltext.Number && !exactNumber.MatchString(v.Text) {
			return term, false
		}
		n, ok := new(big.Rat).SetString(v.Text)
		if !ok {
			return term, false
		}
		places, _ := n.FloatPrec()
		term.Kind, term.Name = sat.Number, n.FloatString(places)
	case v.Kind != sqltext.String:
		return term, false
	case t.Kind == Date || t.Kind == DateTime:
		return t.date(v.Text)
	case t.Kind == Text:
		term.Kind, term.Name = collate(t.Collation, v.Text)
	case t.Kind == Enum && slices.Contains(t.Members, v.Text):
		term.Kind, term.Name = collate(t.Collation, v.Text)
	default:
		return term, false
	}
	return term, true
}

func (t Type) date(text string) (sat.Term, bool) {
	layout := time.DateOnly
	if t.Kind == DateTime {
		layout = time.DateTime
		if len(text) == len(time.DateOnly) {
			text += " 00:00:00"
		}
		if whole, fraction, found := strings.Cut(text, "."); found && strings.Trim(fraction, "0") == "" {
			text = whole
		}
	}
	parsed, err := time.Parse(layout, text)
	return sat.Term{Kind: sat.Date, Domain: t.Domain(), Name: text}, err == nil && parsed.Format(layout) == text
}
