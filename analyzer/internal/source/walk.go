package source

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"elia/analyzer/model"
)

var (
	springYAML = regexp.MustCompile(`^(?:application|bootstrap)[^.]*\.ya?ml$`)
	changelog  = regexp.MustCompile(`(?i)(?:changelog|liquibase)[^/]*(?:/[^/]*)?\.(?:ya?ml|json)$|(?:^|/)sqitch\.plan$`)
)

// kindOf returns the kind of a file by its name, or 0 for one that is not read.
func kindOf(name string) Kind {
	// macOS puts a resource fork beside each file of an archive.
	if strings.HasPrefix(filepath.Base(name), "._") {
		return 0
	}
	if filepath.Base(name) == "lombok.config" {
		return LombokConfig
	}
	if slices.Contains([]string{"build.gradle", "build.gradle.kts", "libs.versions.toml"}, filepath.Base(name)) {
		return GradleBuild
	}
	if strings.HasSuffix(name, ".sql.conf") {
		return ScriptConfig
	}
	if springYAML.MatchString(filepath.Base(name)) {
		return SpringYAML
	}
	if changelog.MatchString(filepath.ToSlash(name)) {
		return Changelog
	}
	switch strings.ToLower(filepath.Ext(name)) {
	case ".java":
		return Java
	case ".sql", ".ddl", ".mysql", ".trg", ".prc", ".fnc":
		return SQL
	case ".jsp", ".jspx", ".jspf", ".jsf", ".inc", ".tag", ".tagx":
		return JSP
	case ".xml":
		return XML
	case ".kt", ".groovy", ".scala":
		return OtherLanguage
	case ".properties":
		return propertiesFile
	}
	return 0
}

// walker is the state of one walk over a tree's folder.
type walker struct {
	*Tree
	exclude []string
	// seen holds the paths that were visited, with links resolved, so that nothing is visited twice.
	seen map[string]bool
	// links wait until the walk ends, so that a file is known by its own path where it has one.
	links []string
}

func (t *Tree) walk(exclude []string) error {
	w := walker{Tree: t, seen: map[string]bool{}}
	for _, pattern := range exclude {
		clean := path.Clean(strings.ReplaceAll(pattern, `\`, "/"))
		if !doublestar.ValidatePattern(clean) {
			return &model.InputError{Cause: fmt.Sprintf("%q is no valid pattern to exclude", pattern), Remedy: `Write it like "legacy/**".`}
		}
		w.exclude = append(w.exclude, clean)
	}
	err := w.visit(t.dir)
	for i := 0; err == nil && i < len(w.links); i++ {
		err = w.visit(w.links[i])
	}
	for _, paths := range t.paths {
		slices.Sort(paths)
	}
	return err
}

func (w *walker) visit(name string) error {
	info, err := os.Stat(name)
	if err != nil {
		if kindOf(name) == 0 {
			return nil // a broken link to nothing that we read
		}
		return unreadable(w.relative(name), err, "Mend the link, or leave it out with --exclude.")
	}
	if !info.IsDir() && (kindOf(name) == 0 || !info.Mode().IsRegular()) {
		return nil
	}
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		resolved, _ = filepath.Abs(resolved)
		if w.seen[resolved] {
			return nil
		}
		w.seen[resolved] = true
	}
	if !info.IsDir() {
		w.paths[kindOf(name)] = append(w.paths[kindOf(name)], name)
		return nil
	}
	entries, err := os.ReadDir(name)
	if err != nil {
		return unreadable(w.relative(name), err, "Make it readable, or leave it out with --exclude.")
	}
	for _, entry := range entries {
		child := filepath.Join(name, entry.Name())
		switch reason := w.leftOut(child, entry, entries); {
		case isIgnored(entry.Name()):
		case reason != "":
			w.noteStrays(child, reason)
			if findFile(child, func(name string) bool { return slices.Contains([]Kind{Java, SQL, JSP}, kindOf(name)) }) != "" {
				w.Skipped = append(w.Skipped, model.Skipped{Name: w.relative(child), Position: model.Position{File: w.relative(child)}, Reason: reason})
			}
		case entry.Type()&fs.ModeSymlink != 0:
			w.links = append(w.links, child)
		default:
			if err := w.visit(child); err != nil {
				return err
			}
		}
	}
	return nil
}
