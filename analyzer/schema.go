package analyzer

import (
	"fmt"
	"regexp"
	"slices"

	"elia/analyzer/internal/java/discover"
	"elia/analyzer/internal/schema"
	"elia/analyzer/internal/source"
	"elia/analyzer/model"
)

var collationName = regexp.MustCompile(`^[a-z0-9]+_\w+$`)

// loadSchema reads the named scripts, or else all under the folder and the DDL in Java strings.
func loadSchema(o Options, tree *source.Tree, inJava []discover.Definition) (*schema.Schema, []model.Diagnostic, error) {
	collation := schema.CanonicalCollation(o.Collation)
	if !collationName.MatchString(collation) {
		return nil, nil, &model.InputError{Cause: fmt.Sprintf("%q is no collation", o.Collation), Remedy: "Name one such as " + schema.DefaultCollation + "."}
	}
	groups, err := tree.Scripts(o.Schema)
	if len(o.Schema) == 0 {
		groups = make([][]source.File, 1)
		groups[0], err = tree.Files(source.SQL)
	}
	if err != nil {
		return nil, nil, err
	}
	var scripts []schema.Script
	for _, files := range groups {
		slices.SortFunc(files, func(a, b source.File) int { return schema.CompareNames(a.Path, b.Path) })
		for _, file := range files {
			scripts = append(scripts, schema.Script{Position: model.Position{File: file.Path}, Text: file.Text})
		}
	}
	if len(o.Schema) == 0 {
		for _, d := range inJava {
			scripts = append(scripts, schema.Script{Position: d.Position, Text: d.Text})
		}
	}
	db, diagnostics, err := schema.Build(scripts, collation)
	if err == nil && db.Empty() {
		where, cause := o.Dir, "no schema: no CREATE TABLE in a .sql file or a Java string"
		if len(o.Schema) > 0 {
			where, cause = o.Schema[0], "no schema: no CREATE TABLE in it"
		}
		err = &model.InputError{Position: model.Position{File: where}, Cause: cause, Remedy: "Name the DDL with --schema. `mariadb-dump --no-data` writes it."}
	}
	return db, diagnostics, err
}
