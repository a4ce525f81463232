package doctor

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"elia/runtime/mariadb"
)

// compare holds the databases to each other.
func (d *doctor) compare(examined []*server) {
	examined = slices.DeleteFunc(slices.Clone(examined), func(s *server) bool { return s.database.Version == "" })
	if missed := d.where(func(s *server) bool { return !slices.Contains(examined, s) }); len(missed) > 0 && len(examined) > 0 {
		d.add(Unchecked, topicSettings, "the settings and the schema were not compared with those of "+serverList(numbers(missed)),
			"Servers compare their settings when they start. For the schema, have the doctor hold each database to the same lock file.")
	}
	if found := variantsOf(examined, func(db *database) (string, bool) { return seriesOf(db.Version), true }); len(found) > 1 {
		d.add(Warning, topicVersion, "the databases differ in their version:"+found.String(),
			"Bring them to one version, since functions and defaults differ between versions.", examined...)
	}
	if found := variantsOf(examined, func(db *database) (string, bool) { return strconv.Itoa(db.maxPacket), db.maxPacket > 0 }); len(found) > 1 {
		d.add(Warning, topicSettings, "max_allowed_packet differs, so one server may store a row that another cannot take:"+found.String(),
			"Give all databases the largest of these.", examined...)
	}
	d.compareSettings(examined)
	d.compareSchemas(slices.DeleteFunc(examined, func(s *server) bool { return s.database.Schema == nil }))
}

// variant is a value with the servers that have it.
type variant struct {
	value   string
	servers []*server
}

type variants []variant

// variantsOf groups servers by a value. It leaves out those that have none.
func variantsOf(servers []*server, valueOf func(*database) (string, bool)) (all variants) {
	for _, s := range servers {
		value, known := valueOf(s.database)
		if !known {
			continue
		}
		at := slices.IndexFunc(all, func(v variant) bool { return v.value == value })
		if at < 0 {
			at, all = len(all), append(all, variant{value: value})
		}
		all[at].servers = append(all[at].servers, s)
	}
	return all
}

// excerptSize is how much of a long value is shown, from shortly before the first difference.
const excerptSize = 160

// String has a line for each variant.
func (all variants) String() string {
	shared := []rune(all[0].value)
	for _, v := range all {
		for !strings.HasPrefix(v.value, string(shared)) {
			shared = shared[:len(shared)-1]
		}
	}
	var text strings.Builder
	for _, v := range all {
		value := []rune(v.value)
		if skip := len(shared) - excerptSize/2; skip > 0 {
			value = append([]rune("…"), value[skip:]...)
		}
		if len(value) > excerptSize {
			value = append(value[:excerptSize], '…')
		}
		fmt.Fprintf(&text, "\n  %s: %s", serverList(numbers(v.servers)), cmp.Or(string(value), "(empty)"))
	}
	return text.String()
}

// settingRemedies has those of the settings that are not set under their own name.
var settingRemedies = map[string]string{
	"time_zone":                     "Give all databases the same default_time_zone. Without one, a database has the zone of its machine.",
	"collation_database":            "Give them one with ALTER DATABASE … COLLATE.",
	"collation_connection":          "Give all databases the same character_set_collations, and no init_connect that changes the collation.",
	"the collations of the columns": "Name the collation in the schema or in CREATE DATABASE, and load it again.",
	"lower_case_table_names":        "Set all databases up with the same value, which cannot be changed later.",
}

// compareSettings goes by the rule of a start: a setting counts among the servers that report it.
func (d *doctor) compareSettings(servers []*server) {
	var names []string
	for _, s := range servers {
		for _, setting := range s.database.Settings {
			names = append(names, setting.Name)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		found := variantsOf(servers, func(db *database) (string, bool) {
			for _, setting := range db.Settings {
				if setting.Name == name {
					return setting.Value, true
				}
			}
			return "", false
		})
		if len(found) > 1 {
			d.add(Error, topicSettings, "the databases would give different results, because of "+name+":"+found.String(),
				cmp.Or(settingRemedies[name], "Give all databases the same "+name+", in their option files too."), servers...)
		}
	}
}

const absent = "it is missing"

// compareSchemas reports a table that some database lacks once, and not with each of its parts.
func (d *doctor) compareSchemas(servers []*server) {
	definitions := map[*database]map[string]string{}
	parts := map[string]mariadb.Part{}
	for _, s := range servers {
		definitions[s.database] = map[string]string{}
		for _, part := range s.database.Schema {
			definitions[s.database][part.Name], parts[part.Name] = cmp.Or(part.Definition, "it is there"), part
		}
	}
	var recollated []string
	for name, part := range parts {
		found := variantsOf(servers, func(db *database) (string, bool) {
			_, hasTable := definitions[db][part.Table]
			kind, _, _ := strings.Cut(name, " ")
			mayBeHidden := db.Hidden && (kind == "trigger" || kind == "view" || kind == "routine") ||
				kind == "routine" && slices.Contains(db.Unreadable, strings.TrimPrefix(name, "routine "))
			return cmp.Or(definitions[db][name], absent), (part.Table == "" || hasTable) && !mayBeHidden
		})
		switch {
		case len(found) < 2:
		case strings.HasPrefix(name, "the list of the columns") && !found.sameUnder(sortedList):
			// A column is missing, which has its own finding.
		case strings.HasPrefix(name, "column ") && found.sameUnder(withoutCollation):
			recollated = append(recollated, strings.TrimPrefix(name, "column "))
		default:
			d.add(Error, topicSchema, name+" differs between the databases:"+found.String(), "Load the same schema into all of them.", servers...)
		}
	}
	if recollated != nil {
		slices.Sort(recollated)
		d.add(Error, topicSchema, "the databases have different collations in "+named("column", recollated), settingRemedies["the collations of the columns"], servers...)
	}
}

// sameUnder reports whether the variants differ only in what a function takes away.
func (all variants) sameUnder(reduce func(string) string) bool {
	return !slices.ContainsFunc(all, func(v variant) bool { return reduce(v.value) != reduce(all[0].value) })
}

func sortedList(names string) string {
	return strings.Join(slices.Sorted(strings.SplitSeq(names, ", ")), ", ")
}

func withoutCollation(definition string) string {
	before, rest, _ := strings.Cut(definition, " COLLATE ")
	_, after, _ := strings.Cut(rest, " ")
	return before + " " + after
}
