package treecopy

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

// Write makes the copy. Over an earlier one it removes what is no longer in the sources, leaves
// alone what others have added, and changes nothing if that would lose someone's edit.
func (t *Tree) Write() error {
	earlier, err := t.earlier()
	if err != nil {
		return err
	}
	wanted := map[string]string{}
	for _, file := range slices.Concat(t.Files, slices.Collect(maps.Keys(t.changed))) {
		if wanted[file], err = t.digest(file); err != nil {
			return failure(file, err, "Make it readable.")
		}
	}
	present := map[string]string{}
	for _, file := range slices.Sorted(maps.Keys(union(earlier, wanted))) {
		name := filepath.Join(t.to, file)
		digest, err := fileDigest(name)
		switch {
		case resolve(name) != name:
			return failure(name, errors.New("a link leads out of the copy"), "Remove it, or name another folder with -o.")
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return failure(name, err, "Name another folder with -o.")
		// Builds change their own output, which the sources may have an old version of.
		case digest != earlier[file] && digest != wanted[file] && earlier[file] != wanted[file]:
			return failure(name, errors.New("the file was changed in the copy, and this run would lose that"), "Make the change in the sources, and delete this file.")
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
			err = failure(t.to, err, "Name a folder that has room and lets you write.")
		}
	}()
	// With a manifest in place, a run that is cut short can be repeated.
	if err := t.record(earlier); err != nil {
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
	return t.record(wanted)
}

func (t *Tree) record(digests map[string]string) error {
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

// copy keeps the time of an unchanged file, so that a build sees changed sources as newer than old class files.
func (t *Tree) copy(file string) error {
	name, mode, modified := filepath.Join(t.to, file), fs.FileMode(0o666), time.Time{}
	if info, err := os.Stat(filepath.Join(t.from, file)); err == nil {
		if mode = info.Mode().Perm() | 0o200; t.changed[file] == nil {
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
	if err = errors.Join(err, out.Close()); err != nil {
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
