package schema

import (
	"regexp"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

var (
	opaqueTypes = sqltext.Set(`uuid inet4 inet6 geometry point linestring polygon multipoint multilinestring
		multipolygon geometrycollection geomcollection vector clob xmltype`)
	// attributeWords start the attributes that can follow a default.
	attributeWords = sqltext.Set(`not null default on auto_increment unique primary key comment collate character charset check
		constraint references invisible visible first after column_format storage srid serial with without compressed generated as`)
	// impliedCharsets has the words of a type that stand for a character set.
	impliedCharsets = map[string]string{"ascii": "latin1", "unicode": "ucs2", "byte": "binary"}
	plainNumber     = regexp.MustCompile(`^-?\d{1,30}(?:\.\d{1,30})?$`)
)

// repairColumn rewrites the definition of a column, with the FIRST or AFTER that an ALTER TABLE may add.
func repairColumn(item sqllex.Tokens) string {
	parts := []string{sqllex.Quote(item.At(0).Name())}
	var marks []string
	var place string
	i := 1
	if item.At(2).Is(".") { // MariaDB can qualify a type, as in mariadb_schema.date
		i = 3
	}
	switch tp := item.At(i); {
	case tp.Is("NATIONAL", "NCHAR", "NVARCHAR"):
		marks = append(marks, comment(charsetMark+"utf8mb3"))
	case tp.Kind == sqllex.Word && opaqueTypes[tp.Name()]:
		parts, i = append(parts, "JSON"), afterGroup(item, i+1)
	}
	for i < len(item) {
		t, following := item[i], item.At(i+1)
		mark, next := encodingAt(item, i)
		if mark == "" {
			next = i + max(ignoredAttribute(item[i:]), 1)
		}
		switch {
		case mark != "":
			marks = append(marks, comment(mark))
		case ignoredAttribute(item[i:]) > 0:
		case t.Kind == sqllex.Word && impliedCharsets[t.Name()] != "":
			marks = append(marks, comment(charsetMark+impliedCharsets[t.Name()]))
		case t.Is("INVISIBLE"):
			marks = append(marks, comment(invisibleMark))
		case t.Is("FIRST"):
			place = "FIRST"
		case t.Is("AFTER"):
			place, next = "AFTER "+sqllex.Quote(following.Name()), i+2
		case t.Is("SERIAL") && following.Is("DEFAULT") && item.At(i+2).Is("VALUE"):
			parts, next = append(parts, "NOT NULL AUTO_INCREMENT UNIQUE"), i+3
		case t.Is("DEFAULT"):
			next = endOfDefault(item, i+1)
			parts = append(parts, "DEFAULT "+repairDefault(item[i+1:next]))
		case t.Is("AS") && following.Is("ROW"): // the start or end of a version of the row
			parts, next = append(parts, "ON UPDATE CURRENT_TIMESTAMP"), i+3
		case t.Is("AS", "CHECK") && following.Is("("):
			next = afterGroup(item, i+1)
			parts = append(parts, t.Text+" "+namesIn(item[i+1:next]))
		case t.Is("REFERENCES"):
			var text string
			text, next = repairReference(item, i)
			parts = append(parts, text)
		case t.Is("SET") && following.Is("DEFAULT"): // an action of a foreign key
			parts, next = append(parts, "SET DEFAULT"), i+2
		case t.Is("("):
			next = afterGroup(item, i)
			parts = append(parts, item[i:next].String())
		default:
			parts = append(parts, t.Text)
		}
		i = next
	}
	return strings.Join(append(append(parts, marks...), place), " ")
}

// afterGroup returns the index after the parentheses that open at an index, or that index if none do.
func afterGroup(tokens sqllex.Tokens, at int) int {
	if tokens.At(at).Is("(") {
		at = tokens.Closing(at) + 1
	}
	return min(at, len(tokens))
}

// ignoredAttribute returns the length of the attribute with which the tokens start, if it changes no access, or else 0.
func ignoredAttribute(tokens sqllex.Tokens) int {
	switch first, second := tokens.At(0), tokens.At(1); {
	case first.Kind == sqllex.Word && second.Is("="): // an option of the storage engine
		return 3
	case first.Is("VISIBLE", "COMPRESSED", "ENFORCED", "ENABLE", "GENERATED", "ALWAYS", "VIRTUAL", "STORED", "PERSISTENT"):
		return 1
	case first.Is("COMMENT", "SRID", "COLUMN_FORMAT", "STORAGE", "ENGINE_ATTRIBUTE", "SECONDARY_ENGINE_ATTRIBUTE"),
		first.Is("NOT") && second.Is("ENFORCED", "SECONDARY"):
		return 2
	case first.Is("WITH", "WITHOUT") && second.Is("SYSTEM"): // featureOf has seen it
		return 3
	case first.Is("CONSTRAINT") && second.Is("CHECK", "REFERENCES"):
		return 1
	case first.Is("CONSTRAINT") && tokens.At(2).Is("CHECK", "REFERENCES"):
		return 2
	}
	return 0
}

// endOfDefault returns the index after the default that starts at an index. MariaDB needs no parentheses around many
// expressions, so it runs up to the next attribute.
func endOfDefault(item sqllex.Tokens, start int) int {
	cases := 0
	for i := start; i < len(item); i = max(i+1, afterGroup(item, i)) {
		switch t := item[i]; {
		case t.Is("CASE"):
			cases++
		case t.Is("END") && cases > 0:
			cases--
		case i > start && cases == 0 && t.Kind == sqllex.Word && (attributeWords[t.Name()] || item.At(i+1).Is("=")):
			return i
		}
	}
	return len(item)
}

// repairDefault keeps a plain literal. The value of any other default is unknown to the analysis, as is its stand-in's.
func repairDefault(value sqllex.Tokens) string {
	literal := len(value) == 1 && (value[0].Kind == sqllex.Quoted || value[0].Is("NULL", "TRUE", "FALSE"))
	if literal || len(value) == 0 || plainNumber.MatchString(value.String()) {
		return value.String()
	}
	return "CURRENT_TIMESTAMP"
}
