package mariadb

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"elia/runtime"
)

// This file handles the settings under which one statement gives different results on the same rows.
// The store reads them at the start, from a session that has only the DSN's, and the node compares them
// with those of the other servers. The store then gives every later session the same values, so that a
// SET GLOBAL, or a restart of the database with other options, cannot undo that comparison.

// pinnedSettings are compared, and set on each session that runs operations.
var pinnedSettings = strings.Fields(`time_zone sql_mode div_precision_increment group_concat_max_len lc_time_names
	default_week_format max_sort_length max_recursive_iterations block_encryption_mode default_regex_flags
	windowing_use_high_precision character_set_collations foreign_key_checks check_constraint_checks`)

// unpinnedSettings are only compared. A session cannot set them, needs a privilege to, or has them from its client.
var unpinnedSettings = strings.Fields(`lower_case_table_names explicit_defaults_for_timestamp collation_connection
	default_collation_for_utf8mb4 old_mode innodb_ft_min_token_size innodb_ft_max_token_size innodb_ft_enable_stopword
	ngram_token_size`)

// With snapshotIsolation, a transaction that has waited for a row fails with error 1020 if the row has
// changed. At SERIALIZABLE the locks already give all that it promises.
const snapshotIsolation = "innodb_snapshot_isolation"

// definitionModes are the flags of sql_mode and old_mode that affect only statements which no operation may run.
var definitionModes = strings.Fields(`NO_AUTO_CREATE_USER NO_ENGINE_SUBSTITUTION NO_DIR_IN_CREATE NO_KEY_OPTIONS NO_TABLE_OPTIONS
	NO_FIELD_OPTIONS TRADITIONAL OLD_FLUSH_STATUS LOCK_ALTER_TABLE_COPY NO_PROGRESS_INFO`)

// settings is what a new session of the database has.
type settings struct {
	// variables has the server's own spelling of each variable above that it knows.
	variables map[string]string
	// zone describes the rules of the session's time zone.
	zone string
	// databaseCollation is the default of the database.
	databaseCollation string
}

func readSettings(ctx context.Context, db querier) (settings, error) {
	s := settings{variables: map[string]string{}}
	names := strings.Join(slices.Concat(pinnedSettings, unpinnedSettings, []string{snapshotIsolation}), "', '")
	rows, err := fetch(ctx, db, "SHOW VARIABLES WHERE variable_name IN ('"+names+"')")
	if err != nil {
		return s, fmt.Errorf("read the settings: %w", err)
	}
	for _, row := range rows {
		s.variables[row[0]] = row[1]
	}
	rows, err = fetch(ctx, db, zoneQuery)
	if err != nil {
		return s, fmt.Errorf("read the time zone: %w", err)
	}
	s.zone = fmt.Sprintf("%s in January and %s in July (rules %s)", offset(rows[0][0]), offset(rows[0][1]), rows[0][2])
	s.databaseCollation = rows[0][3]
	return s, nil
}

// zoneQuery tells a zone by what it does, since its name says too little: SYSTEM is whatever the machine
// has, and system_time_zone changes with the season. The checksum covers the local time of a thousand
// instants from 1971 to 2037, so it also tells apart zones that change their clocks on different days.
const zoneQuery = `SELECT
		TIMESTAMPDIFF(MINUTE, '2024-01-15', FROM_UNIXTIME(1705276800)), TIMESTAMPDIFF(MINUTE, '2024-07-15', FROM_UNIXTIME(1721001600)),
		HEX(BIT_XOR(CRC32(FROM_UNIXTIME(31536000 + 2110000 * (100 * a.n + 10 * b.n + c.n))))),
		(SELECT default_collation_name FROM information_schema.schemata WHERE schema_name = DATABASE() LIMIT 1)
	FROM ` + digits + ` a, ` + digits + ` b, ` + digits + ` c`

const digits = `(SELECT 0 AS n UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4
	UNION SELECT 5 UNION SELECT 6 UNION SELECT 7 UNION SELECT 8 UNION SELECT 9)`

// offset spells a number of minutes as in +05:30.
func offset(minutes string) string {
	size, negative := strings.CutPrefix(minutes, "-")
	n, _ := strconv.Atoi(size) // the server has printed it
	if negative {
		return fmt.Sprintf("-%02d:%02d", n/60, n%60)
	}
	return fmt.Sprintf("+%02d:%02d", n/60, n%60)
}

// compared returns the settings in a form that is the same for servers which behave alike.
func (s settings) compared() []runtime.Setting {
	var all []runtime.Setting
	for _, name := range slices.Concat(pinnedSettings, unpinnedSettings) {
		value, known := s.variables[name]
		switch name {
		case "time_zone":
			value = s.zone
		case "sql_mode", "old_mode":
			flags := slices.DeleteFunc(strings.Split(value, ","), func(flag string) bool { return slices.Contains(definitionModes, flag) })
			value = strings.Join(slices.Sorted(slices.Values(flags)), ",")
		}
		if known {
			all = append(all, runtime.Setting{Name: name, Value: value})
		}
	}
	return append(all, runtime.Setting{Name: "collation_database", Value: s.databaseCollation})
}

// pins returns the items of a SET that gives a session these settings.
func (s settings) pins() string {
	var items []string
	for _, name := range pinnedSettings {
		value, known := s.variables[name]
		if !known {
			continue
		}
		if _, err := strconv.ParseUint(value, 10, 64); err != nil {
			value = "'" + strings.ReplaceAll(value, "'", "''") + "'"
		}
		if name == "sql_mode" { // a gateway's client may have asked for IGNORE_SPACE when it logged in
			value = "CONCAT(" + value + ", IF(FIND_IN_SET('IGNORE_SPACE', @@sql_mode), ',IGNORE_SPACE', ''))"
		}
		items = append(items, name+" = "+value)
	}
	return strings.Join(items, ", ")
}

// withoutSnapshotIsolation returns the end of a SET that turns snapshotIsolation off. A database that lacks
// the variable may be upgraded, under the running node, to a version in which it is on by default.
func (s settings) withoutSnapshotIsolation() string {
	const item = ", " + snapshotIsolation + " = OFF"
	if _, known := s.variables[snapshotIsolation]; known {
		return item
	}
	return " /*M!110602 " + item + " */"
}

// comparedSettings adds to the settings the collations that the columns have. The same script gives
// other collations on a server with other defaults.
func (s *schema) comparedSettings(session settings) []runtime.Setting {
	used := map[string]bool{}
	for _, t := range s.tables {
		for _, c := range t.columns {
			if c.collation != "" {
				used[c.collation] = true
			}
		}
	}
	columns := runtime.Setting{Name: "the collations of the columns", Value: strings.Join(slices.Sorted(maps.Keys(used)), ",")}
	return append(session.compared(), columns)
}

var _ runtime.SettingsReporter = (*Store)(nil)

// Settings implements [runtime.SettingsReporter]. It returns nil unless the store is prepared.
func (s *Store) Settings() []runtime.Setting {
	p := s.serving.Load()
	if p == nil {
		return nil
	}
	return p.schema.comparedSettings(p.settings)
}
