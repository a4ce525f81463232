package schema

// This file and the two beside it rewrite table DDL so that TiDB's parser accepts it. That parser knows few character
// sets, reserves words of its own, and refuses much of what MariaDB and MySQL write.
//
// The rewrite works on tokens, one column or constraint at a time. It quotes every name, and drops what cannot matter
// to a read or write set, such as plain indexes and storage options. It replaces a type or default that the parser
// lacks by one of which the analysis knows just as little. What matters but has no place in the grammar, such as a
// collation, passes through the parser as a COMMENT with a mark:
//
//	CREATE TABLE t (id UUID DEFAULT uuid(), s TEXT COLLATE uca1400_ai_ci, KEY (s)) ENGINE=Aria
//
// becomes
//
//	CREATE TABLE `t` (`id` JSON DEFAULT CURRENT_TIMESTAMP, `s` TEXT COMMENT 'collation uca1400_ai_ci')
//
// The result is only parsed, never run. Anything else is left as it is, so that what the parser still refuses
// marks the table as not understood.

import (
	"cmp"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

// The marks start the COMMENT clauses that the rewrite adds. It drops the user's own comments.
const (
	charsetMark   = "charset "
	collationMark = "collation "
	convertMark   = "convert"
	// These two stand alone on a column or a key. In an ALTER TABLE, the name of a column follows.
	invisibleMark = "invisible "
	visibleMark   = "visible "
	// The name of a key follows these.
	invisibleKeyMark = "invisible-key "
	visibleKeyMark   = "visible-key "
	// A feature follows these.
	addFeatureMark  = "add "
	dropFeatureMark = "drop "
)

// The features of a table that the analysis does not follow, and eliad refuses.
const (
	versioning   = "system versioning"
	period       = "an application-time period"
	remoteEngine = "an engine that keeps its rows in other tables"
)

var remoteEngines = sqltext.Set("merge mrg_myisam federated federatedx spider connect")

// repairCreate rewrites what follows CREATE TABLE name. It returns the query of a CREATE TABLE … SELECT apart.
func repairCreate(name string, rest sqllex.Tokens) (text string, query sqllex.Tokens) {
	text = "CREATE TABLE " + sqllex.Quote(name)
	if like := rest.Find("LIKE"); like == 0 || like == 1 && rest[0].Is("(") {
		source, _ := qualifiedName(rest, like+1)
		return text + " LIKE " + sqllex.Quote(source), nil
	}
	rest, query = cutQuery(rest)
	var items, options []string
	if rest.At(0).Is("(") {
		end := rest.Closing(0)
		if end == len(rest) {
			return text + " " + rest.String(), nil
		}
		items, options = repairItems(rest[1:end])
		text, rest = text+" ("+strings.Join(items, ", ")+")", rest[end+1:]
	}
	if len(items) == 0 && query != nil {
		text = "CREATE TABLE " + sqllex.Quote(name)
	}
	if featureOf(rest) == versioning {
		options = append(options, comment(addFeatureMark+versioning))
	}
	return text + " " + repairOptions(rest) + " " + strings.Join(options, " "), query
}

// cutQuery splits a table's definition from the query that fills it, which is nil if there is none.
func cutQuery(rest sqllex.Tokens) (definition, query sqllex.Tokens) {
	for i := 0; i < len(rest); i++ {
		first := i
		for rest.At(first).Is("(") {
			first++
		}
		if rest.At(first).Is("SELECT", "TABLE", "VALUES") || rest.At(first).Is("WITH") && !rest.At(first+1).Is("SYSTEM") {
			return rest[:i], rest[i:]
		}
		if first > i {
			i = rest.Closing(i)
		}
	}
	return rest, nil
}

// repairItems rewrites a list of columns and constraints. A period or a versioned column gives an option of the table.
func repairItems(list sqllex.Tokens) (items, options []string) {
	for _, item := range list.Items() {
		if feature := featureOf(item); feature != "" {
			options = append(options, comment(addFeatureMark+feature))
		}
		switch {
		case len(item) == 0, isPeriod(item):
		case !isConstraint(item):
			items = append(items, repairColumn(item))
		case !isPlainIndex(item):
			items = append(items, repairConstraint(item))
		}
	}
	return items, options
}

func isPeriod(item sqllex.Tokens) bool { return item.At(0).Is("PERIOD") && item.At(1).Is("FOR", "IF") }

// featureOf returns the feature that an item or some options give their table, or "".
func featureOf(tokens sqllex.Tokens) string {
	if isPeriod(tokens) && tokens.Find("SYSTEM_TIME") < 0 {
		return period
	}
	for i, t := range tokens {
		if t.Is("VERSIONING") && tokens.At(i-1).Is("SYSTEM") && !tokens.At(i-2).Is("WITHOUT") {
			return versioning
		}
	}
	return ""
}

func isConstraint(item sqllex.Tokens) bool {
	return item.At(0).Is("CONSTRAINT", "PRIMARY", "UNIQUE", "FOREIGN", "CHECK") || isPlainIndex(item)
}

// isPlainIndex reports whether an item is an index that constrains nothing.
func isPlainIndex(item sqllex.Tokens) bool {
	// VECTOR is not reserved, so it may name a column. An index has names in its parentheses, and a type has numbers.
	open := item.Find("(")
	vector := item.At(0).Is("VECTOR") && (item.At(1).Is("KEY", "INDEX", "(") ||
		open == 2 && item.Closing(open) == 4 && item[3].MayBeName() && strings.Trim(item[3].Text, "0123456789") != "")
	return (vector || item.At(0).Is("KEY", "INDEX", "FULLTEXT", "SPATIAL")) && !startsConstraint(item)
}

// startsConstraint reports whether a constraint starts among tokens that are about to be dropped, as it does where a
// comma is missing.
func startsConstraint(tokens sqllex.Tokens) bool {
	return tokens.FindTopLevel("PRIMARY", "UNIQUE", "REFERENCES", "CHECK") < len(tokens)
}

// withoutIfExists drops IF EXISTS and IF NOT EXISTS.
func withoutIfExists(item sqllex.Tokens) sqllex.Tokens {
	if from, to := item.Find("IF"), item.Find("EXISTS"); from >= 0 && to > from && to <= from+2 {
		return slices.Concat(item[:from], item[to+1:])
	}
	return item
}

// repairConstraint rewrites a primary key, a unique key, a foreign key or a check.
func repairConstraint(item sqllex.Tokens) string {
	item = withoutIfExists(item)
	kind, open := item.Find("PRIMARY", "UNIQUE", "FOREIGN", "CHECK"), item.Find("(")
	if kind < 0 || kind > 2 || open < kind || item.Closing(open) == len(item) {
		return item.String()
	}
	inner, after := item[open+1:item.Closing(open)], item[item.Closing(open)+1:]
	// Both the constraint and its index may have a name.
	var constraintName, indexName string
	if kind == 2 {
		constraintName = sqllex.Quote(item[1].Name())
	}
	between := item[kind+1 : open]
	if between.At(0).Is("KEY", "INDEX") {
		between = between[1:]
	}
	if len(between) == 1 || between.At(1).Is("USING", "TYPE") {
		indexName = sqllex.Quote(between[0].Name())
	}
	switch {
	case item[kind].Is("FOREIGN"):
		parent, next := repairReference(after, 0)
		return "CONSTRAINT " + cmp.Or(constraintName, indexName) + " FOREIGN KEY " + keyParts(inner) + " " + parent + " " + after[next:].String()
	case startsConstraint(after):
		return item.String()
	case item[kind].Is("CHECK"):
		return "CHECK " + namesIn(inner)
	case item[kind].Is("PRIMARY"):
		return "PRIMARY KEY " + keyParts(inner)
	}
	text := "UNIQUE KEY " + cmp.Or(indexName, constraintName) + " " + keyParts(inner)
	if between.At(len(between)-1).Is("HASH") && len(between) > 1 || after.Find("HASH") >= 0 {
		text += " USING HASH"
	}
	if hidesIndex(after) {
		text += " " + comment(invisibleMark)
	}
	return text
}

// hidesIndex reports whether an index's options keep the optimizer from using it.
func hidesIndex(options sqllex.Tokens) bool {
	at := options.Find("INVISIBLE", "IGNORED")
	return at >= 0 && !options.At(at-1).Is("NOT")
}

// keyParts rewrites the columns, prefixes and expressions of a key, with parentheses around them.
func keyParts(list sqllex.Tokens) string {
	var parts []string
	for _, part := range list.Items() {
		switch {
		case len(part) == 0:
		case part[0].Is("("):
			parts = append(parts, namesIn(part))
		case part.At(1).Is("WITHOUT"): // a period, which is no column
		default:
			parts = append(parts, sqllex.Quote(part[0].Name())+" "+part[1:].String())
		}
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// repairReference rewrites the REFERENCES clause that starts at an index, and returns the index after it.
func repairReference(tokens sqllex.Tokens, at int) (text string, next int) {
	if !tokens.At(at).Is("REFERENCES") {
		return "", at
	}
	parent, next := qualifiedName(tokens, at+1)
	text = "REFERENCES " + sqllex.Quote(parent)
	if end := tokens.Closing(next); tokens.At(next).Is("(") && end < len(tokens) {
		text, next = text+" "+keyParts(tokens[next+1:end]), end+1
	}
	return text, next
}

// namesIn replaces the expression of a check, a generated column or a key, of which only the columns matter. The
// result, in parentheses, has every word that could be a column. Table.resolveExpressions later drops the others.
func namesIn(expression sqllex.Tokens) string {
	names := []string{"NULL"}
	for i, t := range expression {
		if t.MayBeName() && !expression.At(i+1).Is("(") {
			names = append(names, sqllex.Quote(t.Name()))
		}
	}
	return "(COALESCE(" + strings.Join(names, ", ") + "))"
}

// repairOptions returns the marks for those of a table's options that matter, and drops the rest.
func repairOptions(options sqllex.Tokens) string {
	options = options[:options.FindTopLevel("PARTITION")]
	var marks []string
	for i, t := range options {
		if mark, _ := encodingAt(options, i); mark != "" {
			marks = append(marks, comment(mark))
		}
		if t.Is("ENGINE", "TYPE") {
			mark := dropFeatureMark
			if remoteEngines[options.At(i+1).Name()] || remoteEngines[options.At(i+2).Name()] && options[i+1].Is("=") {
				mark = addFeatureMark
			}
			marks = append(marks, comment(mark+remoteEngine))
		}
	}
	return strings.Join(marks, " ")
}

func backticks(item sqllex.Tokens) sqllex.Tokens {
	item = slices.Clone(item)
	for i, t := range item {
		if t.Text[0] == '"' {
			item[i].Kind, item[i].Text = sqllex.QuotedName, sqllex.Quote(t.Name())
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
	return "COMMENT '" + strings.NewReplacer("'", "''", `\`, `\\`).Replace(text) + "'"
}
