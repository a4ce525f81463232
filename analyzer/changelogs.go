package analyzer

// Scripts apply in the order of their names. Liquibase and Sqitch go by a list instead, so where such a list has
// another order or leaves a script out, the scripts are in doubt and can only add to the schema.

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/source"
	"elia/internal/sql/schema"
)

var (
	includedScript = regexp.MustCompile(`([^\s"'/\\:=]+)\.sql\b`)
	plannedChange  = regexp.MustCompile(`(?m)^\+?(?:\S*/)?([^\s%#@/-][^\s/]*)[ \t]`)
	hashComment    = regexp.MustCompile(`(?m)^\s*#.*$`)
)

// listedScripts returns the names, with no folder or extension, of the scripts that a file has a tool run, in order.
func listedScripts(file source.File) []string {
	entry := includedScript
	if path.Ext(file.Path) == ".plan" {
		entry = plannedChange
	} else if !strings.Contains(file.Text, "databaseChangeLog") {
		return nil
	}
	var names []string
	for _, match := range entry.FindAllStringSubmatch(hashComment.ReplaceAllString(xmlComment.ReplaceAllString(file.Text, ""), ""), -1) {
		names = append(names, match[1])
	}
	return names
}

// checkAgainstChangelogs puts in doubt the scripts that some changelogs leave out, or do not run in the order of their names.
func checkAgainstChangelogs(scripts []schema.Script, files []source.File) {
	named := map[string][]int{}
	for i, script := range scripts {
		name := strings.TrimSuffix(path.Base(script.Position.File), ".sql")
		named[name] = append(named[name], i)
	}
	doubt := func(i int, why string) {
		if !scripts[i].Named && scripts[i].Doubt == "" {
			scripts[i].Doubt = why
		}
	}
	// lists has, for each folder, a file that lists some of its scripts.
	listed, lists, includesAll := map[int]bool{}, map[string]string{}, false
	for _, file := range files {
		includesAll = includesAll || strings.Contains(file.Text, "includeAll")
		order := map[string][]int{}
		for _, name := range listedScripts(file) {
			for _, i := range named[name] {
				folder := path.Dir(scripts[i].Position.File)
				listed[i], lists[folder], order[folder] = true, file.Path, append(order[folder], i)
			}
		}
		for _, indexes := range order {
			if !slices.IsSorted(indexes) {
				for _, i := range indexes {
					doubt(i, file.Path+" runs the scripts in another order than that of their names")
				}
			}
		}
	}
	for i, script := range scripts {
		if list := lists[path.Dir(script.Position.File)]; list != "" && !listed[i] && !includesAll {
			doubt(i, list+" does not name it")
		}
	}
}
