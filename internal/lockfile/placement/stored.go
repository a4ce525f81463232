package placement

import (
	"encoding/json"
	"fmt"
)

// storedRegion is a Region as a database keeps it. Fields may be added, but never changed.
type storedRegion struct {
	Table       string   `json:"table"`
	Columns     []string `json:"columns"`
	Rows        string   `json:"rows,omitempty"`
	Insert      bool     `json:"insert,omitempty"`
	Transaction string   `json:"transaction"`
	Statement   string   `json:"statement,omitempty"`
}

// Encode returns the regions as JSON.
func (regions Regions) Encode() ([]byte, error) {
	stored := make([]storedRegion, len(regions))
	for i, r := range regions {
		stored[i] = storedRegion{r.Table, r.Columns, Format(r.Rows), r.Insert, r.Transaction, r.Statement}
	}
	return json.Marshal(stored)
}

// Decode is the inverse of [Regions.Encode].
func Decode(text []byte) (Regions, error) {
	var stored []storedRegion
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, fmt.Errorf("the stored placement is damaged: %w", err)
	}
	regions := make(Regions, len(stored))
	for i, s := range stored {
		rows, err := parse(s.Rows, integers)
		if err != nil {
			return nil, fmt.Errorf("the stored placement of %s is damaged: %w", s.Table, err)
		}
		regions[i] = Region{s.Table, s.Columns, rows, s.Insert, s.Transaction, s.Statement}
	}
	return Union(regions), nil
}
