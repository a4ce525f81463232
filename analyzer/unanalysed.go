package analyzer

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/flow"
	"elia/analyzer/internal/java/library"
	"elia/analyzer/internal/java/program"
	"elia/analyzer/internal/mybatis"
	"elia/analyzer/internal/source"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

// unanalysed is what is known of the code that is searched only as text: pages, XML, other languages, and
// Java that does not parse.
type unanalysed struct {
	// units has a transaction that touches everything for each such file that may run SQL.
	units       []unit
	diagnostics []model.Diagnostic
	// calledNames holds the names of the methods that such code seems to call.
	calledNames map[string]bool
	// assignedFields holds the names of the fields that it seems to assign.
	assignedFields map[string]bool
	// adviceNames holds the names of the methods that XML makes advice, and expressionNames those that the
	// expressions of MyBatis call.
	adviceNames, expressionNames map[string]bool
	// wiredNames holds the names of the methods that XML has a container call in any way.
	wiredNames map[string]bool
	// mappedNames holds the simple names of the classes that XML maps to tables.
	mappedNames map[string]bool
	// ejbNames holds the simple names of the classes that a descriptor makes EJBs.
	ejbNames map[string]bool
	// changelogs are the files that list migrations.
	changelogs []source.File
	flow.Resources
	// advised is set if XML declares transactions.
	advised bool
	// exportsRepositories is set if the build has Spring Data REST.
	exportsRepositories bool
	// pages is set if there is a JSP page.
	pages bool
}

var (
	called     = regexp.MustCompile(`(\w+)\s*\(`)
	assigned   = regexp.MustCompile(`\.\s*(\w+)\s*(?:[-+*/|&]?=[^=]|\+\+|--)`)
	property   = regexp.MustCompile(`[$#]\{[^}]*\}|\bproperty\s*=\s*"[^"]*"`)
	word       = regexp.MustCompile(`[A-Za-z]\w*`)
	scriptlet  = regexp.MustCompile(`(?s)<%--.*?--%>|<%.*?%>|<jsp:(?:scriptlet|expression|declaration)>.*?</jsp:|\$\{.*?\}`)
	xmlComment = regexp.MustCompile(`(?s)<!--.*?-->`)
	advice     = regexp.MustCompile(`<\w+:advice\b|TransactionProxyFactoryBean|TransactionInterceptor|<container-transaction`)
	xmlMethod  = regexp.MustCompile(`(?:[mM]ethod(?:Name)?["']\s+value|[mM]ethod)\s*=\s*["'](\w+)["']`)
	xmlMapping = regexp.MustCompile(`<(?:(?:entity|mapped-superclass|embeddable)\s[^>]*?\bclass|(?:[\w-]*sub)?class\s[^>]*?\bname)\s*=\s*["'](?:[\w.]*[.$])?(\w+)["']`)
	xmlEJB     = regexp.MustCompile(`<ejb-class>\s*(?:[\w.]*[.$])?(\w+)\s*<`)
	xmlAspect  = regexp.MustCompile(`<\w+:(?:before|around|after[-\w]*)\s[^>]*?\bmethod\s*=\s*["'](\w+)`)
	expression = regexp.MustCompile(`\b(?:test|value|collection)\s*=\s*\\?(?:"[^"]*"|'[^']*')|\$\{[^}]*\}`)
	xmlChange  = regexp.MustCompile(`<(?:sql[\s>]|create[A-Z]|add[A-Z]|rename[A-Z]|modifyDataType|customChange)`)
	taglib     = regexp.MustCompile(`<(\w+:)(?:query|update|transaction)\b`)
	jdbcCall   = regexp.MustCompile(`\b(?:prepareStatement|prepareCall|createStatement|setAutoCommit|commit|execute(?:Query|Update|Batch|LargeUpdate))\s*\(|` +
		`(?i:"\s*(?:select\s[^"]*\bfrom|insert\s+into|update\s+\S+\s+set|delete\s+from)\b)|\b(?:JdbcTemplate|EntityManager|QueryRunner|SqlSession)\b`)
)

func readUnanalysed(tree *source.Tree, schemaNamed bool) (*unanalysed, error) {
	pages, pagesErr := tree.Files(source.JSP)
	xml, xmlErr := tree.Files(source.XML)
	foreign, foreignErr := tree.Files(source.OtherLanguage)
	builds, buildsErr := tree.Files(source.GradleBuild)
	settings, settingsErr := tree.Files(source.SpringYAML)
	changelogs, changelogsErr := tree.Files(source.Changelog)
	properties, err := tree.Properties()
	if err := cmp.Or(pagesErr, xmlErr, foreignErr, buildsErr, settingsErr, changelogsErr, err); err != nil {
		return nil, err
	}
	o := &unanalysed{
		calledNames: map[string]bool{}, assignedFields: map[string]bool{}, adviceNames: map[string]bool{}, wiredNames: map[string]bool{},
		expressionNames: map[string]bool{}, mappedNames: map[string]bool{}, ejbNames: map[string]bool{}, changelogs: changelogs,
		Resources: flow.Resources{Mappers: mybatis.Read(xml), Properties: properties},
	}
	o.Mappers.ReadSettings(settings)
	o.advised = slices.ContainsFunc(xml, func(file source.File) bool { return advice.MatchString(xmlComment.ReplaceAllString(file.Text, "")) })
	o.exportsRepositories = slices.ContainsFunc(slices.Concat(xml, builds), func(file source.File) bool { return strings.Contains(file.Text, "-data-rest") })
	for _, file := range xml {
		addMatches(o.adviceNames, xmlAspect, file.Text)
		addMatches(o.wiredNames, xmlMethod, file.Text)
		addMatches(o.ejbNames, xmlEJB, file.Text)
		if strings.Contains(file.Text, "<entity-mappings") || strings.Contains(file.Text, "<hibernate-mapping") {
			addMatches(o.mappedNames, xmlMapping, file.Text)
		}
		if strings.Contains(file.Text, "<mapper") {
			o.noteExpressions(file.Text)
		}
		if !strings.Contains(file.Text, "<databaseChangeLog") {
			continue
		}
		o.changelogs = append(o.changelogs, file)
		if at := xmlChange.FindStringIndex(file.Text); at != nil && !schemaNamed {
			o.add(file.Path, lineOf(file.Text, at[0]), model.UnparsedSchema, "a Liquibase change in XML is not read, so name a dump of the schema with --schema")
		}
	}
	for _, file := range pages {
		o.page(file)
	}
	for _, file := range foreign {
		o.noteNames(file.Text)
		if at := jdbcCall.FindStringIndex(file.Text); at != nil {
			o.add(file.Path, lineOf(file.Text, at[0]), model.UnsupportedAPI, "SQL in other languages than Java is not analysed")
		}
	}
	return o, nil
}

