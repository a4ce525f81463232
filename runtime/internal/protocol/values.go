package protocol

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/go-mysql-org/go-mysql/mysql"
)

// ValueKind is the type of a bound value, as far as it decides how a database converts the value.
type ValueKind uint8

// The kinds of value.
const (
	Null ValueKind = iota
	// Exact is an integer or a DECIMAL. A client spells the latter itself, so it may be any text.
	Exact
	// Float is a FLOAT or a DOUBLE.
	Float
	// Text is a string in the client's character set.
	Text
	// Bytes is a string with no character set.
	Bytes
	// Temporal is a date or a time. Its Data is in the protocol's own encoding.
	Temporal
)

// Value is what a client has bound to one placeholder.
type Value struct {
	Kind ValueKind
	// Data has a number in decimal digits. It is nil exactly for NULL.
	Data []byte
}

// Values returns the arguments, with their long data put together.
func (a *Arguments) Values() ([]Value, error) {
	values := make([]Value, len(a.types)/2)
	for _, piece := range a.long {
		if len(piece) < 2 || int(binary.LittleEndian.Uint16(piece)) >= len(values) {
			return nil, ErrMalformed
		}
		v := &values[binary.LittleEndian.Uint16(piece)]
		if v.Data == nil {
			v.Data = []byte{}
		}
		v.Data = append(v.Data, piece[2:]...)
	}
	f := packetReader{rest: a.values}
	for i := range values {
		fieldType, unsigned := a.types[2*i], a.types[2*i+1]&mysql.PARAM_UNSIGNED != 0
		switch {
		case values[i].Data != nil: // the execution itself has nothing for long data, whatever its NULL bit says
			values[i].Kind = stringKind(fieldType)
		case a.nulls[i/8]&(1<<(i%8)) == 0:
			values[i] = f.value(fieldType, unsigned)
		}
	}
	if f.failed {
		return nil, ErrMalformed
	}
	return values, nil
}

func (f *packetReader) value(fieldType byte, unsigned bool) Value {
	switch fieldType {
	case mysql.MYSQL_TYPE_NULL:
		return Value{}
	case mysql.MYSQL_TYPE_TINY:
		return f.integer(1, unsigned)
	case mysql.MYSQL_TYPE_SHORT:
		return f.integer(2, unsigned)
	case mysql.MYSQL_TYPE_LONG:
		return f.integer(4, unsigned)
	case mysql.MYSQL_TYPE_LONGLONG:
		return f.integer(8, unsigned)
	case mysql.MYSQL_TYPE_FLOAT:
		return floatValue(float64(math.Float32frombits(uint32(f.fixed(4)))))
	case mysql.MYSQL_TYPE_DOUBLE:
		return floatValue(math.Float64frombits(f.fixed(8)))
	}
	// A database reads every other type with its length first, even YEAR and INT24.
	data := append([]byte{}, f.bytes()...)
	switch fieldType {
	case mysql.MYSQL_TYPE_DECIMAL, mysql.MYSQL_TYPE_NEWDECIMAL:
		return Value{Exact, data}
	case mysql.MYSQL_TYPE_DATE, mysql.MYSQL_TYPE_TIME, mysql.MYSQL_TYPE_DATETIME, mysql.MYSQL_TYPE_TIMESTAMP:
		return Value{Temporal, data}
	}
	return Value{stringKind(fieldType), data}
}

func (f *packetReader) integer(size uint64, unsigned bool) Value {
	n, unused := f.fixed(size), 64-8*size
	if unsigned {
		return Value{Exact, strconv.AppendUint(nil, n, 10)}
	}
	return Value{Exact, strconv.AppendInt(nil, int64(n<<unused)>>unused, 10)}
}

func floatValue(n float64) Value { return Value{Float, strconv.AppendFloat(nil, n, 'e', -1, 64)} }

func stringKind(fieldType byte) ValueKind {
	if mysql.MYSQL_TYPE_TINY_BLOB <= fieldType && fieldType <= mysql.MYSQL_TYPE_BLOB {
		return Bytes
	}
	return Text
}
