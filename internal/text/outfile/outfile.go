// Package outfile replaces files so that a reader, or a failed run, never leaves half of one.
package outfile

import (
	"bytes"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/google/renameio/v2"

	"elia/internal/text/inputerr"
)

// Write gives each path its content. Every file is written out in full before the first takes its
// place. A symbolic link keeps pointing at its file, a file keeps its permissions, and one that
// already has the content is left alone. Devices and pipes are simply written to.
func Write(files map[string][]byte) error {
	type staged struct {
		path string
		file *renameio.PendingFile
	}
	var ready []staged
	defer func() {
		for _, s := range ready {
			_ = s.file.Cleanup() // removes the temporary file unless it has taken its place
		}
	}()
	for _, path := range slices.Sorted(maps.Keys(files)) {
		file, err := stage(path, files[path])
		if file != nil {
			ready = append(ready, staged{path, file})
		}
		if err != nil {
			return failure(path, err)
		}
	}
	for _, s := range ready {
		if err := s.file.CloseAtomicallyReplace(); err != nil {
			return failure(s.path, err)
		}
	}
	return nil
}

// stage returns the temporary file that is to replace path, if one is needed.
func stage(path string, content []byte) (*renameio.PendingFile, error) {
	if info, err := os.Stat(path); err == nil {
		// /dev/stdout leads to a regular file when the shell redirects it, perhaps to append.
		if stdout, err := os.Stdout.Stat(); err == nil && os.SameFile(info, stdout) {
			_, err := os.Stdout.Write(content)
			return nil, err
		}
		if !info.Mode().IsRegular() {
			return nil, os.WriteFile(path, content, 0)
		}
		if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, content) {
			return nil, nil
		}
	}
	target, err := followLinks(path)
	if err != nil {
		return nil, err
	}
	file, err := renameio.NewPendingFile(target,
		renameio.WithTempDir(filepath.Dir(target)), renameio.WithPermissions(0o666), renameio.WithExistingPermissions())
	if err != nil {
		return nil, err
	}
	if _, err := file.Write(content); err != nil {
		return file, err
	}
	return file, file.Sync()
}

// followLinks is filepath.EvalSymlinks for a file that need not exist yet.
func followLinks(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		if info, _ := os.Lstat(path); info == nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil
		}
		if path, err = os.Readlink(path); err != nil {
			return "", err
		}
		if !filepath.IsAbs(path) {
			path = folder + string(filepath.Separator) + path
		}
	}
	return "", syscall.ELOOP
}

func failure(path string, err error) error {
	// The wrappers name the temporary file, which means nothing to the user.
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
	}
	return &inputerr.Error{
		Position: inputerr.Position{File: path},
		Cause:    "cannot be written: " + err.Error(),
		Remedy:   "Name a file in a folder that exists, has room, and lets you write.",
	}
}
