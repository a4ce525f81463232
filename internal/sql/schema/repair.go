package schema

import (
	"slices"
	"strings"

	"elia/internal/sql/sqltext"
)

// The TiDB grammar knows few character sets and refuses much that MariaDB writes. The functions
// here respell table DDL within that grammar. Character sets and collations travel as comments.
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

// repairCreate respells CREATE TABLE name (…) options. open is the index of the parenthesis.
func repairCreate(name string, tokens sqltext.Tokens, open int) string {
	end := tokens.Closing(open)
	if end == len(tokens) || tokens[end:].Find("SELECT", "VERSIONING") >= 0 {
		return tokens.String()
	}
	return "CREATE TABLE " + sqltext.Quote(name) + " (" + repairItems(tokens[open+1:end]) + ") " + encodingOptions(tokens[end+1:])
}

func repairItems(list sqltext.Tokens) string {
	var items []string
	for _, item := range list.Items() {
		if text := repairItem(item); text != "" {
			items = append(items, text)
		}
	}
	return strings.Join(items, ", ")
}

// unconditional drops IF EXISTS and IF NOT EXISTS.
func unconditional(item sqltext.Tokens) sqltext.Tokens {
	if from, to := item.Find("IF"), item.Find("EXISTS"); from >= 0 && to > from && to <= from+2 {
		return slices.Concat(item[:from], item[to+1:])
	}
	return item
}

// repairAlter respells the changes that follow ALTER TABLE name.
func repairAlter(name string, changes sqltext.Tokens) string {
	var items []string
	for _, item := range changes.Items() {
		if text := repairChange(item); text != "" {
			items = append(items, text)
		}
	}
	return "ALTER TABLE " + sqltext.Quote(name) + " " + strings.Join(items, ", ")
}

func repairChange(item sqltext.Tokens) string {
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
		return unconditional(item).String()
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

// repairItem respells a column or a constraint, and drops an index that constrains nothing.
func repairItem(item sqltext.Tokens) string {
	first := item.At(0)
	switch {
	case len(item) == 0, first.Is("KEY", "INDEX", "FULLTEXT", "SPATIAL"):
		return ""
	case first.Kind == sqltext.Word && constraintWords[first.Name()]:
		return quoteNames(unconditional(item)).String()
	}
	parts, marks := []string{sqltext.Quote(first.Name())}, ""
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
		case t.Is("DEFAULT") && (item.At(i+1).Is("(") || item.At(i+1).Kind == sqltext.Word && item.At(i+2).Is("(")):
			// MariaDB takes any expression here, and its value is unknown to us anyway.
			parts, i = append(parts, "DEFAULT CURRENT_TIMESTAMP"), item.Closing(i)
		case t.Is("SRID"):
			i++
		case t.Is("PERSISTENT"):
			parts = append(parts, "STORED")
		case t.Is("COMPRESSED", "INVISIBLE"):
		case i > 1 && item[i-1].Offset+len(item[i-1].Text) == t.Offset:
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

// quoteNames turns ANSI quotes into backticks in a key, which holds no strings.
func quoteNames(item sqltext.Tokens) sqltext.Tokens {
	if item.Find("CHECK", "COMMENT") >= 0 {
		return item
	}
	return backticks(item)
}

func backticks(item sqltext.Tokens) sqltext.Tokens {
	item = slices.Clone(item)
	for i, t := range item {
		if t.Text[0] == '"' {
			item[i].Text = sqltext.Quote(t.Name())
		}
	}
	return item
}

// encodingAt recognises a character set or collation, and returns its mark and the index after it.
func encodingAt(tokens sqltext.Tokens, i int) (mark string, next int) {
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

// encodingOptions keeps of a table's options those that matter here.
func encodingOptions(options sqltext.Tokens) string {
	var kept []string
	for i := range options {
		if mark, _ := encodingAt(options, i); mark != "" {
			kept = append(kept, comment(mark))
		}
	}
	return strings.Join(kept, " ")
}

// note records a comment that is one of our marks.
func (e *encoding) note(comment string) {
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
