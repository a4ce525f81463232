package metamorphic

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/tools/txtar"
)

// Application is a folder of sources in memory.
type Application struct {
	Name string
	// Files has the text of each file by its path, with forward slashes.
	Files map[string]string

	// oldNames has the original of each identifier that a rewriting has replaced.
	oldNames map[string]string
	// packagePrefix is what a rewriting has put before every package, with its last dot.
	packagePrefix string
}

// ReadArchive returns the application in a txtar file, without its expectations.
func ReadArchive(file string) (Application, error) {
	archive, err := txtar.ParseFile(file)
	if err != nil {
		return Application{}, err
	}
	app := Application{Name: strings.TrimSuffix(filepath.Base(file), ".txtar"), Files: map[string]string{}}
	for _, f := range archive.Files {
		if f.Name != "want" {
			app.Files[f.Name] = string(f.Data)
		}
	}
	return app, nil
}

// ReadArchives returns the applications in the txtar files of a folder. It is an error if there are none.
func ReadArchives(dir string) ([]Application, error) {
	files, _ := filepath.Glob(filepath.Join(dir, "*.txtar"))
	if len(files) == 0 {
		return nil, fmt.Errorf("%s has no txtar files", dir)
	}
	apps := make([]Application, len(files))
	for i, file := range files {
		var err error
		if apps[i], err = ReadArchive(file); err != nil {
			return nil, err
		}
	}
	return apps, nil
}

// ReadSamples returns an application for each folder under dir that has a config. It leaves out the prose and the
// lock file, whose mention of a name would keep it from being renamed.
func ReadSamples(dir string) ([]Application, error) {
	configs, _ := filepath.Glob(filepath.Join(dir, "*", configFile))
	if len(configs) == 0 {
		return nil, fmt.Errorf("%s has no samples", dir)
	}
	var apps []Application
	for _, config := range configs {
		folder := os.DirFS(filepath.Dir(config))
		app := Application{Name: filepath.Base(filepath.Dir(config)), Files: map[string]string{}}
		err := fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || path.Ext(name) == ".md" || name == "elia.lock.yaml" {
				return err
			}
			text, err := fs.ReadFile(folder, name)
			app.Files[name] = string(text)
			return err
		})
		if err != nil {
			return nil, err
		}
		apps = append(apps, app)
	}
	return apps, nil
}

const configFile = "elia.yaml"

// Write creates the application's files under a folder.
func (a Application) Write(dir string) error {
	for name, text := range a.Files {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(file), 0o700); err != nil {
			return err
		}
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// originalName undoes the renaming in a signature, or in the name of an input.
func (a Application) originalName(name string) string {
	return word.ReplaceAllStringFunc(strings.TrimPrefix(name, a.packagePrefix), func(w string) string {
		if old, ok := a.oldNames[w]; ok {
			return old
		}
		return w
	})
}
