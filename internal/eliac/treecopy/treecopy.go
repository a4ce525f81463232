// Package treecopy makes a changed copy of a folder, and never touches the folder itself. "eliac instrument"
// writes its output with it. [Open] lists the folder, [Tree.Put] replaces or adds files, and [Tree.Write] makes
// the copy, or brings an earlier one up to date.
package treecopy

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"elia/analyzer/model"
)

// manifestName is a file in the copy that lists each file written there, with its digest. With it, the next run
// can tell its own files from those that people have added or changed.
const manifestName = ".elia-instrumented"

// Tree is a folder with changes that are yet to be written.
type Tree struct {
	from, to string
	// Files has the paths of the regular files, with forward slashes. Links are followed.
	Files   []string
	changed map[string][]byte
}

func inputError(path string, err error, remedy string) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		path, err = inner.Path, inner.Err
	}
	return &model.InputError{Position: model.Position{File: path}, Cause: err.Error(), Remedy: remedy}
}

// resolve follows the links in as much of a path as exists.
func resolve(name string) string {
	name, _ = filepath.Abs(name) // it fails only without a working directory, and then so does all else
	if real, err := filepath.EvalSymlinks(name); err == nil {
		return real
	}
	if parent := filepath.Dir(name); parent != name {
		return filepath.Join(resolve(parent), filepath.Base(name))
	}
	return name
}

func within(name, folder string) bool {
	relative, err := filepath.Rel(folder, name)
	return err == nil && filepath.IsLocal(relative)
}

// Open lists the folder from. The folder to must lie apart from it, and be new, empty, or an earlier copy.
func Open(from, to string) (*Tree, error) {
	t := &Tree{from: from, to: resolve(to), changed: map[string][]byte{}}
	if source := resolve(from); within(t.to, source) || within(source, t.to) {
		return nil, inputError(to, errors.New("the copy and the sources may not lie inside each other"), "Name a folder beside the sources with -o.")
	}
	if _, err := t.readManifest(); err != nil {
		return nil, err
	}
	return t, t.list(".", nil)
}

// list adds the files at or under a path to t.Files. ancestors has the folders on the way there, so that a link
// back to one of them is not followed for ever.
func (t *Tree) list(folder string, ancestors []fs.FileInfo) error {
	name := filepath.Join(t.from, folder)
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && within(resolve(name), t.to):
		return nil // a broken link, or one to the copy
	case err != nil:
		return inputError(name, err, "Make it readable.")
	case info.Mode().IsRegular():
		t.Files = append(t.Files, folder)
	}
	if !info.IsDir() || slices.ContainsFunc(ancestors, func(a fs.FileInfo) bool { return os.SameFile(a, info) }) {
		return nil
	}
	entries, err := os.ReadDir(name)
	if err != nil {
		return inputError(name, err, "Make it readable.")
	}
	for _, entry := range entries {
		if entry.Name() == manifestName {
			return inputError(name, errors.New("these sources are instrumented already"), "Instrument the original ones.")
		}
		if slices.Contains([]string{".git", ".hg", ".svn"}, entry.Name()) {
			continue
		}
		if err := t.list(path.Join(folder, entry.Name()), append(ancestors, info)); err != nil {
			return err
		}
	}
	return nil
}

// Read returns a file of the sources.
func (t *Tree) Read(file string) ([]byte, error) {
	data, err := os.ReadFile(filepath.Join(t.from, file))
	if err != nil {
		return nil, inputError(file, err, "Make it readable.")
	}
	return data, nil
}

// Put gives the copy a file, in place of any that the sources have.
func (t *Tree) Put(file string, content []byte) { t.changed[file] = content }

// readManifest returns the digest of each file that an earlier run wrote. It fails if the copy's folder has
// files but no manifest.
func (t *Tree) readManifest() (map[string]string, error) {
	const remedy = "Name a new or empty folder with -o."
	entries, err := os.ReadDir(t.to)
	if errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0 {
		return nil, nil
	} else if err != nil {
		return nil, inputError(t.to, err, remedy)
	}
	manifest, err := os.ReadFile(filepath.Join(t.to, manifestName))
	if err != nil {
		return nil, inputError(t.to, errors.New("the folder has files that eliac instrument did not write"), remedy)
	}
	written := map[string]string{}
	for line := range strings.Lines(string(manifest)) {
		digest, quoted, _ := strings.Cut(strings.TrimSpace(line), " ")
		if file, err := strconv.Unquote(quoted); err == nil && filepath.IsLocal(file) {
			written[file] = digest
		}
	}
	return written, nil
}
