// Package source finds and reads the files of an application.
package source

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"elia/analyzer/model"
	"elia/internal/text/textfile"
)

// Kind is the role of a file.
type Kind uint8

// The kinds of file that can hold SQL.
const (
	Java Kind = iota + 1
	SQL
	JSP
	XML
	// OtherLanguage is source code in another language of the JVM.
	OtherLanguage
	// LombokConfig is a lombok.config, and ScriptConfig the settings that Flyway keeps beside one migration.
	LombokConfig
	ScriptConfig
	// GradleBuild is a build script, or a catalogue of its dependencies.
	GradleBuild
	// SpringYAML is an application.yml or one of its kin.
	SpringYAML
	// Changelog is a list of migrations that is not XML: Liquibase's or Sqitch's.
	Changelog
	propertiesFile
)

// Size limits, far above anything written by hand or dumped for its schema.
const (
	maxCodeSize   = 32 << 20
	maxScriptSize = 1 << 30
)

// File is a decoded file with its filters applied.
type File struct {
	// Path is relative to the analysed folder, with forward slashes.
	Path string
	Kind Kind
	Text string
}

// Tree is the folder of an application.
type Tree struct {
	// Skipped lists the files and folders that were left out though they hold Java, SQL or pages.
	Skipped     []model.Skipped
	Diagnostics []model.Diagnostic

	dir     string
	decoder textfile.Decoder
	filter  filter
	// paths lists the files of each kind, sorted.
	paths map[Kind][]string
	// strays lists the files that Strays picks from.
	strays []string
	// nearby lists, for each token, the properties files that could supply it. It is filled when first needed.
	nearby map[string][]string
}

// Open lists the files under dir, but for those that match a pattern of exclude, tests and build output.
func Open(dir string, exclude, filters []string, encoding string) (*Tree, error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, unreadable(dir, err, "Name the folder that holds the application's Java sources.")
	} else if !info.IsDir() {
		return nil, &model.InputError{Position: model.Position{File: dir}, Cause: "not a folder", Remedy: "Name the folder that holds it."}
	}
	decoder, err := textfile.NewDecoder(encoding)
	if err != nil {
		return nil, &model.InputError{Cause: err.Error(), Remedy: "Give --encoding a name such as GBK, Shift_JIS or windows-1252."}
	}
	t := &Tree{dir: dir, decoder: decoder, paths: map[Kind][]string{}}
	for _, path := range filters {
		guessed, err := t.filter.load(path, decoder)
		if err != nil {
			return nil, err
		}
		t.warnOfGuess(t.relative(path), guessed)
	}
	return t, t.walk(exclude)
}

// Files reads the files of one kind, in the order of their paths.
func (t *Tree) Files(kind Kind) ([]File, error) { return t.readAll(t.paths[kind], kind) }

// Scripts reads SQL files that the user named, wherever they are. It returns a list for each
// path, since a path may be a folder.
func (t *Tree) Scripts(paths []string) ([][]File, error) {
	var groups [][]File
	for _, root := range paths {
		var found []string
		err := filepath.WalkDir(root+folderSuffix(root), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && (path == root || kindOf(path) == SQL) {
				found = append(found, path)
			}
			return err
		})
		if err != nil {
			return nil, unreadable(root, err, "Give --schema a .sql file or a folder of them.")
		}
		files, err := t.readAll(found, SQL)
		if err != nil {
			return nil, err
		}
		groups = append(groups, files)
	}
	return groups, nil
}

// folderSuffix makes WalkDir follow a root that is a link to a folder.
func folderSuffix(path string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return string(filepath.Separator)
	}
	return ""
}

func (t *Tree) readAll(paths []string, kind Kind) ([]File, error) {
	files := make([]File, len(paths))
	for i, path := range paths {
		var err error
		files[i], err = t.read(path, kind)
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

func (t *Tree) read(path string, kind Kind) (File, error) {
	file := File{Path: t.relative(path), Kind: kind}
	limit := int64(maxCodeSize)
	if kind == SQL || kind == XML {
		limit = maxScriptSize
	}
	if info, err := os.Stat(path); err == nil && info.Size() > limit {
		return file, &model.InputError{
			Position: model.Position{File: file.Path},
			Cause:    fmt.Sprintf("the file is larger than the limit of %d MiB", limit>>20),
			Remedy:   "Leave it out with --exclude. For a dump, use one made with --no-data.",
		}
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return file, unreadable(file.Path, err, "Make it readable, or leave it out with --exclude.")
	}
	decode := textfile.Decoder.Decode
	if kind == SQL {
		decode = decodeScript
	}
	text, guessed := decode(t.decoder, data)
	// The other files are only searched for ASCII words, which a wrong guess leaves as they are.
	if kind == Java || kind == SQL || kind == propertiesFile || kind == XML && strings.Contains(text, "<mapper") {
		t.warnOfGuess(file.Path, guessed)
	}
	file.Text = t.filter.apply(text)
	if kind == Java {
		err = t.checkTokens(file)
	}
	return file, err
}

// warnOfGuess adds a diagnostic if a file's encoding was a doubtful guess. guessed is "" if it was not.
func (t *Tree) warnOfGuess(path, guessed string) {
	if guessed != "" {
		t.Diagnostics = append(t.Diagnostics, model.Diagnostic{
			Severity: model.Warning, Code: model.GuessedCharset, Position: model.Position{File: path},
			Message: "the file was read as " + guessed + ", and another encoding would end its strings elsewhere; name it with --encoding",
		})
	}
}

func (t *Tree) relative(path string) string {
	base, err1 := filepath.Abs(t.dir)
	target, err2 := filepath.Abs(path)
	if rel, err := filepath.Rel(base, target); errors.Join(err, err1, err2) == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

func unreadable(path string, err error, remedy string) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return &model.InputError{Position: model.Position{File: path}, Cause: err.Error(), Remedy: remedy}
}
