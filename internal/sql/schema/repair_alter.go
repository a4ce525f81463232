package schema

import (
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
	"elia/internal/sql/sqltext"
)

var (
	// optionWords start the options of a table. An engine can add others, but those need an equals sign.
	optionWords = sqltext.Set(`engine type auto_increment autoextend_size avg_row_length character char charset checksum collate comment
		compression connection data default delay_key_write encryption engine_attribute index insert_method key_block_size max_rows
		min_rows pack_keys page_checksum password row_format secondary_engine secondary_engine_attribute sequence stats_auto_recalc
		stats_persistent stats_sample_pages storage table_checksum tablespace transactional union`)
	// maintenanceWords start the changes that leave the definition as it is.
	maintenanceWords = sqltext.Set("algorithm lock force enable disable discard import secondary_load secondary_unload")
	// partitionVerbs can stand before PARTITION.
	partitionVerbs = sqltext.Set(`add drop discard import truncate coalesce reorganize exchange analyze check optimize rebuild repair
		convert secondary_load secondary_unload`)
)

// repairAlter rewrites the changes that follow ALTER TABLE name.
func repairAlter(name string, changes sqllex.Tokens) string {
	var items []string
	for _, item := range withoutPartitions(withoutWait(changes)).Items() {
		if item.At(0).Is("ORDER") {
			break // its columns run to the end
		}
		items = append(items, repairChange(item)...)
	}
	items = slices.DeleteFunc(items, func(item string) bool { return item == "" })
	return "ALTER TABLE " + sqllex.Quote(name) + " " + strings.Join(items, ", ")
}

// withoutWait drops the limit that MariaDB takes, after a table's name, on the wait for its lock.
func withoutWait(tokens sqllex.Tokens) sqllex.Tokens {
	if !tokens.At(0).Is("WAIT", "NOWAIT") {
		return tokens
	}
	tokens = tokens[1:]
	for len(tokens) > 0 && strings.ContainsAny(tokens[0].Text[:1], "0123456789.+") {
		tokens = tokens[1:]
	}
	return tokens
}

// withoutPartitions drops what concerns partitions. That always comes last, and has commas of its own.
func withoutPartitions(changes sqllex.Tokens) sqllex.Tokens {
	if len(changes) >= 2 && changes[len(changes)-2].Is("REMOVE", "UPGRADE") && changes[len(changes)-1].Is("PARTITIONING") {
		return changes[:len(changes)-2]
	}
	switch at := changes.FindTopLevel("PARTITION"); {
	case changes.At(0).Is("CONVERT") && changes.At(1).Is("TABLE"):
		return nil
	case changes.At(at + 1).Is("BY"):
		return changes[:at]
	case at < len(changes) && partitionVerbs[changes.At(at-1).Name()] && (at == 1 || changes[at-2].Is(",")):
		return changes[:at-1]
	}
	return changes
}

// repairChange rewrites one change of an ALTER TABLE as any number of them.
func repairChange(item sqllex.Tokens) []string {
	switch first := item.At(0); {
	case first.Is("ADD", "MODIFY", "CHANGE"):
		return repairDefinition(item)
	case first.Is("DROP"):
		return []string{repairDrop(withoutIfExists(item))}
	case first.Is("ALTER"):
		return []string{repairAlteration(withoutIfExists(item))}
	case first.Is("RENAME"):
		return []string{repairRename(withoutIfExists(item))}
	case first.Is("CONVERT"):
		return []string{comment(convertMark) + " " + repairOptions(item)}
	case featureOf(item) == versioning:
		return []string{comment(addFeatureMark + versioning), repairOptions(item)}
	case startsConstraint(item):
	case maintenanceWords[first.Name()], first.Is("WITH", "WITHOUT") && item.At(1).Is("VALIDATION"):
		return nil
	case optionWords[first.Name()], item.At(1).Is("="):
		return []string{repairOptions(item)}
	}
	return []string{item.String()}
}

// repairDefinition rewrites an ADD, MODIFY or CHANGE.
func repairDefinition(item sqllex.Tokens) []string {
	head := 1
	for item.At(head).Is("COLUMN", "IF", "NOT", "EXISTS") {
		head++
	}
	verb, definition := item[:head].String(), item[head:]
	if item[0].Is("CHANGE") && len(definition) > 0 {
		verb, definition = verb+" "+sqllex.Quote(definition[0].Name()), definition[1:]
	}
	switch {
	case len(definition) == 2 && featureOf(definition) == versioning:
		return []string{comment(addFeatureMark + versioning)}
	case definition.At(0).Is("(") && definition.Closing(0) == len(definition)-1:
		definition = definition[1 : len(definition)-1]
	}
	items, changes := repairItems(definition)
	for _, text := range items {
		if item[0].Is("ADD") {
			verb = "ADD" // the builder never adds a column twice
		}
		changes = append(changes, verb+" "+text)
	}
	return changes
}

func repairDrop(item sqllex.Tokens) string {
	if len(item) > 2 && item[len(item)-1].Is("RESTRICT", "CASCADE") {
		item = item[:len(item)-1]
	}
	name := sqllex.Quote(item.At(len(item) - 1).Name())
	switch kind := item.At(1); {
	case len(item) == 2, len(item) == 3 && kind.Is("COLUMN"):
		return "DROP COLUMN " + name
	case len(item) == 3 && kind.Is("CHECK"):
		return "" // checks are not kept by name, and a key may have the same one
	case len(item) == 3 && kind.Is("INDEX", "KEY", "CONSTRAINT"), len(item) == 4 && kind.Is("FOREIGN"):
		return item[:len(item)-1].String() + " " + name
	case featureOf(item) == versioning:
		return comment(dropFeatureMark + versioning)
	case featureOf(item[1:]) == period:
		return comment(dropFeatureMark + period)
	case isPeriod(item[1:]):
		return ""
	}
	return item.String()
}

// repairAlteration rewrites ALTER COLUMN, ALTER INDEX and ALTER CHECK.
func repairAlteration(item sqllex.Tokens) string {
	at := 1
	if item.At(1).Is("COLUMN") {
		at = 2
	}
	name := item.At(at).Name()
	switch setting := item.At(at + 2); {
	case item.At(1).Is("CHECK", "CONSTRAINT"):
		return ""
	case item.At(1).Is("INDEX", "KEY") && len(item) > 3 && hidesIndex(item[3:]):
		return comment(invisibleKeyMark + item[2].Name())
	case item.At(1).Is("INDEX", "KEY") && len(item) > 3:
		return comment(visibleKeyMark + item[2].Name())
	case setting.Is("INVISIBLE"):
		return comment(invisibleMark + name)
	case setting.Is("VISIBLE"):
		return comment(visibleMark + name)
	case setting.Is("DEFAULT"):
		return "ALTER " + sqllex.Quote(name) + " DROP DEFAULT" // to set one also makes it unknown
	}
	return item.String()
}

func repairRename(item sqllex.Tokens) string {
	if len(item) == 5 && item[1].Is("COLUMN", "INDEX", "KEY") {
		return item[:2].String() + " " + sqllex.Quote(item[2].Name()) + " TO " + sqllex.Quote(item[4].Name())
	}
	at := 1
	if item.At(1).Is("TO", "AS", "=") {
		at = 2
	}
	if name, next := qualifiedName(item, at); next == len(item) {
		return "RENAME TO " + sqllex.Quote(name)
	}
	return item.String()
}
