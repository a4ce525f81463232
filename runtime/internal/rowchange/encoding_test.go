package rowchange

import (
	"encoding/hex"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var sample = []Change{
	{Op: Insert, Table: "t", Set: []Field{{"id", Int(-2)}, {"u", Uint(300)}, {"f", Float(1.5)}, {"s", Text("é")}}},
	{Op: Update, Table: "t", Key: []Field{{"id", Int(-2)}}, Set: []Field{{"s", Value{}}, {"u", Bytes([]byte{0, 255})}}},
	{Op: Delete, Table: "u", Key: []Field{{"id", Int(1)}}},
}

func TestFormatIsPinned(t *testing.T) {
	want := strings.ReplaceAll("01"+
		"01 000174 04 00026964 0103 000175 02ac02 000166 033ff8000000000000 000173 0402c3a9"+
		"03 01 01 020103 02 0500 03050200ff"+
		"02 03 01 020102"+
		"c7e27c5c", " ", "")
	if got := hex.EncodeToString(Encode(sample)); got != want {
		t.Errorf("the format has changed, which needs a new Version:\n got %s\nwant %s", got, want)
	}
	if got := Encode([]Change{}); len(got) != 0 {
		t.Errorf("no changes encode as %x", got)
	}
}

func TestRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	name := func() string { return strings.Repeat("n", random.IntN(200)) }
	fields := func() (fields []Field) {
		for range 1 + random.IntN(40) {
			bits := random.Uint64() >> random.IntN(65)
			values := []Value{
				{}, Int(int64(bits)), Int(^int64(bits)), Uint(bits), Float(math.Float64frombits(^bits)),
				Text(name() + "\x00\xff"), Text(""), Bytes([]byte(name())), Bytes(nil),
			}
			fields = append(fields, Field{name(), values[random.IntN(len(values))]})
		}
		return fields
	}
	for range 200 {
		var changes []Change
		for range random.IntN(12) {
			changes = append(changes, []Change{
				{Insert, name(), nil, fields()}, {Delete, name(), fields(), nil}, {Update, name(), fields(), fields()},
			}[random.IntN(3)])
		}
		if got, err := Decode(Encode(changes)); err != nil || !reflect.DeepEqual(got, changes) {
			t.Fatalf("got %v, %v\nwant %v", got, err, changes)
		}
	}
}

func TestDamageIsAnError(t *testing.T) {
	whole := Encode(sample)
	for i := range whole {
		if _, err := Decode(whole[:i]); i > 0 && err == nil {
			t.Errorf("the first %d bytes decode", i)
		}
		for mask := 1; mask < 256; mask++ {
			damaged := slices.Clone(whole)
			damaged[i] ^= byte(mask)
			if _, err := Decode(damaged); err == nil {
				t.Errorf("byte %d ^ %#x decodes", i, mask)
			}
			// Under a right checksum the bytes may mean something else, but must not panic.
			changes, _ := Decode(appendChecksum(damaged[:len(damaged)-4]))
			if again, err := Decode(Encode(changes)); err != nil || !reflect.DeepEqual(again, changes) {
				t.Errorf("byte %d ^ %#x decodes to the ill-formed %v", i, mask, changes)
			}
		}
	}
	if _, err := Decode(Encode([]Change{{Op: Delete, Table: "t"}})); err == nil {
		t.Error("a delete without a key decodes")
	}
}

func TestEmptyBytesAreNotNull(t *testing.T) {
	if got, _ := Bytes(nil).Any().([]byte); got == nil {
		t.Error("a driver would bind NULL")
	}
}
