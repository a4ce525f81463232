package compat

import (
	"testing"

	"golang.org/x/exp/apidiff"

	"elia/internal/testkit/programtest"
	"elia/test/compat/internal/apisource"
)

func TestGoAPIHasOnlyGrown(t *testing.T) {
	t.Parallel()
	for _, r := range releases {
		t.Run(r.name, func(t *testing.T) {
			packages := r.lines(t, "api/packages.txt")
			loader := apisource.NewLoader()
			source, err := loader.Source(packages)
			check(t, err)
			check(t, programtest.DependOn(packages...))
			today, err := loader.Check(source)
			check(t, err)
			released, err := loader.Check(r.read(t, "api/api.go.txt"))
			check(t, err)
			for _, change := range apidiff.Changes(released, today).Changes {
				if !change.Compatible {
					t.Error(change.Message)
				}
			}
		})
	}
}
