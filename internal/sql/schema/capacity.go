package schema

import (
	"math/big"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pingcap/tidb/pkg/parser/mysql"
	"github.com/pingcap/tidb/pkg/parser/types"

	"elia/sat"
)

// capacity bounds the values of a column. The zero value is no bound.
type capacity struct {
	// length is the most characters of text, or bytes of a binary string.
	length      int
	least, most *big.Rat
}

var integerBits = map[byte]uint{mysql.TypeTiny: 8, mysql.TypeShort: 16, mysql.TypeInt24: 24, mysql.TypeLong: 32, mysql.TypeLonglong: 64}

func capacityOf(tp *types.FieldType, kind Kind) capacity {
	unsigned := mysql.HasUnsignedFlag(tp.GetFlag())
	// end is the first value that is too large.
	end := new(big.Int)
	switch bits := integerBits[tp.GetType()]; {
	case kind == Text || kind == Bytes:
		return capacity{length: max(tp.GetFlen(), 0)}
	case kind != Integer:
		return capacity{}
	case bits == 0:
		digits := min(tp.GetFlen(), mysql.MaxDecimalWidth)
		if digits <= 0 {
			digits = 10 // that of a plain DECIMAL
		}
		end.Exp(big.NewInt(10), big.NewInt(int64(digits)), nil)
	case unsigned:
		end.Lsh(big.NewInt(1), bits)
	default:
		end.Lsh(big.NewInt(1), bits-1)
	}
	c := capacity{least: new(big.Rat), most: new(big.Rat).SetInt(new(big.Int).Sub(end, big.NewInt(1)))}
	if !unsigned {
		c.least.Neg(c.most)
	}
	if !unsigned && tp.GetType() != mysql.TypeNewDecimal {
		c.least.SetInt(end.Neg(end))
	}
	return c
}

// Holds reports whether the column stores a constant of its domain as it is. One that it does not hold is an error
// in strict mode, but IGNORE has it cut to the column's length, range or character set.
func (c *Column) Holds(value sat.Term) bool {
	if c.capacity.most != nil {
		n := value.Rat()
		return value.Name == "" || n != nil && n.Cmp(c.capacity.least) >= 0 && n.Cmp(c.capacity.most) <= 0
	}
	length, highest := len(value.Name), unicode.MaxRune
	if c.Type.Kind == Text {
		length = utf8.RuneCountInString(value.Name)
		switch charsetOf(c.Type.Collation) {
		case "ascii":
			highest = unicode.MaxASCII
		case "latin1":
			highest = unicode.MaxLatin1
		case "utf8mb3":
			highest = 0xFFFF
		}
	}
	return (c.capacity.length == 0 || length <= c.capacity.length) && !strings.ContainsFunc(value.Name, func(r rune) bool { return r > highest })
}
