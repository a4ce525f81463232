package sqltext

import (
	"testing"
)

func TestWithoutBinaryRows(t *testing.T) {
	for dump, want := range map[string]string{
		"-- \xd0\xc2\nINSERT INTO `t` VALUES ('\xd5\\');\nDO 1;":  "-- \xd0\xc2\nINSERT;\nDO 1;",
		"INSERT INTO t VALUES\r\n(1),\r\n('\xff');\r\nDO 1;":      "INSERT;\n\n\nDO 1;",
		"INSERT INTO t VALUES (1);\nDO '\xff';":                   "",
		"INSERT INTO t VALUES ('\xff'); CREATE TABLE u (a INT);":  "",
		"INSERT INTO t VALUES ('\xff')\n;CREATE TABLE u (a INT);": "",
	} {
		got, changed := WithoutBinaryRows([]byte(dump))
		if changed != (want != "") || changed && string(got) != want {
			t.Errorf("%q: got %q", dump, got)
		}
	}
}
