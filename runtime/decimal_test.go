package runtime_test

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"elia/runtime"
)

func TestDecimal(t *testing.T) {
	for want, texts := range map[runtime.Key][]string{
		runtime.Int(5): {
			"5", "05", " \t+5", "5 ", "5.", "5.0", "5e0", ".5E1", "50e-1", "4.5", "5.49", "5abc", "5e", "5e+", "5.0.9",
			strings.Repeat("0", 100) + "5", "0." + strings.Repeat("0", 99) + "5e100",
		},
		runtime.Int(-5):              {"-5", "-4.5", "-0.5e+1"},
		runtime.Int(0):               {"", "abc", "-", "-0", "-0.4", "--5", "- 5", "0x5", "e5", "５", "0e999", "5e-99999999999999999999"},
		runtime.Int(math.MinInt64):   {"-9223372036854775808", "-9223372036854775809", "-1e30"},
		runtime.Uint(math.MaxUint64): {"18446744073709551615.5", "18446744073709551616", "1e99999999999999999999"},
	} {
		for _, text := range texts {
			if got := runtime.Decimal(text); got != want {
				t.Errorf("Decimal(%q) = %v, want %v", text, got, want)
			}
		}
	}
}

func TestDecimalRoundsAsExactArithmeticDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		text := fmt.Sprintf("%d.%03de%d", random.Int64N(2e9)-1e9, random.IntN(1000), random.IntN(21)-11)
		exact, _ := new(big.Rat).SetString(text)
		want, _ := new(big.Int).SetString(exact.FloatString(0), 10) // rounds half away from zero
		if got := runtime.Decimal(text); got != runtime.Int(want.Int64()) {
			t.Fatalf("Decimal(%q) = %v, want %d", text, got, want)
		}
	}
}
