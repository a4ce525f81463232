package source

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"

	"elia/internal/testkit/fuzztest"
	"elia/internal/text/textfile"
)

// In the character sets that allow it, each word has a second byte that is a backtick, and ends in one that is a backslash.
var charsets = []struct {
	name, word string
	encoding   encoding.Encoding
}{
	{"big5", "亡許功", traditionalchinese.Big5},
	{"sjis", "ｱチ予定表", japanese.ShiftJIS},
	{"cp932", "①チソ", japanese.ShiftJIS},
	{"gbk", "乣誠", simplifiedchinese.GBK},
	{"gb2312", "订单", simplifiedchinese.GBK},
	{"gb18030", "😀誠", simplifiedchinese.GB18030},
	{"ujis", "予定表", japanese.EUCJP},
	{"euckr", "주문", korean.EUCKR},
	{"cp1251", "заказ", charmap.Windows1251},
}

func TestAScriptIsReadInTheCharacterSetsThatItNames(t *testing.T) {
	// CHARSET stands for the name, WORD for the word in that character set, and UTF8 for the word in UTF-8.
	for _, script := range []string{
		"-- WORD\nSET NAMES CHARSET;\nCREATE TABLE `WORD` (a INT COMMENT 'WORD');\n",
		"set foreign_key_checks = 0; set names 'CHARSET' collate x; DO 'WORD';\r\n",
		"SET CHARACTER SET CHARSET;\nDO 'WORD';",
		"charset CHARSET\nDO 'WORD';",
		"/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;\n/*!40101 SET NAMES CHARSET */;\n-- WORD\n" +
			"/*!40101 SET @saved_cs_client = @@character_set_client */;\n/*!40101 SET character_set_client = utf8mb4 */;\n" +
			"CREATE TABLE `UTF8` (a INT);\n/*!40101 SET character_set_client = @saved_cs_client */;\nLOCK TABLES `WORD` WRITE;\n",
		"SET NAMES utf8mb4;\nDO 'UTF8';\n/*!50003 SET character_set_client  = CHARSET */ ;\nDO 'WORD';\n" +
			"/*!50003 SET character_set_client = @saved_cs_client */ ;\nDO 'UTF8';\n",
	} {
		for _, c := range charsets {
			encoded, err := c.encoding.NewEncoder().String(c.word)
			if err != nil {
				t.Fatal(err)
			}
			data := strings.NewReplacer("CHARSET", c.name, "WORD", encoded, "UTF8", c.word).Replace(script)
			want := strings.NewReplacer("CHARSET", c.name, "WORD", c.word, "UTF8", c.word, "\r", "").Replace(script)
			for _, saved := range []string{data, want} {
				if got, guessed := decodeScript(textfile.Decoder{}, []byte(saved)); got != want || guessed != "" {
					t.Errorf("%s: got %q, guessing %q\nwant %q", c.name, got, guessed, want)
				}
			}
		}
	}
}

// FuzzDecodeScript checks that no character set moves a line or swallows a quote.
func FuzzDecodeScript(f *testing.F) {
	var seeds []string
	for _, c := range charsets {
		word, _ := c.encoding.NewEncoder().String(c.word)
		seeds = append(seeds, "-- \nSET NAMES "+c.name+";\nDO '"+word+"';\nSET character_set_client = utf8;\nDO 'é';\nSET character_set_client = @a;\n")
	}
	fuzztest.Run(f, 10000, seeds, func(t *testing.T, script string) {
		text, _ := decodeScript(textfile.Decoder{}, []byte(script))
		if !utf8.ValidString(text) {
			t.Errorf("%q is not UTF-8", text)
		}
		if strings.ContainsAny(script, "\r\x00") || strings.Contains(script, "\xfe") || strings.Contains(strings.ToUpper(script), "INSERT") {
			return // other line ends, UTF-16 and rows of data are changed on purpose
		}
		for _, sign := range []string{"\n", "'", `"`} {
			if strings.Count(text, sign) != strings.Count(script, sign) {
				t.Errorf("%q has another number of %q", text, sign)
			}
		}
	})
}
