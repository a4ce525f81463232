package mybatis

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"elia/analyzer/internal/source"
	"elia/analyzer/model"
)

func read(texts ...string) *Mappers {
	var files []source.File
	for i, text := range texts {
		files = append(files, source.File{Path: fmt.Sprint(i, ".xml"), Kind: source.XML, Text: text})
	}
	return Read(files)
}

func mapper(namespace, body string) string {
	return `<?xml version="1.0" encoding="GBK"?><mapper namespace="` + namespace + `">` + body + `</mapper>`
}

// show spells each variant, and an obstacle as "!".
func show(statements ...Statement) []string {
	var all []string
	for _, s := range statements {
		if s.Obstacle != "" {
			all = append(all, "!")
		}
		for _, variant := range s.Variants {
			var b strings.Builder
			for _, p := range variant {
				b.WriteString([]string{Literal: p.Text, Bound: "#" + p.Property, Pasted: "${" + p.Property + "}", UnknownValue: "?", List: "…"}[p.Kind])
			}
			all = append(all, b.String())
		}
	}
	return all
}

// eight repeats a text with § as 0 to 7. That many tests are too many to enumerate.
func eight(text string) string {
	var all string
	for n := range 8 {
		all += strings.ReplaceAll(text, "§", fmt.Sprint(n))
	}
	return all
}

const each = `<foreach collection="xs" item="x" `

