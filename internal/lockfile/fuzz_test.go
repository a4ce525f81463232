package lockfile

import (
	"errors"
	"testing"

	"elia/internal/testkit/fuzztest"
	"elia/internal/text/inputerr"
)

// FuzzRead checks that a file is refused with its place, or else keeps its content and digest when it is written again.
func FuzzRead(f *testing.F) {
	fuzztest.Run(f, 1500, []string{notesLock[len(header):], everyField[len(header):]}, func(t *testing.T, text string) {
		lock, err := read(t, text)
		if err != nil {
			if refusal, ok := errors.AsType[*inputerr.Error](err); !ok || refusal.Position.Line < 1 {
				t.Errorf("the error has no line: %v", err)
			}
			return
		}
		written := encode(t, lock)
		again, err := read(t, written)
		if err != nil || encode(t, again) != written {
			t.Fatalf("this is not read back as it was written: %v\n%s", err, written)
		}
		// A lock with an entry that is out of date has no digest.
		before, _ := lock.Digest()
		if after, err := again.Digest(); before != after {
			t.Errorf("the digest went from %q to %q: %v", before, after, err)
		}
	})
}
