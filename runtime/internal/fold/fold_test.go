package fold_test

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"testing"
	"unicode/utf8"

	"elia/runtime/internal/fold"
)

// If this fails, stored rows would be looked for on the wrong server. Undo the change.
func TestFoldIsFrozen(t *testing.T) {
	for scope, want := range map[fold.Scope]string{
		fold.BMP:     "bb908b249fc09519c6e984f4e422b19d598f3073029102fe916a49db2bc7140a",
		fold.Unicode: "f2f1090cf8331301f72c49b9b24515ef1b37ba235b3bcd8019fc278d087beed5",
	} {
		sum := sha256.New()
		var folded []rune
		var record []byte
		for r := range utf8.MaxRune + 1 {
			if folded = scope.Append(folded[:0], r); len(folded) > fold.MaxSymbols {
				t.Errorf("%U folds to %d symbols, more than MaxSymbols", r, len(folded))
			}
			record = append(record[:0], byte(len(folded)))
			for _, symbol := range folded {
				record = binary.BigEndian.AppendUint32(record, uint32(symbol))
			}
			sum.Write(record)
		}
		if got := fmt.Sprintf("%x", sum.Sum(nil)); got != want {
			t.Errorf("the fold up to %U has the digest %s, want %s", scope, got, want)
		}
	}
}

// PAD SPACE ignores trailing spaces, and a broken byte decodes as U+FFFD.
func TestPaddingAndBrokenTextAreDropped(t *testing.T) {
	for _, scope := range []fold.Scope{fold.BMP, fold.Unicode} {
		if got := symbols(" \xff", scope); len(got) != 0 {
			t.Errorf("up to %U: got the symbols %X, want none", scope, got)
		}
	}
}
