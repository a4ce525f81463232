package mariadb

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"elia/internal/sql/sqllex"
)

// This file reads and rewrites the application's triggers. What they change on the origin is shipped,
// so they must not fire again on a replica, and the server cannot switch them off. So each body is wrapped:
//
//	BEGIN IF @elia_replay IS NULL THEN
//	UPDATE tally SET n = n + 1
//	; END IF; END
//
// A rewritten trigger keeps its definer, columns, sql_mode, character set and place in the firing order. MariaDB
// replaces it in one statement. MySQL must drop it first, so a backup is made that survives a crash:
// create the backup, drop the trigger, create it from the backup, drop the backup.

// The body of each of the application's triggers is put between these.
const (
	wrapStart = "BEGIN IF @elia_replay IS NULL THEN\n"
	wrapEnd   = "\n; END IF; END"
)

// A backup is a copy of a trigger whose condition is never true. That condition holds the trigger's name in hexadecimal.
const (
	backupName  = "elia_spare"
	backupStart = "BEGIN IF FALSE AND X'"
	backupThen  = "' THEN\n"
)

type trigger struct {
	name, table   string
	timing, event string
	body          string // in the character set of the client that made it
	// The rest is known only of a trigger that was read.
	columns            string // such as "OF price, tax" after UPDATE, or "", in the same character set as body
	definer, mode      string
	charset, collation string
	databaseCollation  string
}

// readTriggers returns the triggers on all tables but the runtime's, in the order in which they fire.
func (db admin) readTriggers(ctx context.Context) ([]trigger, error) {
	rows, err := fetch(ctx, db, `SELECT trigger_name, event_object_table, action_timing, event_manipulation, definer
		FROM information_schema.triggers WHERE event_object_schema = DATABASE() ORDER BY action_order`)
	if err != nil {
		return nil, err
	}
	// The body in information_schema has lost its escapes, and any conversion may lose bytes.
	if err := db.run(ctx, "SET character_set_results = binary"); err != nil {
		return nil, err
	}
	var triggers []trigger
	for _, row := range rows {
		t := trigger{name: row[0], table: row[1], timing: row[2], event: row[3], definer: row[4]}
		if hasRuntimePrefix(t.table) {
			continue
		}
		shown, err := fetch(ctx, db, "SHOW CREATE TRIGGER "+quote(t.name))
		if err != nil {
			return nil, fmt.Errorf("read trigger %s: %w", t.name, err)
		}
		t.mode, t.charset, t.collation, t.databaseCollation = shown[0][1], shown[0][3], shown[0][4], shown[0][5]
		t.columns, t.body = columnsOf(shown[0][2]), bodyOf(shown[0][2])
		if t.body == "" {
			return nil, fmt.Errorf("cannot find the body of trigger %s", t.name)
		}
		triggers = append(triggers, t)
	}
	return triggers, db.run(ctx, adminSession)
}

// bodyOf returns the body in a CREATE TRIGGER statement, or "".
func bodyOf(definition string) string {
	all := sqllex.MySQL.Lex(definition)
	for i := 1; i+1 < len(all); i++ {
		if all[i-1].Is("EACH") && all[i].Is("ROW") {
			if all[i+1].Is("FOLLOWS", "PRECEDES") && i+2 < len(all) {
				i += 2
			}
			return strings.Trim(definition[all[i].End():], " \t\r\n;")
		}
	}
	return ""
}

// columnsOf returns the list of columns in a CREATE TRIGGER … UPDATE OF statement, from OF on, or "".
func columnsOf(definition string) string {
	all := sqllex.MySQL.Lex(definition)
	head := all[:all.FindTopLevel("ON")]
	for i := range head {
		if head[i].Is("UPDATE") && head.At(i+1).Is("OF") {
			return definition[head[i+1].Offset:head[len(head)-1].End()]
		}
	}
	return ""
}

// installedByStore tells whether the store made the trigger. The application may have used the prefix too.
func (t trigger) installedByStore() bool {
	return hasRuntimePrefix(t.name) && (strings.HasPrefix(t.body, guardStart) || strings.HasPrefix(t.body, backupStart))
}

// original returns the body as the application wrote it.
func (t trigger) original() string {
	if rest, wrapped := strings.CutPrefix(t.body, wrapStart); wrapped && strings.HasSuffix(rest, wrapEnd) {
		return strings.TrimSuffix(rest, wrapEnd)
	}
	return t.body
}

