package main

import (
	"slices"
	"strings"

	"elia/test/compat/internal/apisource"
)

func recordAPI() {
	paths := strings.Fields(string(run("", "go", "list", "-f", `{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}`, "elia/...")))
	paths = slices.DeleteFunc(paths, func(path string) bool {
		return strings.Contains(path, "/internal/") || strings.HasPrefix(path, "elia/test/")
	})
	keep("api/packages.txt", []byte(strings.Join(paths, "\n")+"\n"))
	keep("api/api.go.txt", must(apisource.NewLoader().Source(paths)))
}
