package schema

import (
	"slices"
	"strings"
	"testing"

	"elia/analyzer/model"
)

func TestChoose(t *testing.T) {
	const plain, other = "CREATE TABLE t (a INT)", "CREATE TABLE u (a INT)"
	for _, c := range []struct {
		name  string
		files []string
		want  string
	}{
		{"by folder", []string{"h2/a.sql", plain, "h2/data.sql", "", "mysql/a.sql", plain, "more.sql", other}, "mysql/a.sql more.sql"},
		{"by name", []string{"app_db2.sql", plain, "app_mariadb.sql", plain}, "app_mariadb.sql"},
		{"a path with both", []string{"mysql/1.sql", plain, "mysql/2_oracle.sql", other, "oracle/1.sql", plain}, "mysql/1.sql mysql/2_oracle.sql"},
		{"by content", []string{"a.sql", "CREATE TABLE t (a BIGSERIAL)", "b.sql", plain + " ENGINE=InnoDB"}, "b.sql"},
		{"a word that names no dialect", []string{"V1.sql", plain + " ENGINE=InnoDB", "V2__oracle.sql", other}, "V1.sql V2__oracle.sql"},
		{"none is MySQL", []string{"h2.sql", plain, "oracle.sql", plain}, "h2.sql oracle.sql"},
		{"upgrades that are installed", []string{"mysql.sql", plain, "upgrade/1.sql", plain}, "mysql.sql"},
		{"upgrades that go further", []string{"mysql.sql", plain, "upgrade/1.sql", plain, "upgrade/2.sql", other}, "mysql.sql upgrade/1.sql upgrade/2.sql"},
	} {
		var scripts []Script
		for pair := range slices.Chunk(c.files, 2) {
			scripts = append(scripts, Script{Position: model.Position{File: pair[0]}, Text: pair[1]})
		}
		kept, notes := Choose(scripts)
		var names []string
		for _, script := range kept {
			names = append(names, script.Position.File)
		}
		if got := strings.Join(names, " "); got != c.want || (len(notes) == 1) != (len(kept) < len(scripts)) {
			t.Errorf("%s: got %s with %v", c.name, got, notes)
		}
	}
}
