package schema

// This file foresees one refusal of eliad: it ships a row by a key, and does not start if a table has none.

import (
	"slices"

	"elia/analyzer/model"
)

// maxKeySize is the most bytes of an InnoDB index. MariaDB gives a longer unique key a hash, which it cannot search.
const maxKeySize = 3072

// checkRowKey adds a diagnostic unless some key of the table can find any of its rows.
func (b *builder) checkRowKey(t *Table) {
	if t.Unparsed != nil || slices.ContainsFunc(t.Unique, t.identifiesRows) {
		return
	}
	cause := "has no primary key"
	if len(t.Unique) > 0 {
		cause = "has no key that identifies its rows (a visible B-tree on columns that are NOT NULL, and neither generated nor a SET)"
	}
	b.diagnostics = append(b.diagnostics, model.Diagnostic{
		Severity: model.Warning, Code: model.NoPrimaryKey, Position: t.Position,
		Message: "table " + t.Name + " " + cause + ", so eliad will refuse it; add one, such as row_id BIGINT AUTO_INCREMENT PRIMARY KEY INVISIBLE",
	})
}

func (t *Table) identifiesRows(k Key) bool {
	size := 0
	for _, name := range k.Columns {
		c := t.Column(name)
		if c == nil || !c.NotNull && !c.AutoIncrement || c.Generated || c.isSet {
			return false
		}
		if !slices.Contains(k.Partial, name) {
			size += c.size
		}
	}
	return !k.functional && !k.invisible && !k.hash && !k.doubtful && (size <= maxKeySize || k.Name == primary)
}

// characterSizes has the most bytes of a character, for the character sets in which that is not one.
var characterSizes = map[string]int{
	"utf8mb4": 4, "utf16": 4, "utf16le": 4, "utf32": 4, "gb18030": 4, "utf8mb3": 3, "ujis": 3, "eucjpms": 3,
	"ucs2": 2, "gbk": 2, "gb2312": 2, "big5": 2, "sjis": 2, "cp932": 2, "euckr": 2,
}
