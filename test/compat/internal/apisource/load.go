package apisource

import (
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

const modulePrefix = "elia/"

func importable(path string) bool { return !slices.Contains(strings.Split(path, "/"), "internal") }

// Loader reads packages as the go command compiles them in the working directory.
type Loader struct {
	files    *token.FileSet
	importer types.Importer
	// exports has, by import path, the file with a package's export data.
	exports map[string]string
}

// NewLoader returns a loader that has read no package.
func NewLoader() *Loader {
	l := &Loader{files: token.NewFileSet(), exports: map[string]string{}}
	l.importer = importer.ForCompiler(l.files, "gc", func(path string) (io.ReadCloser, error) {
		if l.exports[path] == "" {
			if err := l.compile(path); err != nil {
				return nil, err
			}
		}
		return os.Open(l.exports[path])
	})
	return l
}

func (l *Loader) compile(paths ...string) error {
	var stderr strings.Builder
	command := exec.Command("go", append([]string{"list", "-deps", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...)
	command.Stderr = &stderr
	out, err := command.Output()
	if err != nil {
		return fmt.Errorf("compile %s: %w\n%s", paths, err, &stderr)
	}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " ")
		l.exports[path] = file
	}
	return nil
}

// Source returns what [Write] gives for the packages with these import paths.
func (l *Loader) Source(paths []string) ([]byte, error) {
	if err := l.compile(paths...); err != nil {
		return nil, err
	}
	var packages []*types.Package
	for _, path := range paths {
		pkg, err := l.importer.Import(path)
		if err != nil {
			return nil, err
		}
		packages = append(packages, pkg)
	}
	return Write(packages)
}

// Check type-checks what [Write] gave, whether today or for an earlier release.
func (l *Loader) Check(source []byte) (*types.Package, error) {
	file, err := parser.ParseFile(l.files, "api.go", source, 0)
	if err != nil {
		return nil, err
	}
	// The checker wants a generic function to have a body, even one that it ignores.
	for _, declaration := range file.Decls {
		if function, ok := declaration.(*ast.FuncDecl); ok {
			function.Body = &ast.BlockStmt{}
		}
	}
	config := types.Config{Importer: l.importer, IgnoreFuncBodies: true}
	return config.Check("api", l.files, []*ast.File{file}, nil)
}
