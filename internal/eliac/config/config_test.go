package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"elia/analyzer/model"
	"elia/optimizer"
)

// read takes the text as the config in the working directory of the application in "app".
func read(t *testing.T, text string) (*Config, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile(FileName, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(FileName, "app")
}

func TestEveryKey(t *testing.T) {
	got, err := read(t, `servers: 8
schema: &files [db/schema.sql]
filters: *files
exclude: ["app/legacy/**", "**/old/**"]
entries: ["shop.api.*.run"]
weights:
wrappers:
  - {call: new SQLStmt, text: 0}
  - {call: Procedure.getPreparedStatement, sql: 1, values_from: 2}
objective: conflicts
encoding: GBK
collation: utf8mb4_bin
`)
	if err != nil {
		t.Fatal(err)
	}
	at := func(line int) model.Position { return model.Position{File: FileName, Line: line} }
	files := []Path{{filepath.Join("db", "schema.sql"), at(2)}}
	want := &Config{
		Servers: 8, Objective: optimizer.Conflicts, Schema: files, Filters: files,
		Exclude: []string{"legacy/**", "**/old/**"}, Entries: []string{"shop.api.*.run"}, Encoding: "GBK", Collation: "utf8mb4_bin",
		Wrappers: []model.Wrapper{
			{Call: "new SQLStmt", Text: new(0), Position: at(8)},
			{Call: "Procedure.getPreparedStatement", SQL: new(1), ValuesFrom: new(2), Position: at(9)},
		},
	}
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(Config{})); diff != "" {
		t.Error(diff)
	}
}

func TestEmptyConfigs(t *testing.T) {
	for _, text := range []string{"", "# nothing yet\n", "---\n", "{}", "\uFEFF\r\n"} {
		if c, err := read(t, text); err != nil || c.Servers != 0 {
			t.Errorf("%q: got %v, %v", text, c, err)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"\nserver: 4":                   "2: unknown key \"server\"\nDid you mean servers?",
		"servers: 4\nservers: 5":        "2: servers was already given on line 1",
		"servers: four":                 `1: servers must be a whole number, 1 or more, but is "four"`,
		"servers: 2.5":                  "1: servers must be a whole number",
		"servers: 0":                    "1: servers must be a whole number",
		"schema: a.sql":                 "1: schema must be a list",
		"schema: [[a]]":                 "1: an item of schema must be text, but is a list",
		"- servers":                     "1: the file must be a mapping, but is a list",
		"entries: [*.run]":              "1: not valid YAML",
		"servers: 2\n---\nservers: 3":   "2: a second YAML document",
		"objective: speed":              "1: unknown objective \"speed\"\nUse one of share, conflicts.",
		"weights:\n  A.b: -1":           "2: A.b must be a number from 0",
		"weights:\n  A.b: .NaN":         "2: A.b must be a number from 0",
		"weights:\n  A.b: .inf":         "2: A.b must be a number from 0",
		"weights:\n  A.b:":              "2: A.b must be a number from 0",
		"weights:\n  A.b: 1\n  A.b: 2":  "3: A.b was already given on line 2",
		"wrappers: [{sql: 0}]":          `1: an item of wrappers lacks the key "call"`,
		"wrappers: [{call: A.b}]":       "1: the model of A.b needs exactly one of text and sql",
		"wrappers: [{call: b, sql: 0}]": "1: cannot tell which call b is",
		"wrappers: [{call: A.b, sql: 1, values_from: 1}]": "1: values_from of A.b must name",
	} {
		if _, err := read(t, text); err == nil || !strings.HasPrefix(err.Error(), FileName+":"+want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

var shop = []*model.Transaction{
	{Name: "Shop.add(int)", Method: "Shop.add", Signature: "shop.Shop.add(int)"},
	{Name: "Shop.add(String)", Method: "Shop.add", Signature: "shop.Shop.add(String)"},
	{Name: "Shop.order", Method: "Shop.order", Signature: "shop.Shop.order()"},
}

func weights(t *testing.T, mapping string) (map[*model.Transaction]float64, error) {
	t.Helper()
	c, err := read(t, "weights:\n  "+mapping)
	if err != nil {
		t.Fatal(err)
	}
	return c.Weights(shop)
}

func TestTheMostSpecificWeightWins(t *testing.T) {
	got, err := weights(t, `{"Shop.add(int)": 0.5, shop.Shop.add: 2, Shop.add: 3, "shop.Shop.*": 4, "*": 5}`)
	if err != nil || got[shop[0]] != 0.5 || got[shop[1]] != 2 || got[shop[2]] != 4 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestUnusableWeights(t *testing.T) {
	for mapping, want := range map[string]string{
		"Shop.oder: 2": "the weight for Shop.oder matches no transaction\nDid you mean Shop.order?",
		"order: 2":     "the weight for order matches no transaction\nDid you mean Shop.order?",
		"Bank.pay: 2":  "the weight for Bank.pay matches no transaction\nCorrect the name",
		"Shop.*: 0":    "every transaction has the weight 0",
	} {
		if _, err := weights(t, mapping); err == nil || !strings.HasPrefix(err.Error(), FileName+":2: "+want) {
			t.Errorf("%s: got %v", mapping, err)
		}
	}
}
