package gateway

import (
	"strings"
	"testing"

	"elia/internal/testkit/fuzztest"
	"elia/runtime"
)

// FuzzStatements gives any text to the readers that need no database.
func FuzzStatements(f *testing.F) {
	seeds := []string{
		"SELECT elia_begin('a', -1.50, 2e-3, 0x0A, X'31', b'1', _binary 'x', UNHEX(0031), NULL, N'n')",
		"SELECT @@session.autocommit, ROW_COUNT ( ), @@`identity`, @a, LAST_INSERT_ID(1) LIMIT 1, 2",
		"/*!40101 SET @@tx_isolation := 'a', /* b */ NAMES utf8 */ /*M!100100 , c = 1 */; -- d",
	}
	fuzztest.Run(f, 5000, seeds, func(t *testing.T, text string) {
		s := newSession(&Gateway{ctx: t.Context(), database: databaseFacts{databaseVersion: databaseVersion{true, 101100}}})
		defer s.cancel()
		st := classify(s.gateway.database.expandComments(text))
		_ = explainMisspelling(text, unsupported.errorf("refused"))
		if a := parseAssignment(text); !strings.HasSuffix(text, a.value) {
			t.Errorf("the value %q is not the end of the text", a.value)
		}
		if substituted, names := s.substitute(st.text, st.mentions); names != nil && !strings.Contains(st.text, "COALESCE") && names.Replace(substituted) != st.text {
			t.Errorf("%q does not turn back into the text", substituted)
		}
		if st.kind != gatewayCall {
			return
		}
		arguments, _ := callArguments(command{statement: st})
		for _, a := range arguments {
			for _, routing := range []runtime.Routing{runtime.ByInteger, runtime.ByText, runtime.ByBytes} {
				if value, err := s.keyText(a, routing); err == nil && (value == nil) != (a.data == nil) {
					t.Errorf("%q became the key %q, and only one of them is NULL", a.data, value)
				}
			}
		}
	})
}
