package textfile

import (
	"cmp"
	"errors"
	"slices"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"
)

// Original is a file that can be edited without changing a byte of the rest.
type Original struct {
	// Text is decoded, and keeps its byte-order mark and line ends.
	Text     string
	data     []byte
	encoding encoding.Encoding
	// origins has the offset in data of each byte of Text, and of its end. It is nil if they are the same.
	origins []int32
}

// Edit replaces Text[Start:End] with ASCII.
type Edit struct {
	Start, End int
	New        string
}

// Open decodes a file for editing.
func (d Decoder) Open(data []byte) *Original {
	o := &Original{data: data}
	o.encoding, _ = d.choose(data)
	if o.encoding == encoding.Nop {
		o.Text = string(data)
		return o
	}
	var text []byte
	var decoded [16]byte
	decoder := o.encoding.NewDecoder()
	// One character at a time, since the second byte of one may look like a brace.
	for at, size := 0, 1; at < len(data); {
		written, read, err := decoder.Transform(decoded[:], data[at:at+size], at+size == len(data))
		if read == 0 && errors.Is(err, transform.ErrShortSrc) && at+size < len(data) {
			size++
			continue
		}
		text = append(text, decoded[:written]...)
		o.origins = append(o.origins, slices.Repeat([]int32{int32(at)}, written)...)
		at, size = at+max(read, 1), 1
	}
	o.Text, o.origins = string(text), append(o.origins, int32(len(data)))
	return o
}

// Apply returns the file with edits that do not overlap. Those at one place keep their order.
func (o *Original) Apply(edits []Edit) []byte {
	origin := func(at int) int {
		if o.origins == nil {
			return at
		}
		return int(o.origins[at])
	}
	var out []byte
	copied := 0
	for _, e := range slices.SortedStableFunc(slices.Values(edits), func(a, b Edit) int { return cmp.Or(a.Start-b.Start, a.End-b.End) }) {
		encoded, _ := o.encoding.NewEncoder().Bytes([]byte(e.New)) // every encoding has ASCII
		out, copied = append(append(out, o.data[copied:origin(e.Start)]...), encoded...), origin(e.End)
	}
	return append(out, o.data[copied:]...)
}
