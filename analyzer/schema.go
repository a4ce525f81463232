package analyzer

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"elia/analyzer/internal/java/discover"
	"elia/analyzer/internal/source"
	"elia/analyzer/model"
	"elia/internal/sql/schema"
)

var (
	collationName = regexp.MustCompile(`^[a-z0-9]+_\w+$`)
	shouldExecute = regexp.MustCompile(`(?m)^\s*shouldExecute\b`)
)

// readScripts reads the named schema, or else all the SQL files under the folder.
func readScripts(o Options, tree *source.Tree) ([]schema.Script, error) {
	if !collationName.MatchString(schema.CanonicalCollation(o.Collation)) {
		return nil, &model.InputError{Cause: fmt.Sprintf("%q is no collation", o.Collation), Remedy: "Name one such as " + schema.DefaultCollation + "."}
	}
	groups, err := tree.Scripts(o.Schema)
	if len(o.Schema) == 0 {
		groups = make([][]source.File, 1)
		groups[0], err = tree.Files(source.SQL)
	}
	settings, settingsErr := tree.Files(source.ScriptConfig)
	var scripts []schema.Script
	for _, files := range groups {
		slices.SortFunc(files, func(a, b source.File) int { return schema.CompareNames(a.Path, b.Path) })
		for _, file := range files {
			script := schema.Script{Position: model.Position{File: file.Path}, Text: file.Text, Named: len(o.Schema) > 0 && len(files) == 1}
			if !script.Named && slices.ContainsFunc(settings, func(conf source.File) bool {
				return conf.Path == file.Path+".conf" && shouldExecute.MatchString(conf.Text)
			}) {
				script.Doubt = "Flyway runs it only if its shouldExecute holds"
			}
			scripts = append(scripts, script)
		}
	}
	return scripts, cmp.Or(err, settingsErr)
}

// buildSchema applies the scripts and, unless the user named them, the DDL in Java strings.
func buildSchema(o Options, scripts []schema.Script, inJava []discover.Definition) (*schema.Schema, []model.Diagnostic, error) {
	scripts, notes := schema.Choose(scripts)
	if len(o.Schema) == 0 {
		for _, d := range inJava {
			scripts = append(scripts, schema.Script{Position: d.Position, Text: d.Text})
		}
	}
	db, diagnostics, err := schema.Build(scripts, schema.CanonicalCollation(o.Collation))
	if err == nil && db.Empty() {
		where, cause := o.Dir, "no schema: no CREATE TABLE in a .sql file or a Java string"
		if len(o.Schema) > 0 {
			where, cause = o.Schema[0], "no schema: no CREATE TABLE in it"
		}
		err = &model.InputError{Position: model.Position{File: where}, Cause: cause, Remedy: "Name the DDL with --schema. `mariadb-dump --no-data` writes it."}
	}
	return db, append(notes, diagnostics...), err
}
