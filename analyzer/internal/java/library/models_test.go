package library

import (
	"os"
	"slices"
	"strings"
	"testing"

	"elia/analyzer/internal/java/program"
)

var builtInRows = slices.Concat(jdkModels, jdbcModels, webModels, springModels, frameworkModels, commonModels)

// withoutSignatures are the types that the table names for the sake of older versions of their libraries.
var withoutSignatures = []string{"org.springframework.jdbc.core.simple.SimpleJdbcTemplate"}

// otherVersions has the methods that only another version of their library has, by the first type of their row.
var otherVersions = map[string][]string{
	"jakarta.servlet.http.HttpSession":                              {"getValue", "putValue", "removeValue"},              // before Servlet 6
	"org.springframework.jdbc.core.JdbcTemplate":                    {"queryForInt", "queryForLong"},                      // before Spring 4.2
	"org.springframework.jdbc.core.simple.JdbcClient.StatementSpec": {"withFetchSize", "withMaxRows", "withQueryTimeout"}, // since Spring 7
}

func TestNoTwoRowsGiveOneKey(t *testing.T) {
	seen := map[rowKey]bool{}
	for _, r := range builtInRows {
		for key := range index([]row{r}) {
			if seen[key] {
				t.Errorf("two rows have %v", key)
			}
			seen[key] = true
		}
	}
	if len(seen) != len(table) {
		t.Errorf("the test has %d keys, and the table %d", len(seen), len(table))
	}
}

// A misspelt type would match no call. Only the packages that types.txt lists whole can show that.
func TestTheTypesOfRowsExist(t *testing.T) {
	list, err := os.ReadFile("../program/signatures/types.txt")
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.Fields(strings.ReplaceAll(string(list), "-", ""))
	var names []string
	for key := range table {
		names = append(names, key.qualified)
	}
	for name := range frameworkNames {
		names = append(names, name)
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		missing := !strings.HasSuffix(name, "*") && slices.Contains(listed, packageOfName(name)+".") && program.LibraryTypeNamed(name).Library == nil
		if excepted := slices.Contains(withoutSignatures, name); missing != excepted {
			t.Errorf("%s: missing from the signatures: %t, listed as an exception: %t", name, missing, excepted)
		}
	}
}

// A row gives each of its methods to each of its types, so it is enough that one of them has the method.
func TestTheMethodsOfRowsExist(t *testing.T) {
	for _, r := range builtInRows {
		names := qualifiedNames(r.types)
		for method := range strings.FieldsSeq(r.methods) {
			exists := method == program.ForEachName || slices.ContainsFunc(names, func(name string) bool {
				owner := program.LibraryTypeNamed(name)
				inherited := method == program.ConstructorName && owner.Library != nil && owner.Library.Interface // for the classes that implement it
				return owner.Opaque() || !owner.Known() || inherited || owner.HasLibraryMethod(method)
			})
			if excepted := slices.Contains(otherVersions[names[0]], method); exists == excepted {
				t.Errorf("%s of %s: exists: %t, listed as an exception: %t", method, r.types, exists, excepted)
			}
		}
	}
}
