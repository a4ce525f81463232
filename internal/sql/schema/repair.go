package schema

// This file rewrites table DDL so that TiDB's parser accepts it. That parser knows few character sets, and
// refuses much of what MariaDB writes.
//
// The rewrite works on tokens, one column or constraint at a time. It drops what cannot matter to a read or
// write set, such as plain indexes and storage options. It replaces a type or default that the parser lacks by
// one of which the analysis knows just as little. Character sets and collations do matter, so they pass through
// the parser as COMMENT clauses, which encoding.applyMark reads back:
//
//	CREATE TABLE t (id UUID DEFAULT uuid(), s TEXT COLLATE uca1400_ai_ci, KEY (s)) ENGINE=Aria
//
// becomes
//
//	CREATE TABLE `t` (`id` JSON DEFAULT CURRENT_TIMESTAMP, `s` TEXT COMMENT 'eliac collation uca1400_ai_ci')
//
// The result is only parsed, never run. Anything else is left as it is, so that what the parser still refuses
// marks the table as not understood.

import (
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// The marks start the COMMENT clauses that stand for a character set, a collation, and CONVERT TO.
const (
	charsetMark   = "eliac charset "
	collationMark = "eliac collation "
	convertMark   = "eliac convert"
)

var (
	constraintWords = sqltext.Set("constraint primary unique key index foreign check fulltext spatial")
	opaqueTypes     = sqltext.Set(`uuid inet4 inet6 geometry point linestring polygon multipoint multilinestring
		multipolygon geometrycollection geomcollection vector clob`)
)

// repairCreate rewrites CREATE TABLE name (…) options. open is the index of the opening parenthesis.
func repairCreate(name string, tokens sqllex.Tokens, open int) string {
	end := tokens.Closing(open)
	if end == len(tokens) || tokens[end:].Find("SELECT", "VERSIONING") >= 0 {
		return tokens.String()
	}
	return "CREATE TABLE " + sqllex.Quote(name) + " (" + repairItems(tokens[open+1:end]) + ") " + encodingOptions(tokens[end+1:])
}

func repairItems(list sqllex.Tokens) string {
	var items []string
	for _, item := range list.Items() {
		if text := repairItem(item); text != "" {
			items = append(items, text)
		}
	}
	return strings.Join(items, ", ")
}

// withoutIfExists drops IF EXISTS and IF NOT EXISTS.
func withoutIfExists(item sqllex.Tokens) sqllex.Tokens {
	if from, to := item.Find("IF"), item.Find("EXISTS"); from >= 0 && to > from && to <= from+2 {
		return slices.Concat(item[:from], item[to+1:])
	}
	return item
}

// repairAlter rewrites the changes that follow ALTER TABLE name.
func repairAlter(name string, changes sqllex.Tokens) string {
	var items []string
	for _, item := range changes.Items() {
		if text := repairChange(item); text != "" {
			items = append(items, text)
		}
	}
	return "ALTER TABLE " + sqllex.Quote(name) + " " + strings.Join(items, ", ")
}

// repairChange rewrites one change of an ALTER TABLE. It returns "" for one that does not matter.
func repairChange(item sqllex.Tokens) string {
	first := item.At(0)
	switch {
	case first.Is("CONVERT"):
		return comment(convertMark) + " " + encodingOptions(item)
	case first.Is("ENGINE", "TYPE", "AUTO_INCREMENT", "COMMENT", "DEFAULT", "CHARACTER", "CHARSET", "COLLATE", "ROW_FORMAT"):
		return encodingOptions(item)
	case first.Is("ALGORITHM", "LOCK"):
		return ""
	case first.Is("ALTER") && item.Find("DEFAULT") >= 0 && item.Find("NEXTVAL", "NEXT") < 0:
		return item[:max(item.Find("SET", "DROP"), 0)].String() + " DROP DEFAULT" // either makes the default unknown
	case first.Is("DROP"):
		return withoutIfExists(item).String()
	case !first.Is("ADD", "MODIFY", "CHANGE"):
		return item.String()
	}
	head := 1
	for item.At(head).Is("COLUMN", "IF", "NOT", "EXISTS") {
		head++
	}
	if first.Is("CHANGE") {
		head++
	}
	if head >= len(item) || item[head].Is("PARTITION") {
		return item.String()
	}
	if item[head].Is("(") {
		return "ADD (" + repairItems(item[head+1:item.Closing(head)]) + ")"
	}
	if text := repairItem(item[head:]); text != "" {
		return item[:head].String() + " " + text
	}
	return ""
}

// repairItem rewrites the definition of a column or a constraint. It returns "" for an index that constrains
// nothing.
func repairItem(item sqllex.Tokens) string {
	first := item.At(0)
	switch {
	case len(item) == 0, first.Is("KEY", "INDEX", "FULLTEXT", "SPATIAL"):
		return ""
	case first.Kind == sqllex.Word && constraintWords[first.Name()]:
		return quoteNames(withoutIfExists(item)).String()
	}
	parts, marks := []string{sqllex.Quote(first.Name())}, ""
	if item.At(1).Is("NATIONAL", "NCHAR", "NVARCHAR") {
		marks = " " + comment(charsetMark+"utf8mb3")
	}
	for i := 1; i < len(item); i++ {
		t := item[i]
		if mark, next := encodingAt(item, i); mark != "" && !item[i-1].Is("AFTER", "REFERENCES") {
			marks, i = marks+" "+comment(mark), next-1
			continue
		}
		switch {
		case i == 1 && opaqueTypes[t.Name()]:
			parts = append(parts, "JSON")
			if item.At(2).Text == "(" {
				i = item.Closing(2)
			}
		case t.Text == "(":
			end := min(item.Closing(i)+1, len(item))
			parts, i = append(parts, item[i:end].String()), end-1
		case t.Is("DEFAULT") && (item.At(i+1).Is("(") || item.At(i+1).Kind == sqllex.Word && item.At(i+2).Is("(")):
			// MariaDB takes any expression as a default. Its value is unknown to the analysis, as is this
			// one's.
			parts, i = append(parts, "DEFAULT CURRENT_TIMESTAMP"), item.Closing(i)
		case t.Is("SRID"):
			i++
		case t.Is("PERSISTENT"):
			parts = append(parts, "STORED")
		case t.Is("COMPRESSED", "INVISIBLE"):
		case i > 1 && item[i-1].Offset+len(item[i-1].Text) == t.Offset:
			// Tokens that touch, as in b'01', must stay together.
			parts[len(parts)-1] += t.Text
		default:
			parts = append(parts, t.Text)
		}
	}
	text := strings.Join(parts, " ")
	// FIRST and AFTER must come last.
	for _, place := range []int{len(parts) - 1, len(parts) - 2} {
		if place > 1 && (strings.EqualFold(parts[place], "FIRST") || strings.EqualFold(parts[place], "AFTER")) {
			return strings.Join(parts[:place], " ") + marks + " " + strings.Join(parts[place:], " ")
		}
	}
	return text + marks
}

// quoteNames turns double quotes into backticks in the definition of a key, where they can only enclose names.
// It leaves alone one with a CHECK or COMMENT, which may hold strings.
func quoteNames(item sqllex.Tokens) sqllex.Tokens {
	if item.Find("CHECK", "COMMENT") >= 0 {
		return item
	}
	return backticks(item)
}

func backticks(item sqllex.Tokens) sqllex.Tokens {
	item = slices.Clone(item)
	for i, t := range item {
		if t.Text[0] == '"' {
			item[i].Text = sqllex.Quote(t.Name())
		}
	}
	return item
}

// encodingAt recognises a character set or collation, and returns its mark and the index after it.
func encodingAt(tokens sqllex.Tokens, i int) (mark string, next int) {
	switch t := tokens[i]; {
	case t.Is("CHARACTER", "CHAR") && tokens.At(i+1).Is("SET"):
		mark, next = charsetMark, i+2
	case t.Is("CHARSET"):
		mark, next = charsetMark, i+1
	case t.Is("COLLATE"):
		mark, next = collationMark, i+1
	default:
		return "", i
	}
	if tokens.At(next).Text == "=" {
		next++
	}
	return mark + tokens.At(next).Name(), next + 1
}

// encodingOptions returns the marks for the character set and collation among a table's options, and drops the
// rest.
func encodingOptions(options sqllex.Tokens) string {
	var kept []string
	for i := range options {
		if mark, _ := encodingAt(options, i); mark != "" {
			kept = append(kept, comment(mark))
		}
	}
	return strings.Join(kept, " ")
}

// applyMark takes the character set or collation from a comment that starts with its mark, and ignores any
// other.
func (e *encoding) applyMark(comment string) {
	if name, ok := strings.CutPrefix(comment, charsetMark); ok {
		e.charset = name
	}
	if name, ok := strings.CutPrefix(comment, collationMark); ok {
		e.collation = name
	}
}

func comment(text string) string {
	return "COMMENT '" + strings.NewReplacer("'", "", `\`, "").Replace(text) + "'"
}
