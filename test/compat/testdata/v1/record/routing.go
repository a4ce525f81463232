package main

import (
	"crypto/sha256"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"elia/runtime"
)

var serverCounts = []int{1, 2, 3, 4, 5, 7, 8, 12, 16, 100, 1000003, math.MaxInt32}

func recordRouting() {
	var out strings.Builder
	fmt.Fprintf(&out, "servers\t\t%s\n", strings.Trim(fmt.Sprint(serverCounts), "[]"))
	vector := func(constructor, value string, key runtime.Key) {
		var servers []runtime.Server
		for _, n := range serverCounts {
			servers = append(servers, key.Server(n))
		}
		fmt.Fprintf(&out, "%s\t%+q\t%s\n", constructor, value, strings.Trim(fmt.Sprint(servers), "[]"))
	}
	vector("Null", "", runtime.Null())
	for _, n := range []int64{0, 1, 2, 5, -1, -2, -3, -840, 1000003, math.MaxInt32, math.MinInt32, 1 << 32, 1<<53 + 1, math.MaxInt64, math.MinInt64, math.MinInt64 + 1} {
		vector("Int", strconv.FormatInt(n, 10), runtime.Int(n))
	}
	for _, n := range []uint64{0, 1, 5, math.MaxUint32, math.MaxInt64, 1 << 63, 1<<63 + 1, math.MaxUint64 - 1, math.MaxUint64} {
		vector("Uint", strconv.FormatUint(n, 10), runtime.Uint(n))
	}
	for _, s := range []string{
		"", "5", "05", " +5", "\t\n\v\f\r5", "5 ", "-5", "-0", "4.4", "4.5", "-4.5", "-0.4", ".5", "5.", "0.49999999999999999999",
		"50e-1", "5E2", "5e+2", "1.25e1", "5e", "5abc", "abc", "null", "0x10", "1,000", "--5", "\uff15", "9007199254740993",
		"9223372036854775807", "9223372036854775808", "-9223372036854775808", "-9223372036854775809",
		"18446744073709551615", "18446744073709551615.5", "18446744073709551616", "1e30", "-1e30", "1e-30", "0e99999999999999999999",
	} {
		vector("Decimal", s, runtime.Decimal(s))
	}
	for _, s := range []string{
		"", " ", "a", "A", "a ", " a", "ab", "ba", "Bob", "BOB", "b o b", "cart", "Carts", "user@example.com", "12345", "null",
		"550e8400-e29b-41d4-a716-446655440000", "Eliá", "Elia\u0301", "Müller", "Myller", "Straße", "Strasse", "Æon", "œuvre", "ﬃ", "İı",
		"Ελιά", "ΟΔΌΣ", "Привет", "שלום", "مرحبا", "\ufdfa", "สวัสดี", "用户", "カナ", "ｶﾅ", "かな", "한글", "\u1112\u1161\u11ab\u1100\u1173\u11af",
		"Ａ", "𝐀", "a😀b", "𠀀", "a\x00b", "a\tb", "a\u200bb", "a\ufffdb", "a\xffb", "a\xc3", "\xed\xa0\x80", strings.Repeat("long ", 60),
	} {
		vector("Text", s, runtime.Text(s))
		vector("UnicodeText", s, runtime.UnicodeText(s))
	}
	for _, s := range []string{"", "\x00", "a", "A", "a ", "a\x00\x00", "\x00a", "a\x00b", "Bob", "Eliá", "\xff", "\x80\x81\xfe\xff", strings.Repeat("\x01\xf0", 40)} {
		vector("Bytes", s, runtime.Bytes([]byte(s)))
	}
	keep("routing/vectors.tsv", []byte(out.String()))

	type digest struct {
		Constructor string
		First, Last rune
		SHA256      string
	}
	var digests []digest
	for i, key := range []func(string) runtime.Key{runtime.Text, runtime.UnicodeText} {
		for first := rune(0); first <= unicode.MaxRune; {
			last := first + 0xFFF
			if first > 0xFFFF {
				last = first + 0xFFFF
			}
			hash := sha256.New()
			for r := first; r <= last; r++ {
				fmt.Fprintln(hash, key(string(r)).Server(math.MaxInt32))
			}
			digests = append(digests, digest{[]string{"Text", "UnicodeText"}[i], first, last, fmt.Sprintf("%x", hash.Sum(nil))})
			first = last + 1
		}
	}
	keepList("routing/characters.json", digests)
}