// siblings returns those of the triggers that fire on the same table, timing and event as t.
func (t trigger) siblings(all []trigger) []trigger {
	return slices.DeleteFunc(slices.Clone(all), func(other trigger) bool {
		return other.table != t.table || other.timing != t.timing || other.event != t.event
	})
}

// header is a CREATE TRIGGER statement from its definer to its body, in two halves that a list of columns may stand between.
func (t trigger) header(order string) (toEvent, fromTable string) {
	definer := ""
	if at := strings.LastIndex(t.definer, "@"); at >= 0 {
		// A role has no host.
		definer = "DEFINER = " + strings.TrimSuffix(quote(t.definer[:at])+"@"+quote(t.definer[at+1:]), "@``")
	} else if t.definer != "" {
		definer = "DEFINER = " + quote(t.definer)
	}
	return fmt.Sprintf("%s TRIGGER %s %s %s ", definer, quote(t.name), t.timing, t.event), fmt.Sprintf(" ON %s FOR EACH ROW %s ", quote(t.table), order)
}

// recreate makes a trigger that was read, under the settings that it was first made with.
func (db admin) recreate(ctx context.Context, verb string, t trigger, order string) error {
	const converted = "CAST(CONVERT(_utf8mb4 X'%x' USING %s) AS BINARY)"
	toEvent, fromTable := t.header(order)
	header, err := fetch(ctx, db, fmt.Sprintf("SELECT "+converted+", "+converted, toEvent, t.charset, fromTable, t.charset))
	if err != nil {
		return err
	}
	err = db.run(ctx,
		fmt.Sprintf("SET sql_mode = '%s', character_set_client = %s, collation_connection = %s", t.mode, t.charset, t.collation),
		verb+" "+header[0][0]+t.columns+header[0][1]+t.body)
	return errors.Join(err, db.run(ctx, adminSession))
}

// rewrite gives a trigger another body, and keeps its place among all triggers.
func (db admin) rewrite(ctx context.Context, t trigger, body string, all []trigger) error {
	if body == t.body {
		return nil
	}
	t.body = body
	var err error
	if db.mariaDB {
		siblings, order := t.siblings(all), ""
		if i := slices.IndexFunc(siblings, func(sibling trigger) bool { return sibling.name == t.name }); i+1 < len(siblings) {
			order = "PRECEDES " + quote(siblings[i+1].name)
		}
		err = db.recreate(ctx, "CREATE OR REPLACE", t, order)
	} else {
		err = db.replaceThroughBackup(ctx, t)
	}
	if err != nil {
		return fmt.Errorf("rewrite trigger %s, defined by %s: %w", t.name, t.definer, err)
	}
	return nil
}

// replaceThroughBackup is for MySQL, which cannot replace a trigger in one step.
func (db admin) replaceThroughBackup(ctx context.Context, t trigger) error {
	if err := db.makeBackup(ctx, t); err != nil {
		return err
	}
	if err := db.dropTrigger(ctx, t.name); err != nil {
		return err
	}
	return db.restoreBackup(ctx)
}

// makeBackup also proves that the account may create the trigger, before that is dropped.
func (db admin) makeBackup(ctx context.Context, t trigger) error {
	backup := t
	backup.name, backup.body = backupName, backupStart+hex.EncodeToString([]byte(t.name))+backupThen+t.body+wrapEnd
	return db.recreate(ctx, "CREATE", backup, "FOLLOWS "+quote(t.name))
}

// restoreBackup drops the backup, if there is one, after making its trigger if that is missing.
func (db admin) restoreBackup(ctx context.Context) error {
	all, err := db.readTriggers(ctx)
	at := slices.IndexFunc(all, func(t trigger) bool { return t.name == backupName && t.installedByStore() })
	if err != nil || at < 0 {
		return err
	}
	t := all[at]
	digits, body, _ := strings.Cut(strings.TrimPrefix(t.body, backupStart), backupThen)
	name, err := hex.DecodeString(digits)
	if err != nil {
		return err
	}
	t.name, t.body = string(name), strings.TrimSuffix(body, wrapEnd)
	if !slices.ContainsFunc(all, func(other trigger) bool { return other.name == t.name }) {
		if err := db.recreate(ctx, "CREATE", t, "PRECEDES "+backupName); err != nil {
			return err
		}
	}
	return db.dropTrigger(ctx, backupName)
}

func (db admin) dropTrigger(ctx context.Context, name string) error {
	return db.run(ctx, "DROP TRIGGER "+quote(name))
}