var scripts = map[string]struct {
	body string
	want []string
}{
	"placeholders":             {`A #{ a.b ,jdbcType=INT} #{c:INT} #{d,typeHandler=H} '%${e}%' ${f + 1} #{g[${i}]} ?`, []string{"A #a.b #c ? '%${e}%' ${(computed)} ? ?"}},
	"comments":                 {"A <!-- x --> b <![CDATA[<]]>= 'x  -- y' -- it's #{c}\n /* ' */ d # e", []string{"A b <= 'x  -- y' d"}},
	"comment to the next line": {"A <if test='a'>a -- x</if>\n b", []string{"A a b", "A b"}},
	"comment after a trim":     {"A <where>a -- x\n</where> b", []string{"!"}},
	"value in quotes":          {`A '%#{a}%' #{b}`, []string{"A '%?%' ?"}},
	"value in a comment":       {`A /* #{a} */ #{b}`, []string{"A ?"}},
	"comment before CRLF":      {"A --&#13;\n b", []string{"A b"}},
	"open comment":             {`A -- <if test="a">b</if>`, []string{"!"}},
	"open quote":               {`A '<if test="a">b</if>'`, []string{"!"}},
	"where":                    {`A <where><if test="a">and a</if><if test="b">OR b</if></where>`, []string{"A WHERE a OR b", "A WHERE a", "A WHERE b", "A"}},
	"same test":                {`<if test="a!=null">a</if> b <if test="a != null">c</if><if test="a == null">d</if>`, []string{"a b c", "b d"}},
	"choose":                   {`A <choose><when test="a">a</when><when test="b">b</when><otherwise>c</otherwise></choose>`, []string{"A a", "A b", "A c"}},
	"empty set":                {`UPDATE t <set><if test="a">a = #{a},</if></set> WHERE k`, []string{"UPDATE t SET a = #a WHERE k"}},
	"bind":                     {`A #{a} #{b} <bind name="a" value="b + 1"/> #{a.c}`, []string{"A ? #b ?"}},
	"rebound test":             {`A <if test="a">a</if><bind name="a" value="!a"/><if test="a">b</if>`, []string{"A a b", "A a", "A b", "A"}},
	"list":                     {`A IN ` + each + `open="(" separator="," close=")">#{x}</foreach>`, []string{"A IN ( … )"}},
	"bare list":                {`A IN (` + each + `separator=",">#{x.id}</foreach>)`, []string{"A IN ( … )"}},
	"empty list":               {`A WHERE a ` + each + `open="AND b IN (" separator="," close=")">#{x}</foreach>`, []string{"A WHERE a AND b IN ( … )", "A WHERE a"}},
	"rows":                     {`INSERT t VALUES ` + each + `separator=",">(#{k}, #{x})</foreach>`, []string{"INSERT t VALUES (#k, ?) , (#k, ?)"}},
	"or chain":                 {`A WHERE a AND ` + each + `separator="or">b = #{x}</foreach> AND c`, []string{"A WHERE a AND b = ? or b = ? or b = ? AND c"}},
	"statements":               {each + `separator=";">A #{x}</foreach>`, []string{"A ?"}},
	"arithmetic":               {`A = 1 ` + each + `>+ 1</foreach>`, []string{"!"}},
	"ran in part":              {`A; B WHERE <if test="a">a</if>`, []string{"A; B WHERE a", "A; B WHERE"}},
	"include":                  {`A <include refid="b.from"><property name="t" value="u"/></include>`, []string{"A FROM u ${other} z"}},
	"cycle":                    {`A <include refid="b.cycle"/>`, []string{"!"}},
	"no fragment":              {`A <include refid="none"/>`, []string{"!"}},
	"unknown tag":              {`A <when test="a">b</when>`, []string{"!"}},
	"many conjuncts": {
		`A <where>` + eight(`<if test="a§">AND a§ = #{a}</if>`) + ` AND k = #{k}</where><if test="o">ORDER BY o</if>`,
		[]string{"A WHERE " + eight("(a§ = #a OR TRUE) AND ") + "k = #k ORDER BY o", "A WHERE " + eight("(a§ = #a OR TRUE) AND ") + "k = #k"},
	},
	"many under not":    {`A WHERE NOT (k ` + eight(`<if test="a§">AND a§</if>`) + `)`, []string{"!"}},
	"many with or":      {`A WHERE k ` + eight(`<if test="a§">AND a§ OR b</if>`), []string{"!"}},
	"many in a frame":   {`A <trim prefix="WHERE k = 1 AND" prefixOverrides="AND">` + eight(`<if test="a§">AND a§</if>`) + `</trim>`, []string{"!"}},
	"many half phrases": {`A WHERE k ` + eight(`<if test="a§">AND a§</if> = 1 `), []string{"!"}},
	"many assignments": {
		`UPDATE t <set>` + eight(`<if test="a§">a§ = #{a},</if>`) + `<if test="b">b = c + 1,</if></set> WHERE k = #{k}`,
		[]string{"UPDATE t SET " + eight("a§ = ?, ") + "b = COALESCE(?, c + 1) WHERE k = #k"},
	},
	"many columns": {
		`INSERT INTO t <trim prefix="(" suffix=")" suffixOverrides=",">k,` + eight(`<if test="a§">a§,</if>`) +
			`</trim><trim prefix="values (" suffix=")" suffixOverrides=",">#{k},` + eight(`<if test="a§">#{a},</if>`) + `</trim>`,
		[]string{"INSERT INTO t ( k" + eight(", a§") + " ) values ( #k" + eight(", ?") + " )"},
	},
	"many shifting columns": {
		`INSERT INTO t (j,` + eight(`<if test="a§">a§,</if>m§,`) + `k) VALUES (#{j},` + eight(`<if test="b§">#{a},</if>#{m},`) + `#{k})`,
		[]string{"INSERT INTO t (j, " + strings.TrimSpace(eight("a§, m§, ")) + "k) VALUES (#j, " + strings.Repeat("?, ", 15) + "#m,#k)"},
	},
	"tests differ": {`INSERT t (<if test="a">a,</if>k) VALUES (<if test="b">#{a},</if>#{k})`, []string{"INSERT t ( a, k) VALUES ( #a, #k)", "INSERT t ( k) VALUES ( #k)"}},
	"row from a list": {
		`INSERT t (a, b, c <if test="d">, d</if>) VALUES (#{a}, ` + each + `separator=",">#{x}</foreach>)`,
		[]string{"INSERT t (a, b, c , d ) VALUES (#a, ? , ? )", "INSERT t (a, b, c ) VALUES (#a, ? , ? )"},
	},
	"many defaults": {
		`INSERT t VALUES (` + eight(`<if test="a§ != null">#{a},</if> <if test="a§ == null">DEFAULT,</if>`) + `#{k})`,
		[]string{"INSERT t VALUES ( " + eight("?, ") + "#k)"},
	},
	"opens a case": {`UPDATE t SET a = ` + each + `open="CASE k" close="END">WHEN 1 THEN 2</foreach> WHERE k`, []string{"UPDATE t SET a = CASE k" + strings.Repeat(" WHEN 1 THEN 2", 3) + " END WHERE k"}},
	"many cases": {
		`UPDATE t <set>` + eight(`<trim prefix="a§ = CASE" suffix="END,">`+each+`><if test="x.a">WHEN a THEN b</if></foreach></trim>`) + `k = k</set>`,
		[]string{"UPDATE t SET " + eight("a§ = COALESCE(?, COALESCE(?, CASE"+strings.Repeat(" WHEN a THEN b", 3)+" END)), ") + "k = k", "UPDATE t SET k = k"},
	},
	"fault only with a frame": {
		`A <if test="k">WHERE k</if> <where>` + eight(`<if test="a§">AND a§</if>`) + `</where>`, []string{"!"},
	},
	"no connective":          {`A WHERE <if test="a">a = #{a}</if><if test="b">b LIKE #{b}</if>`, []string{"A WHERE a = #a", "A WHERE b LIKE #b"}},
	"empty upsert":           {`INSERT t SET a ON DUPLICATE KEY UPDATE <if test="a">a</if>`, []string{"INSERT t SET a ON DUPLICATE KEY UPDATE a"}},
	"one of several":         {`A <if test='a.b() == "X"'>x</if><if test='a.b()=="Y"'>y</if>`, []string{"A x", "A y", "A"}},
	"equal by conversion":    {`A <if test="a == 49">x</if><if test="a == '1'">y</if>`, []string{"A x y", "A x", "A y", "A"}},
	"clause twice":           {`A <if test="a">ORDER BY a</if><if test="b">ORDER BY b</if>`, []string{"A ORDER BY a", "A ORDER BY b", "A"}},
	"no where":               {`SELECT a FROM t <if test="a">WHERE a</if><if test="b">AND b</if>`, []string{"SELECT a FROM t WHERE a AND b", "SELECT a FROM t WHERE a", "SELECT a FROM t"}},
	"not empty":              {`A <if test="xs != null and xs.size() > 0">b ` + each + `open="IN (" separator="," close=")">#{x}</foreach></if>`, []string{"A b IN ( … )", "A"}},
	"perhaps empty":          {`A <if test="a or b and xs.size() > 0">b ` + each + `open="IN (" separator="," close=")">#{x}</foreach></if>`, []string{"A b IN ( … )", "A b", "A"}},
	"only one item works":    {`A ` + each + `separator="OR">WHERE a</foreach>`, []string{"A WHERE a OR WHERE a OR WHERE a", "A"}},
	"other database":         {`A <choose><when test="_databaseId == 'oracle'">'</when><when test="_databaseId == 'mysql'">m</when></choose>`, []string{"A m", "A"}},
	"change in a when":       {`A <choose><when test="a = 1">#{a}</when></choose>`, []string{"!"}},
	"include in a choose":    {`A <choose><include refid="b.z"/></choose>`, []string{"!"}},
	"statements with an end": {each + `separator=";" close=";">A #{x}</foreach>`, []string{"A ? ;"}},
}

