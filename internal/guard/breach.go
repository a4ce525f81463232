package guard

import (
	"fmt"
	"strings"

	"elia/internal/lockfile"
	"elia/internal/lockfile/placement"
)

// Rule is a way to break the placement.
type Rule uint8

// The rules.
const (
	// ReadsForeign and WritesForeign are accesses to another server's data.
	ReadsForeign Rule = iota
	WritesForeign
	// WritesUnplaced is a write that is not shipped, to data that every server has.
	WritesUnplaced
	// MovesRows is a change to a column that decides which server owns a row.
	MovesRows
	// AltersValue is an insert that would store another value in such a column than was sent.
	AltersValue
)

// Breach is a statement's access that the placement does not allow. Its message quotes no text and no value.
type Breach struct {
	Rule          Rule
	Table, Column string
	// Owner is Nobody unless the data is another server's.
	Owner placement.Owner
	// Understood is false if the access is only the worst that the statement could make.
	Understood bool

	operation Operation
	// by has the columns that place the rows.
	by []string
}

func (b *Breach) Error() string {
	what := b.Table + "." + b.Column + " in rows"
	if b.Column == lockfile.Existence || b.Column == lockfile.Everything {
		what = "rows of " + b.Table
	}
	verb := "changes"
	if b.Rule == ReadsForeign {
		verb = "reads"
	}
	text := fmt.Sprintf("%s runs on server %d, and %s %s", b.operation.Transaction, b.operation.Server, verb, what)
	by := strings.Join(b.by, " + ")
	switch {
	case b.Rule == MovesRows:
		text += " that the plan places by that column"
	case b.Rule == AltersValue:
		text += " that the plan places by that column, with a value that IGNORE would cut to fit"
	case b.Rule == WritesUnplaced:
		text += " that every server has, although its writes are not shipped"
	case b.Owner == placement.Several:
		text += " that several other servers own by their " + by
	case b.Owner != placement.Anybody:
		text += fmt.Sprintf(" that server %d owns by their %s", b.Owner, by)
	case by == "":
		text += " that any server may own"
	default:
		text += " that other servers may own by their " + by
	}
	if !b.Understood {
		text += "; the guard does not understand the statement, and so assumes the worst"
	}
	return text
}
