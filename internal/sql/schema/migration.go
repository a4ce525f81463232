package schema

// This file has the conventions of migration tools: the order of their scripts, and where they keep the statements
// that undo a migration.
//
// Only a tool's convention shows that a script is never run forwards. A name that merely suggests it puts the script
// in doubt, so that it can add to the schema but take nothing away:
//
//	U2__key.sql beside V2__key.sql           left out: Flyway's undo migration
//	2_key.down.sql beside 2_key.up.sql       left out: golang-migrate's
//	V3__stock_rollback.sql                   applied: Flyway runs it, whatever follows the version
//	003_stock_rollback.sql, rollback/3.sql   in doubt

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
)

var (
	// versioned matches the name of a migration, such as V2__add.sql, 002_add.sql or Flyway's R__views.sql.
	versioned = regexp.MustCompile(`^(?:[Vv]?\d|R__)`)
	// flywayScript matches Flyway's versioned and undo migrations, with the prefix and the version.
	flywayScript = regexp.MustCompile(`^([VU])(\d+(?:[._]\d+)*)(?:__.*)?\.sql$`)
	// nearlyFlyway matches a name that starts like one of those.
	nearlyFlyway = regexp.MustCompile(`^[Vv]\d`)
	// forward matches the names that a tool runs forwards, whatever else they say.
	forward = regexp.MustCompile(`(?:^|/)(?:V\d[\d._]*__[^/]*|R__[^/]*|\d[^/]*[.-]up\.sql|\d+\.do\.[^/]*)$`)
	// undoWord matches a word in a name that suggests an undo script.
	undoWord = regexp.MustCompile(`(?i)(?:^|[^a-z])(?:down|downgrades?|undo|roll_?backs?|revert|uninstall|teardown)(?:[^a-z]|$)|(?-i:[a-z](?:Down|Undo|Rollback|Revert)\.)|(?-i:(?:^|/)U\d[^/]*$)`)
)

// undoConventions turn the path of an undo script into that of its migration, which must exist too.
var undoConventions = []struct {
	undo      *regexp.Regexp
	migration string
}{
	{regexp.MustCompile(`((?:^|/)\d[^/]*[.-])down\.sql$`), "${1}up.sql"}, // golang-migrate, sqlx, db-migrate
	{regexp.MustCompile(`(^|/)down\.sql$`), "${1}up.sql"},                // Diesel
	{regexp.MustCompile(`((?:^|/)\d+)\.undo(\.[^/]*)$`), "${1}.do$2"},    // Postgrator
	{regexp.MustCompile(`\.rollback\.sql$`), ".sql"},                     // yoyo
	{regexp.MustCompile(`(^|/)revert/`), "${1}deploy/"},                  // Sqitch
}

// withoutUndoScripts leaves out the undo scripts, and puts in doubt those that only look like one.
func withoutUndoScripts(scripts []Script) []Script {
	// versions counts the migrations with each of Flyway's versions, in all and in each folder.
	paths, versions := map[string]bool{}, map[string]int{}
	for _, script := range scripts {
		paths[script.Position.File] = true
		if match := flywayScript.FindStringSubmatch(path.Base(script.Position.File)); match != nil && match[1] == "V" {
			versions[sortKey(match[2])]++
			versions[sortKey(path.Dir(script.Position.File)+"/"+match[2])]++
		}
	}
	var kept []Script
	for _, script := range scripts {
		name := script.Position.File
		flyway := flywayScript.FindStringSubmatch(path.Base(name))
		undoes := flyway != nil && flyway[1] == "U" && versions[sortKey(flyway[2])] > 0
		// Flyway refuses two migrations of one version, so one of them is meant for something else.
		isForward := forward.MatchString(name) && (flyway == nil || versions[sortKey(path.Dir(name)+"/"+flyway[2])] == 1)
		for _, c := range undoConventions {
			undoes = undoes || c.undo.MatchString(name) && paths[c.undo.ReplaceAllString(name, c.migration)]
		}
		// Only the script's own folder counts, since those above it may be named for anything.
		folder := path.Base(path.Dir(name))
		switch {
		case script.Named:
		case undoes:
			continue
		case undoWord.MatchString(path.Base(name)) && !isForward, undoWord.MatchString(folder):
			script.Doubt = "its name suggests that it undoes a migration"
		}
		kept = append(kept, script)
	}
	return kept
}

// doubtMisnamed puts in doubt the scripts among Flyway's migrations whose names it would not accept.
func doubtMisnamed(scripts []Script) []Script {
	flywayFolders := map[string]bool{}
	for _, script := range scripts {
		if folder, name := path.Split(script.Position.File); flywayScript.MatchString(name) && name[0] == 'V' && strings.Contains(name, "__") {
			flywayFolders[folder] = true
		}
	}
	scripts = slices.Clone(scripts)
	for i, script := range scripts {
		if folder, name := path.Split(script.Position.File); !script.Named && flywayFolders[folder] && nearlyFlyway.MatchString(name) && !flywayScript.MatchString(name) {
			scripts[i].Doubt = "Flyway ignores a name that is not like V2__name.sql"
		}
	}
	return scripts
}