var fragments = mapper("b", `<sql id="from">FROM ${t} ${other} <include refid="z"/></sql><sql id="z">z</sql>
	<sql id="cycle"><include refid="b.cycle"/><include refid="b.cycle"/></sql>`)

func TestScripts(t *testing.T) {
	for name, c := range scripts {
		m := read(mapper("a", `<select id="s">`+c.body+`</select>`), fragments)
		if diff := cmp.Diff(c.want, show(m.Statements("a", "s")...)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if diff := cmp.Diff(c.want, show(m.Annotation("a", "<script>"+c.body+"</script>", model.Position{}))); diff != "" {
			t.Errorf("%s in an annotation: %s", name, diff)
		}
	}
}

func TestPlainAnnotationIsNoXML(t *testing.T) {
	at := model.Position{File: "M.java", Line: 3}
	s := read().Annotation("a", "A < #{b} &amp; #{c, mode=OUT}", at)
	if !slices.Equal(show(s), []string{"A < #b &amp; ?"}) || s.Position != at || !slices.Equal(s.KeyProperties, []string{"c"}) {
		t.Errorf("got %+v", s)
	}
}

func TestSelectKeyReplacesItsProperty(t *testing.T) {
	got := read(mapper("a.B$C", `<insert id="s">
		<selectKey keyProperty="id" order="BEFORE">K #{id}</selectKey> I #{o.id} #{n}</insert>`)).Statements("a.B.C", "s")
	if !slices.Equal(show(got...), []string{"K #id", "I ? #n"}) || !slices.Equal(got[1].KeyProperties, []string{"id"}) || got[0].Position.Line != 2 {
		t.Errorf("got %+v", got)
	}
}

func TestNestedSelects(t *testing.T) {
	m := read(mapper("a", `<select id="s" resultMap="r">S #{id}</select><resultMap id="r" extends="b.r"/>`),
		mapper("b", `<resultMap id="r"><collection select="n"/><association select="a.s"/><association select="gone"/></resultMap>
			<select id="n" databaseId="x">X #{id}</select><select id="n" databaseId="y" resultMap="r">Y ${id}</select>`))
	if diff := cmp.Diff([]string{"S #id", "X ?", "Y ${(computed)}", "S ?", "!"}, show(m.Statements("a", "s")...)); diff != "" {
		t.Error(diff)
	}
}

func TestStatementForThisDatabase(t *testing.T) {
	m := read(mapper("a", `<select id="s" databaseId="Oracle">O</select><select id="s" databaseId="main">M</select><select id="s">D</select>
		<select id="only" databaseId="h2">H</select>`))
	if diff := cmp.Diff([]string{"M", "D", "H"}, show(slices.Concat(m.Statements("a", "s"), m.Statements("", "only"))...)); diff != "" {
		t.Error(diff)
	}
}

func TestFiles(t *testing.T) {
	m := read(mapper("ok", ""), mapper("cut", "\n<select id='s'>a < b</select>"), `<project><mapper namespace="ant"/></project>`,
		`<!DOCTYPE mapper [<!ENTITY e SYSTEM "e.txt">]><mapper namespace="entity"><select id="s">&e;</select></mapper>`)
	if !m.Has("ok") || !m.Has("cut") || m.Has("ant") || m.Statements("ok", "s") != nil {
		t.Errorf("namespaces: %v", m.namespaces)
	}
	for namespace, line := range map[string]int{"cut": 2, "entity": 1} {
		if got := m.Statements(namespace, "s"); len(got) != 1 || got[0].Obstacle == "" || got[0].Position.Line != line {
			t.Errorf("%s: got %+v", namespace, got)
		}
	}
}