// page notes the accessors and methods that a JSP page may call, and the first place where it may run SQL.
func (o *unanalysed) page(file source.File) {
	o.pages = true
	for _, name := range word.FindAllString(strings.Join(property.FindAllString(file.Text, -1), " "), -1) {
		for _, prefix := range []string{"get", "is", "set"} {
			o.calledNames[prefix+strings.ToUpper(name[:1])+name[1:]] = true
		}
	}
	first := taglib.FindStringIndex(file.Text)
	if !strings.Contains(file.Text, "sql") {
		first = nil // some other library's tag
	}
	for _, at := range scriptlet.FindAllStringIndex(file.Text, -1) {
		code := file.Text[at[0]:at[1]]
		if strings.HasPrefix(code, "<%--") {
			continue
		}
		o.noteNames(code)
		if use := jdbcCall.FindStringIndex(code); use != nil && first == nil {
			first = []int{at[0] + use[0]}
		}
	}
	if first != nil {
		o.add(file.Path, lineOf(file.Text, first[0]), model.UnsupportedAPI, "SQL in a JSP page is not analysed")
	}
}

// addUnparsed accounts for the Java files with syntax errors.
func (o *unanalysed) addUnparsed(p *program.Program) {
	for _, file := range p.Files {
		if file.ErrorLine == 0 {
			continue
		}
		o.noteNames(file.Text)
		if library.MayHoldSQL(file.Text) {
			o.add(file.Path, file.ErrorLine, model.UnparsedJava, "the file does not parse here, and may hold SQL")
			continue
		}
		o.diagnostics = append(o.diagnostics, model.Diagnostic{
			Severity: model.Warning, Code: model.UnparsedJava, Position: model.Position{File: file.Path, Line: file.ErrorLine},
			Message: "the file does not parse here; it shows no sign of SQL, and what it computes counts as unknown",
		})
	}
}

// addMatches adds to some names the first group of each match of a pattern.
func addMatches(names map[string]bool, pattern *regexp.Regexp, text string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		names[match[1]] = true
	}
}

// noteNames records the methods that some code seems to call, and the fields that it seems to assign.
func (o *unanalysed) noteNames(code string) {
	addMatches(o.calledNames, called, code)
	addMatches(o.assignedFields, assigned, code)
}

// noteExpressions records the methods that the dynamic SQL in a text calls.
func (o *unanalysed) noteExpressions(text string) {
	addMatches(o.expressionNames, called, strings.Join(expression.FindAllString(text, -1), " "))
}

// mark marks as injected the fields that the unanalysed code may assign, and the methods and classes that it names.
func (o *unanalysed) mark(p *program.Program) {
	for _, file := range p.Files {
		if strings.Contains(file.Text, "<script>") {
			o.noteExpressions(file.Text)
		}
	}
	for _, m := range p.Methods {
		if m.Kind == program.Ordinary && m.Body != nil {
			m.NamedInXML, m.NamedAsAdvice, m.NamedInMapper = o.wiredNames[m.Name], o.adviceNames[m.Name], o.expressionNames[m.Name]
		}
	}
	for _, class := range p.Classes {
		class.MappedInXML = o.mappedNames[class.Name]
		if o.ejbNames[class.Name] {
			class.Annotations = append(class.Annotations, "Stateless") // every kind of EJB runs in a transaction
		}
		for _, f := range class.Fields {
			f.Injected = f.Injected || !f.Final && o.assignedFields[f.Name]
		}
	}
}

// add makes a file a transaction that touches everything, with a diagnostic at the line.
func (o *unanalysed) add(path string, line int, code model.Code, cause string) {
	o.addUnit(path, path, model.Position{File: path, Line: line}, sqltext.Obstacle{Code: code, Cause: cause})
}

func (o *unanalysed) addUnit(name, signature string, at model.Position, obstacle sqltext.Obstacle) {
	o.units = append(o.units, unit{
		Transaction: model.Transaction{Method: name, Signature: signature, Position: at},
		executions:  []sqltext.Execution{{Obstacle: obstacle, Position: at}},
	})
}

func lineOf(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }
