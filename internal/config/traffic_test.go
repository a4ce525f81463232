package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func traffic(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var c Config
	if err := c.ReadTraffic(path); err != nil {
		return strings.TrimPrefix(err.Error(), path)
	}
	var got string
	for _, w := range c.weights {
		got += fmt.Sprintf("%s=%v ", w.pattern, w.value)
	}
	return got
}

func TestTrafficAsSpreadsheetsSaveIt(t *testing.T) {
	for _, text := range []string{
		"A.b,1200,a remark\nA.c,7",
		"\uFEFFTransaction,Count\r\n\"A.b\",\"1,200\"\r\nA.c,7\r\n,\r\n",
		"sep=;\nTraffic, week 3;;\n;;\nName;Anzahl;\nA.b;1.200;\nA.c;7,0;\nSumme;1.207;\n",
		"\xff\xfeA\x00.\x00b\x00\t\x001\x002\x000\x000\x00\n\x00A\x00.\x00c\x00\t\x007\x00",
		"1.2E+03, A.b\n7, A.c\n",
		"A.b;1\u00a0200\nA.c;3\nA.c;4\nTotal;1 207",
		"A.b,\"1,200.00\"\nA.c,7.00\n",
	} {
		if got := traffic(t, text); got != "A.b=1200 A.c=7 " {
			t.Errorf("%q gives %s", text, got)
		}
	}
	for text, want := range map[string]string{
		"A.b(int, long),3\nA.c,0.5\nA.d,1.250": "A.b(int,long)=3 A.c=0.5 A.d=1.25 ",
		"A.b,many\nA.c,7":                      `:1: "A.b, many" is not a transaction and a count`,
		"A.b,1\nA.c,-7":                        `:2: "A.c, -7" is not`,
		"A.b,1\nA.c,1,200":                     `:2: "A.c, 1, 200" is not`,
		"A.b,1\nA.c,":                          `:2: "A.c" is not`,
		"A.b,1.2.3":                            ":1: cannot tell which number",
		"name,count\n":                         ": no line has a transaction and a count",
		"PK\x03\x04":                           ": this is not text",
	} {
		if got := traffic(t, text); !strings.HasPrefix(got, want) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}
