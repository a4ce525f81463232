package config

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"elia/analyzer/model"
	"elia/internal/testkit/fuzztest"
)

func checkWeights(t *testing.T, weights []weight) {
	t.Helper()
	for _, w := range weights {
		if w.value < 0 || math.IsNaN(w.value) || math.IsInf(w.value, 0) || w.pattern == "" {
			t.Errorf("the weight %+v was accepted", w)
		}
	}
}

// FuzzRead checks that a config is refused with its place, or else has only values that the analysis can use.
func FuzzRead(f *testing.F) {
	seeds := []string{
		"servers: 8\nschema: &files [db/schema.sql]\nfilters: *files\nexclude:\n  - \"**/old/**\"\nobjective: conflicts\nencoding: GBK\n",
		"weights:\n  A.b: 1.5e3\n  \"A.*\": 0\nentries: [A.b]\n", "weights: traffic.csv\n",
		"wrappers:\n  - {call: new S, text: 0}\n  - call: P.get\n    sql: 1\n    values_from: 2\n",
		"models:\n  - {call: a.Log.*, effect: reads}\n  - {call: a.Pool.get, returns: java.sql.Connection}\n",
	}
	fuzztest.Run(f, 1500, seeds, func(t *testing.T, text string) {
		c, err := read(t, text)
		if err != nil {
			if refusal, ok := errors.AsType[*model.InputError](err); !ok || refusal.Position.Line < 1 || refusal.Remedy == "" {
				t.Errorf("the error has no line or no remedy: %v", err)
			}
			return
		}
		checkWeights(t, c.weights)
		for _, w := range c.Wrappers {
			hasSQL := w.Text != nil || w.SQL != nil
			if w.Text != nil && w.SQL != nil || hasSQL && w.Effect != "" || !hasSQL && w.Effect == "" && w.Returns == "" {
				t.Errorf("the model %+v was accepted", w)
			}
		}
	})
}

// FuzzTraffic checks that the weights of any file are usable, and are the same when they are written plainly.
func FuzzTraffic(f *testing.F) {
	seeds := []string{
		"\uFEFFTransaction,Count\r\n\"A.b\",\"1,200\"\r\nA.c,7,\"a \"\"long\"\"\nremark\"\r\n,\r\n",
		"sep=;\nWeek 3;;\nName;Anzahl;\nA.b(int, long);1.200;\nA.c;7,5;\nSumme;1.207,5;\n", "1.2E+03\tA.b\n7\tA.größe\n", "| A.b | 1\u00a0200 |\n| A.c | 3 |\n",
	}
	var transactions []*model.Transaction
	for _, signature := range []string{"A.b(int,long)", "A.c()", "A.größe()"} {
		name, _, _ := strings.Cut(signature, "(")
		transactions = append(transactions, &model.Transaction{Name: name, Method: name, Signature: signature})
	}
	path := filepath.Join(f.TempDir(), "t.csv")
	fuzztest.Run(f, 1000, seeds, func(t *testing.T, text string) {
		weightsOf := func(text string) ([]weight, error) {
			if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			var c Config
			if err := c.ReadTraffic(path, ""); err != nil {
				return nil, err
			}
			return c.traffic.weights(transactions)
		}
		plainly := func(weights []weight) (text string) {
			for _, w := range weights {
				text += fmt.Sprintf("%s\t%s\n", w.pattern, strconv.FormatFloat(w.value, 'E', -1, 64))
			}
			return text
		}
		weights, err := weightsOf(text)
		if err != nil {
			if _, ok := errors.AsType[*model.InputError](err); !ok {
				t.Errorf("the error is a %T", err)
			}
			return
		}
		checkWeights(t, weights)
		if again, err := weightsOf(plainly(weights)); err != nil || plainly(again) != plainly(weights) {
			t.Errorf("%q is read back as %q: %v", plainly(weights), plainly(again), err)
		}
	})
}
