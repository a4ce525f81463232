package apisource

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
)

// module is the source of a public package, and of the internal one that it imports as hidden.
type module struct{ public, hiddenPath, hidden string }

type onePackage struct{ *types.Package }

func (p onePackage) Import(string) (*types.Package, error) { return p.Package, nil }

func (m module) api(t *testing.T) *types.Package {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	compile := func(path, source string, imported *types.Package) *types.Package {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "", source, 0)
		must(err)
		pkg, err := (&types.Config{Importer: onePackage{imported}}).Check(path, files, []*ast.File{file}, nil)
		must(err)
		return pkg
	}
	hidden := compile(m.hiddenPath, "package hidden\n"+m.hidden, nil)
	public := compile("elia/public", "package public\nimport hidden \""+m.hiddenPath+"\"\n"+m.public, hidden)
	source, err := Write([]*types.Package{public})
	must(err)
	api, err := NewLoader().Check(source)
	must(err)
	return api
}

func TestApidiffSeesWhatAProgramWould(t *testing.T) {
	const (
		place    = "type Place struct{ Line int; note string }; func (Place) Next() Place { return Place{} }\n"
		endpoint = "type Endpoint struct{ Address string }; func (*Endpoint) Dial() {}\n"
		rest     = "type Endpoint = hidden.Endpoint; const Share = 0.5; func Find() (p Place) { return }\n"
		path     = "elia/internal/hidden"
	)
	released := module{place + rest, path, endpoint}.api(t)
	for name, test := range map[string]struct {
		module
		breaks string
	}{
		"a type moves behind an alias": {module{"type Place = hidden.Spot\n" + rest, path, endpoint + strings.ReplaceAll(place, "Place", "Spot")}, ""},
		"an internal package moves":    {module{place + rest, "elia/internal/other", endpoint}, ""},
		"generic additions": {module{place + rest + `func First[T any](all []T) T { return all[0] }
			type Set[K comparable] struct{ Place; m map[K]bool }; func (s *Set[K]) Has(k K) bool { return s.m[k] }
			type Names[K comparable] = Set[K]`, path, endpoint}, ""},
		"a moved type loses a method": {
			module{"type Place = hidden.Spot\n" + rest, path, endpoint + "type Spot struct{ Line int }"}, "Public_Place.Next: removed",
		},
		"an internal type loses a field": {
			module{place + rest, path, strings.Replace(endpoint, "Address", "Host", 1)}, "internal_hidden_Endpoint.Address: removed",
		},
		"a private field bars equality": {
			module{strings.Replace(place, "note string", "notes []string", 1) + rest, path, endpoint}, "Public_Place: old is comparable, new is not",
		},
		"a fraction changes": {
			module{place + strings.Replace(rest, "0.5", "0.25", 1), path, endpoint}, "Public_Share: value changed from 0.5 to 0.25",
		},
	} {
		var breaks []string
		for _, change := range apidiff.Changes(released, test.api(t)).Changes {
			if !change.Compatible {
				breaks = append(breaks, change.Message)
			}
		}
		if got := strings.Join(breaks, "\n"); got != test.breaks {
			t.Errorf("%s: got the breaks %q, want %q", name, got, test.breaks)
		}
	}
}
