package rowchange

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// Version is the version of the format, and the first byte of an encoding:
//
//	encoding = version change… crc32c
//	change   = op name [fields of Key] [fields of Set]
//	fields   = count (name kind value)…
//	name     = 0 string, on first use; afterwards its rank among first uses, from 1
//	string   = length byte…
//
// Numbers are varints, but floats and the checksum are big-endian. The names of tables and columns
// form a dictionary as they occur, so that a transaction of many rows spells each only once. Deleting
// the rows with id 5 and 6 from table t, where a signed varint doubles its value, gives:
//
//	01                                       version
//	02  00 01 't'  01  00 02 'i' 'd' 01 0a   Delete, a new name, one field, a new name, KindInt, 5
//	02  01         01  02            01 0c   Delete, name 1, one field, name 2, KindInt, 6
//	…                                        checksum
const Version = 1

// ErrDamaged is what [Decode] returns for bytes that [Encode] did not write.
var ErrDamaged = errors.New("the row changes are damaged")

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Encode encodes changes in their order. No changes encode as no bytes.
func Encode(changes []Change) []byte {
	if len(changes) == 0 {
		return nil
	}
	e := encoder{out: []byte{Version}, ranks: map[string]uint64{}}
	for _, change := range changes {
		e.out = append(e.out, byte(change.Op))
		e.name(change.Table)
		if change.Op != Insert {
			e.fields(change.Key)
		}
		if change.Op != Delete {
			e.fields(change.Set)
		}
	}
	return appendChecksum(e.out)
}

func appendChecksum(body []byte) []byte {
	return binary.BigEndian.AppendUint32(body, crc32.Checksum(body, castagnoli))
}

type encoder struct {
	out []byte
	// ranks numbers the names that have been written, from 1.
	ranks map[string]uint64
}

func (e *encoder) number(n uint64) { e.out = binary.AppendUvarint(e.out, n) }

func (e *encoder) string(s string) {
	e.number(uint64(len(s)))
	e.out = append(e.out, s...)
}

func (e *encoder) name(name string) {
	rank := e.ranks[name]
	e.number(rank)
	if rank == 0 {
		e.ranks[name] = uint64(len(e.ranks) + 1)
		e.string(name)
	}
}

func (e *encoder) fields(fields []Field) {
	e.number(uint64(len(fields)))
	for _, field := range fields {
		e.name(field.Column)
		v := field.Value
		e.out = append(e.out, byte(v.kind))
		switch v.kind {
		case KindInt:
			e.out = binary.AppendVarint(e.out, int64(v.bits))
		case KindUint:
			e.number(v.bits)
		case KindFloat:
			e.out = binary.BigEndian.AppendUint64(e.out, v.bits)
		case KindText, KindBytes:
			e.string(v.data)
		}
	}
}

// Decode is the inverse of [Encode]. Each Key and Set that an Op calls for has at least one field.
func Decode(data []byte) ([]Change, error) {
	if len(data) == 0 {
		return nil, nil
	}
	if data[0] != Version {
		return nil, fmt.Errorf("the row changes have format %d, and this program reads format %d", data[0], Version)
	}
	end := len(data) - crc32.Size
	if end < 2 || crc32.Checksum(data[:end], castagnoli) != binary.BigEndian.Uint32(data[end:]) {
		return nil, ErrDamaged
	}
	d := decoder{in: data[1:end]}
	var changes []Change
	for len(d.in) > 0 {
		changes = append(changes, d.change())
	}
	if d.damaged {
		return nil, ErrDamaged
	}
	return changes, nil
}

// decoder yields zeros once it has met damage, so that only Decode needs to check.
type decoder struct {
	in      []byte
	names   []string
	damaged bool
}

func (d *decoder) require(ok bool) bool {
	if !ok {
		d.in, d.damaged = nil, true
	}
	return ok
}

func (d *decoder) take(n uint64) []byte {
	if !d.require(n <= uint64(len(d.in))) {
		return make([]byte, 8) // enough for any value of a fixed size
	}
	taken := d.in[:n]
	d.in = d.in[n:]
	return taken
}

func varint[N int64 | uint64](d *decoder, read func([]byte) (N, int)) N {
	n, size := read(d.in)
	if !d.require(size > 0) {
		return 0
	}
	d.in = d.in[size:]
	return n
}

func (d *decoder) number() uint64 { return varint(d, binary.Uvarint) }

func (d *decoder) string() string { return string(d.take(d.number())) }

func (d *decoder) name() string {
	rank := d.number()
	if rank == 0 {
		d.names = append(d.names, d.string())
		rank = uint64(len(d.names))
	}
	if !d.require(rank <= uint64(len(d.names))) {
		return ""
	}
	return d.names[rank-1]
}

func (d *decoder) change() Change {
	change := Change{Op: Op(d.take(1)[0]), Table: d.name()}
	d.require(Insert <= change.Op && change.Op <= Update)
	if change.Op != Insert {
		change.Key = d.fields()
	}
	if change.Op != Delete {
		change.Set = d.fields()
	}
	return change
}

func (d *decoder) fields() []Field {
	count := d.number()
	// An empty key would match every row.
	if !d.require(0 < count && count <= uint64(len(d.in))) {
		return nil
	}
	fields := make([]Field, count)
	for i := range fields {
		fields[i] = Field{Column: d.name(), Value: d.value()}
	}
	return fields
}

func (d *decoder) value() Value {
	v := Value{kind: Kind(d.take(1)[0])}
	switch v.kind {
	case KindInt:
		v.bits = uint64(varint(d, binary.Varint))
	case KindUint:
		v.bits = d.number()
	case KindFloat:
		v.bits = binary.BigEndian.Uint64(d.take(8))
	case KindText, KindBytes:
		v.data = d.string()
	default:
		d.require(v.kind == KindNull)
	}
	return v
}
