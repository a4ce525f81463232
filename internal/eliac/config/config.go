package config

import (
	"path/filepath"

	"elia/analyzer/model"
	"elia/internal/text/yamlfile"
	"elia/optimizer"
)

// FileName is the name of the config in an application's folder.
const FileName = "elia.yaml"

// Objectives names each optimizer.Objective, in order.
var Objectives = []string{optimizer.Share: "share", optimizer.Conflicts: "conflicts"}

// Config is the content of a config file. What the file leaves out is zero.
type Config struct {
	Servers   int
	Objective optimizer.Objective
	Schema    []Path
	Filters   []Path
	// Exclude holds patterns of paths under the application's folder.
	Exclude   []string
	Entries   []string
	Wrappers  []model.Wrapper
	Encoding  string
	Collation string
	// Traffic has the path of the traffic file, if the config names one in place of weights. See ReadTraffic.
	Traffic []Path
	traffic *trafficFile
	weights []weight
}

// Path is a path that can be opened from the working directory, and the place that gave it.
type Path struct {
	Path     string
	Position model.Position
}

// Read reads the config at path for the application in dir. Its error is fs.ErrNotExist if there
// is no such file, and otherwise a *model.InputError.
func Read(path, dir string) (*Config, error) {
	file, err := yamlfile.Open(path)
	if err != nil {
		return nil, err
	}
	c, base := &Config{}, filepath.Dir(path)
	if root := file.Root(); !root.IsNull() {
		root.Fields(
			yamlfile.Optional("servers", func(v yamlfile.Value) { c.Servers = v.Int(1) }),
			yamlfile.Optional("schema", func(v yamlfile.Value) { c.Schema = paths(v, base) }),
			yamlfile.Optional("filters", func(v yamlfile.Value) { c.Filters = paths(v, base) }),
			yamlfile.Optional("exclude", func(v yamlfile.Value) { c.Exclude = rebase(v.Texts(), base, dir) }),
			yamlfile.Optional("entries", func(v yamlfile.Value) { c.Entries = v.Texts() }),
			yamlfile.Optional("weights", func(v yamlfile.Value) { c.readWeights(v, base) }),
			yamlfile.Optional("models", c.readModels),
			yamlfile.Optional("wrappers", c.readModels),
			yamlfile.Optional("objective", func(v yamlfile.Value) { c.Objective = optimizer.Objective(v.OneOf(Objectives...)) }),
			yamlfile.Optional("encoding", func(v yamlfile.Value) { c.Encoding = v.Text() }),
			yamlfile.Optional("collation", func(v yamlfile.Value) { c.Collation = v.Text() }),
		)
	}
	if err := file.Err(); err != nil {
		return nil, err
	}
	return c, nil
}

func paths(list yamlfile.Value, base string) []Path {
	var all []Path
	for _, item := range list.List() {
		all = append(all, pathOf(item, base))
	}
	return all
}

func pathOf(v yamlfile.Value, base string) Path {
	path := filepath.FromSlash(v.Text())
	if !filepath.IsAbs(path) {
		path = filepath.Join(base, path)
	}
	return Path{path, v.Position()}
}

// rebase turns patterns that are relative to base, the config's folder, into patterns under dir. A pattern that
// would then lie outside dir, as "**/old" does if base is beside dir, is left as it is: it can only have been
// meant as relative to dir.
func rebase(patterns []string, base, dir string) []string {
	base, baseErr := filepath.Abs(base)
	dir, dirErr := filepath.Abs(dir)
	if baseErr != nil || dirErr != nil || base == dir {
		return patterns
	}
	for i, pattern := range patterns {
		if under, err := filepath.Rel(dir, filepath.Join(base, pattern)); err == nil && filepath.IsLocal(under) {
			patterns[i] = filepath.ToSlash(under)
		}
	}
	return patterns
}
