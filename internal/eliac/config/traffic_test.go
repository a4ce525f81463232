package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"elia/analyzer/model"
)

func traffic(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "t.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var c Config
	var transactions []*model.Transaction
	for _, signature := range []string{"A.b(int,long)", "A.c()", "A.d()", "A.größe()", "A.café()", "A.заказ()", "A.注文()"} {
		name, _, _ := strings.Cut(signature, "(")
		transactions = append(transactions, &model.Transaction{Name: name, Method: name, Signature: signature})
	}
	err := c.ReadTraffic(path, "")
	if err == nil {
		_, err = c.Weights(transactions)
	}
	if err != nil {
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

func TestTrafficIsReadRightlyOrRefused(t *testing.T) {
	for text, want := range map[string]string{
		// Quotes.
		"A.b,5,\"hot\" path\nA.c,7":              "A.b=5 A.c=7 ",
		"A.b,5,\"hot\nA.c,7":                     "A.b=5 A.c=7 ",
		"A.b,5,\"hot\nA.c,7,\"cold\"":            "A.b=5 A.c=7 ",
		"A.b,5,\"two\n\"\"lines\"\", 3\"\nA.c,x": `:3: "A.c, x" is not`,
		"A.b,5,\"\nA.c,7,\"\nA.d,1":              ":1: a quote that opens here takes in the counts of later lines",
		// Remarks.
		"A.c,7\nA.b,1,200 per day": `:2: cannot tell whether the count is 1 or goes on in "200 per day"`,
		"A.b,1,5/s":                ":1: cannot tell whether",
		"A.b;1;200 per day":        "A.b=1 ",
		"A.b,1,\"200 a day\"\nA.c,7, 2nd\nA.d,1200,3x": "A.b=1 A.c=7 A.d=1200 ",
		"A.b,1,12.5%\nA.c,7,2026-01-31":                "A.b=1 A.c=7 ",
		// Comments, and a spreadsheet's errors.
		"#A.d,1\nA.b,5\n#A.c,7\n# old, 3\n#7,A.c\n#end": "A.b=5 ",
		"3,A.b\n#N/A,A.c": `:2: "#N/A, A.c" is not`,
		"###,A.c\n3,A.b":  `:1: "###, A.c" is not`,
		"A.b,3\n#REF!,7":  ":2: the weight for #REF! matches no",
		// Titles and headers.
		"span.name,count\nA.b,5":                "A.b=5 ",
		"Week,3\ntransaction,count\nA.b,5":      "A.b=5 ",
		"Traffic,2026\nA.b,5":                   "A.b=5 ",
		"***\nTraffic of A.b and others\nA.b,5": "A.b=5 ",
		"-5,A.c\n3,A.b":                         `:1: "-5, A.c" is not`,
		"many,A.typo\n3,A.b":                    `:1: "many, A.typo" is not`,
		"1,A.c,7\nA.b,5":                        `:1: "1, A.c, 7" is not`,
		"A.c 7\nA.b,5":                          `:1: "A.c 7" is not`,
		"c,2026\nA.b,5":                         ":1: the weight for c matches no",
		"checkout,7\nA.b,5":                     ":1: the weight for checkout matches no",
		"-5,Typo.c\n3,A.b":                      `:1: "-5, Typo.c" is not`,
		"GET,2000,A.c\nA.b,5":                   ":1: the weight for GET matches no",
		// Totals.
		"A.b,5\nTotal Result,5":   "A.b=5 ",
		"A.b;5\nGesamtergebnis;5": "A.b=5 ",
		"5,A.b\n5,Grand Total":    "A.b=5 ",
		"A.b,5\ntotalPrice,5":     ":2: the weight for totalPrice matches no",
		"A.b,5\nTotal.run,5":      ":2: the weight for Total.run matches no",
		// Marks in numbers.
		"A.b,\"1,200.50\"\nA.c,1.125": "A.b=1200.5 A.c=1.125 ",
		"A.b;1.200.000\nA.c;1,125":    "A.b=1.2e+06 A.c=1.125 ",
		"A.b;1,20,000\nA.c;1,125":     "A.b=120000 A.c=1125 ",
		"A.b;1,200\nA.c;1.125":        ":1: cannot tell which number",
		"A.b;1 200\nA.c;1,125":        ":2: cannot tell which number",
		"A.b;0,5\nA.c;0.5\nA.d;1.125": ":3: cannot tell which number",
		"A.b;1,200,5":                 ":1: cannot tell which number",
		"A.b;5 7":                     ":1: cannot tell which number",
		// Encodings.
		"A.gr\xf6\xdfe;5\r\n":          "A.größe=5 ",
		"A.caf\xe9|5\nA.gr\xf6\xdfe|7": "A.café=5 A.größe=7 ",
		"A.\xe7\xe0\xea\xe0\xe7;5":     "A.заказ=5 ",
		"A.\x92\x8d\x95\xb6,5":         "A.注文=5 ",
		"A.gr\xf6\xdfe;5\nA.typo;1":    ":2: the weight for A.typo matches no",
	} {
		if got := traffic(t, text); got != want && (want[0] != ':' || !strings.HasPrefix(got, want)) {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}
