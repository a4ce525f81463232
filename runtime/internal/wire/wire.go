// Package wire encodes the numbers and byte strings that the runtime's formats are made of.
package wire

import (
	"encoding/binary"
	"errors"
)

// Append appends numbers as varints.
func Append(b []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return b
}

// AppendBytes appends data with its length.
func AppendBytes(b, data []byte) []byte { return append(Append(b, uint64(len(data))), data...) }

// Reader reads what the Append functions wrote. After an error it returns zeros.
type Reader struct {
	rest    []byte
	damaged bool
}

// NewReader returns a Reader of b.
func NewReader(b []byte) *Reader { return &Reader{rest: b} }

// Number reads a number.
func (r *Reader) Number() uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 {
		r.rest, r.damaged = nil, true
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

// Below reads a number that must be less than limit.
func (r *Reader) Below(limit int) int {
	n := r.Number()
	if n >= uint64(limit) {
		r.rest, r.damaged = nil, true
		return 0
	}
	return int(n)
}

// Bytes reads a byte string, which shares the input's memory.
func (r *Reader) Bytes() []byte {
	n := r.Number()
	if n > uint64(len(r.rest)) {
		r.rest, r.damaged = nil, true
		return nil
	}
	data := r.rest[:n:n]
	r.rest = r.rest[n:]
	return data
}

// More reports whether input is left.
func (r *Reader) More() bool { return len(r.rest) > 0 }

// Close fails unless the input was whole and has all been read.
func (r *Reader) Close() error {
	if r.damaged || r.More() {
		return errors.New("it is damaged")
	}
	return nil
}
