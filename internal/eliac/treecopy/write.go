package treecopy

// This file updates a copy by a three-way comparison of digests. For each file, earlier is what the manifest
// says the last run wrote, wanted is what this run would write, and present is what the copy holds.
//
//	not present                   write it, if it is wanted
//	present = wanted              keep it
//	present = earlier             replace it, or remove it if it is not wanted
//	earlier = wanted              keep it: only the copy has changed, as by a build
//	all three differ              fail: this run would lose an edit
//
// Every file is checked before any is changed. A file that neither run writes is never looked at.

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// Write makes the copy. Over an earlier copy, it removes the files that are no longer in the sources, and
// leaves alone those that others have added. It changes nothing at all if it would lose someone's edit.
func (t *Tree) Write() error {
	earlier, err := t.readManifest()
	if err != nil {
		return err
	}
	wanted := map[string]string{}
	for _, file := range slices.Concat(t.Files, slices.Collect(maps.Keys(t.changed))) {
		wanted[file], err = t.digest(file)
		if err != nil {
			return inputError(file, err, "Make it readable.")
		}
	}
	present := map[string]string{}
	for _, file := range slices.Sorted(maps.Keys(union(earlier, wanted))) {
		name := filepath.Join(t.to, file)
		digest, err := fileDigest(name)
		switch {
		case resolve(name) != name:
			return inputError(name, errors.New("a link leads out of the copy"), "Remove it, or name another folder with -o.")
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return inputError(name, err, "Name another folder with -o.")
		// A change in the copy alone is no error: a build rewrites its output, of which the sources may hold
		// an old version.
		case digest != earlier[file] && digest != wanted[file] && earlier[file] != wanted[file]:
			return inputError(name, errors.New("the file was changed in the copy, and this run would lose that"), "Make the change in the sources, and delete this file.")
		default:
			present[file] = digest
		}
	}
	return t.update(earlier, wanted, present)
}

func union(a, b map[string]string) map[string]string {
	all := map[string]string{}
	maps.Copy(all, a)
	maps.Copy(all, b)
	return all
}

func (t *Tree) update(earlier, wanted, present map[string]string) (err error) {
	defer func() {
		if err != nil {
			err = inputError(t.to, err, "Name a folder that has room and lets you write.")
		}
	}()
	// The manifest is written first, so that a first run that is cut short leaves a folder which the next run
	// accepts.
	if err := t.writeManifest(earlier); err != nil {
		return err
	}
	for file, digest := range present {
		if wanted[file] == "" || wanted[file] != digest && wanted[file] != earlier[file] {
			if err := os.Remove(filepath.Join(t.to, file)); err != nil {
				return err
			}
			delete(present, file)
		}
	}
	for file := range wanted {
		if present[file] == "" {
			if err := t.copy(file); err != nil {
				return err
			}
		}
	}
	return t.writeManifest(wanted)
}

func (t *Tree) writeManifest(digests map[string]string) error {
	var manifest bytes.Buffer
	for _, file := range slices.Sorted(maps.Keys(digests)) {
		fmt.Fprintf(&manifest, "%s %q\n", digests[file], file)
	}
	return errors.Join(os.MkdirAll(t.to, 0o777), os.WriteFile(filepath.Join(t.to, manifestName), manifest.Bytes(), 0o666))
}

func (t *Tree) open(file string) (io.ReadCloser, error) {
	if content, ok := t.changed[file]; ok {
		return io.NopCloser(bytes.NewReader(content)), nil
	}
	return os.Open(filepath.Join(t.from, file))
}

// copy writes one file. A file that Put has not replaced keeps its modification time, so that a build still
// sees which sources are newer than the class files that were copied with them.
func (t *Tree) copy(file string) error {
	name, mode, modified := filepath.Join(t.to, file), fs.FileMode(0o666), time.Time{}
	if info, err := os.Stat(filepath.Join(t.from, file)); err == nil {
		mode = info.Mode().Perm() | 0o200
		if t.changed[file] == nil {
			modified = info.ModTime()
		}
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	content, err := t.open(file)
	if err != nil {
		return err
	}
	defer content.Close()
	out, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, content)
	err = errors.Join(err, out.Close())
	if err != nil {
		return errors.Join(err, os.Remove(name))
	}
	return os.Chtimes(name, time.Time{}, modified)
}

func (t *Tree) digest(file string) (string, error) { return digestOf(t.open(file)) }

func fileDigest(name string) (string, error) { return digestOf(os.Open(name)) }

func digestOf(content io.ReadCloser, err error) (string, error) {
	if err != nil {
		return "", err
	}
	defer content.Close()
	hash := sha256.New()
	_, err = io.Copy(hash, content)
	return fmt.Sprintf("%x", hash.Sum(nil)), err
}
