package runtime

import "elia/runtime/internal/wire"

// record is what one global operation sends along the belt. A turn's changes are its records in commit order.
type record struct {
	// step orders the records of a turn, and is not sent.
	step    uint64
	id      string
	changes []byte
}

func encodeRecords(records []record) []byte {
	var b []byte
	for _, r := range records {
		b = wire.AppendBytes(wire.AppendBytes(b, []byte(r.id)), r.changes)
	}
	return b
}

func decodeRecords(b []byte) ([]record, error) {
	var records []record
	r := wire.NewReader(b)
	for r.More() {
		records = append(records, record{id: string(r.Bytes()), changes: r.Bytes()})
	}
	return records, r.Close()
}