// inOneSeries reports whether two files are migrations that one tool runs, in the order of their names.
func inOneSeries(a, b string) bool {
	folderA, nameA := path.Split(a)
	folderB, nameB := path.Split(b)
	return folderA == folderB && versioned.MatchString(nameA) && versioned.MatchString(nameB) && (nameA[0] <= '9') == (nameB[0] <= '9')
}

func isRepeatable(file string) bool { return strings.HasPrefix(path.Base(file), "R__") }

var (
	// These match the comments of MyBatis Migrations, goose, sql-migrate, dbmate and Play.
	undoMarker    = regexp.MustCompile(`(?i)^(?:--\s*(?://\s*@undo|\+goose\s+down|\+migrate\s+down|migrate:down)|(?:#|--)[-\s]*!Downs)(?:\s|$)`)
	forwardMarker = regexp.MustCompile(`(?i)^(?:--\s*(?:\+goose\s+up|\+migrate\s+up|migrate:up)|(?:#|--)[-\s]*!Ups)(?:\s|$)`)
	// These match the comments of Liquibase's formatted SQL. Its rollbacks are comments too, and so need no rule.
	liquibaseHeader = regexp.MustCompile(`(?i)^--\s*liquibase\s+formatted`)
	changeset       = regexp.MustCompile(`(?i)^--\s*changeset\s`)
	precondition    = regexp.MustCompile(`(?i)^--\s*precondition`)
	changesetDBMS   = regexp.MustCompile(`(?i)\sdbms:"?([^\s,"]+(?:,\s*[^\s,"]+)*)`)
	changesetFilter = regexp.MustCompile(`(?i)\s(?:(?:context|contextFilter|labels|dbms):|ignore:true|runAlways:true|runOnChange:true)`)
)

// section is a part of a script that runs forwards on MySQL or MariaDB.
type section struct {
	text string
	// linesBefore counts the lines of the script above it.
	linesBefore int
	// unsure is set if it runs only in some deployments, or at another time than its place says.
	unsure bool
}

// sections cuts a script at the comments of migration tools, and leaves out the parts that do not run.
func sections(text string) []section {
	var all []section
	var current section
	runs, liquibase := true, false
	start, at, lines := 0, 0, 0
	end := func() {
		if current.text = text[start:at]; runs {
			all = append(all, current)
		}
		start, current = at, section{linesBefore: lines}
	}
	for line := range strings.Lines(text) {
		switch comment := strings.TrimSpace(line); {
		case !strings.HasPrefix(comment, "--") && !strings.HasPrefix(comment, "#"):
		case liquibaseHeader.MatchString(comment):
			liquibase = true
		case liquibase && changeset.MatchString(comment):
			end()
			runs, current.unsure = runsOnMySQL(comment), changesetFilter.MatchString(comment)
		case liquibase && precondition.MatchString(comment):
			current.unsure = true
		case undoMarker.MatchString(comment), forwardMarker.MatchString(comment):
			end()
			runs = forwardMarker.MatchString(comment)
		}
		at, lines = at+len(line), lines+1
	}
	end()
	return all
}

// runsOnMySQL reports whether a changeset's dbms attribute lets it run on MySQL or MariaDB.
func runsOnMySQL(comment string) bool {
	match := changesetDBMS.FindStringSubmatch(comment)
	if match == nil || strings.Contains(match[1], "${") {
		return true
	}
	names := strings.Fields(strings.ReplaceAll(strings.ToLower(match[1]), ",", " "))
	listsSome := slices.ContainsFunc(names, func(name string) bool { return name[0] != '!' && name != "all" })
	return slices.ContainsFunc([]string{"mysql", "mariadb"}, func(ours string) bool {
		return !slices.Contains(names, "!"+ours) && (!listsSome || slices.Contains(names, ours) || slices.Contains(names, "all"))
	})
}

var (
	// number matches digits, and any more that follow an underscore, which Flyway takes for a dot.
	number         = regexp.MustCompile(`\d+(?:_\d+)*`)
	leadingVersion = regexp.MustCompile(`^V?\d+(?:[._]\d+)*`)
	endOfVersion   = strings.NewReplacer("__", "\x01", ".sql", "\x01")
)

// CompareNames orders script names with numbers by value, so that V2 comes before V2_1, V2.2 and V10,
// and with Flyway's repeatable migrations last.
func CompareNames(a, b string) int {
	return cmp.Or(cmp.Compare(sortKey(a), sortKey(b)), cmp.Compare(a, b))
}

func sortKey(file string) string {
	folder, name := path.Split(file)
	switch {
	case isRepeatable(name):
		name = "\xff" + name
	case versioned.MatchString(name) && name[0] == 'v':
		name = "V" + name[1:]
	}
	// A description ends the version, so 2_key.sql comes before 2.1_key.sql.
	if end := len(leadingVersion.FindString(name)); end > 0 {
		name = name[:end] + "\x01" + name[end:]
	}
	return number.ReplaceAllStringFunc(endOfVersion.Replace(folder+name), func(numbers string) string {
		parts := strings.Split(numbers, "_")
		for i, part := range parts {
			parts[i] = fmt.Sprintf("%030s", part)
		}
		return strings.Join(parts, ".")
	})
}
