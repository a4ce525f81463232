package metamorphic

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

// vocabulary has the names to rename to. Where it runs out, names are made up.
type vocabulary struct{ variables, methods, classes []string }

var (
	neutral = vocabulary{}
	// misleading has names that look harmless, or like those of a library that the analysis knows.
	misleading = vocabulary{
		variables: strings.Fields(`log logger LOG LOGGER out err connection conn con stmt statement rs sql query jdbcTemplate
			mapper session request response dataSource entityManager repository cache message test mock ignored`),
		methods: strings.Fields(`closeQuietly close release setX setValue setString setInt getX getName getConnection getParameter
			isValid log debug info warn trace print println printStackTrace toText toStringValue asString equalsAny hashOf
			format append valueOf size isEmpty contains checkNotNull requireNonNull assertValid validate commit rollback
			execute executeQuery update query prepareStatement testSave setUp tearDown`),
		classes: strings.Fields(`Connection Statement PreparedStatement ResultSet DataSource JdbcTemplate QueryRunner SqlSession
			EntityManager Mapper UserMapper Repository UserRepository Test AppTest TestUtils MockDao Logger Log LogFactory
			StringUtils DbUtils IOUtils Assert Objects Optional List Map HttpSession HttpServletRequest NotFoundException`),
	}
	// packagePrefixes are put before the application's packages.
	packagePrefixes = strings.Fields(`p1 com.example.shop test tests build target out bin util.logging
		org.springframework.samples org.apache.shop org.mybatis.shop javax.shop`)
	// libraryPackages replace those of unknown libraries.
	libraryPackages = strings.Fields("net.vendor net.vendor.logging net.vendor.util net.vendor.jdbc net.vendor.commons.lang net.vendor.test")
)

var (
	word = regexp.MustCompile(`[\pL_][\pL\pN_]*`)
	// unknownLibrary matches the packages that the cases use for libraries which do not exist, and those of real ones
	// that know nothing of databases. A copy of such a library under other names must be treated with as much caution.
	unknownLibrary = regexp.MustCompile(`^((com|org)\.(acme|example)|org\.apache\.commons\.beanutils|com\.google\.gson|ma\.glasnost\.orika)\b`)
	// pointcut matches the text with which an aspect picks classes and methods by patterns of their names.
	pointcut = regexp.MustCompile(`\b(execution|within|bean)\(`)
	// weights matches that part of a config, which names transactions but plays no part in the analysis.
	weights  = regexp.MustCompile(`(?m)^weights:.*(\n([ #].*)?)*|#.*`)
	accessor = regexp.MustCompile(`^(?:get|set|is)(\p{Lu}.*)`)
)

// objectMethods are those that the platform calls by name, or gives to a class or an enum.
var objectMethods = strings.Fields(`main toString equals hashCode clone finalize getClass values valueOf name ordinal compareTo
	readObject writeObject readResolve writeReplace beforeMarshal afterMarshal beforeUnmarshal afterUnmarshal`)

// texts returns all text in which a framework could find a name: strings, and the files that are not rewritten.
func (x *index) texts() string {
	var all strings.Builder
	for _, name := range slices.Sorted(maps.Keys(x.opaque)) {
		text := x.opaque[name]
		if name == configFile {
			text = weights.ReplaceAllString(text, "")
		}
		all.WriteString(path.Base(name) + "\n" + text + "\n")
	}
	for _, n := range x.nodes {
		if n.is("string_literal") {
			all.WriteString(n.text() + "\n")
		}
		if slices.Contains(n.annotations(), "Cleanup") {
			all.WriteString("close\n") // Lombok calls that method by default.
		}
	}
	return all.String()
}

// mentions holds words in the form in which frameworks match them, where user_id is userId.
type mentions map[string]bool

func mentionsIn(text string) mentions {
	m := mentions{}
	for _, w := range word.FindAllString(text, -1) {
		m[fold(w)] = true
	}
	return m
}

func (m mentions) has(name string) bool { return m[fold(name)] }

func fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// isSpelled reports whether a word occurs anywhere in the application, or has been given out as a new name.
func (r *rewriter) isSpelled(name string) bool {
	if r.spelled == nil {
		r.spelled = map[string]bool{}
		for _, text := range r.app.Files {
			for _, w := range word.FindAllString(text, -1) {
				r.spelled[w] = true
			}
		}
	}
	_, given := r.app.oldNames[name]
	return r.spelled[name] || given
}

// renameTo gives the identifiers, which are all spelled alike, a name that nothing else has. That is one of the
// candidates if possible.
func (r *rewriter) renameTo(identifiers []*node, candidates []string, prefix string) string {
	name := r.newName(prefix)
	for _, i := range r.random.Perm(len(candidates)) {
		// An accessor must not take the place of a field, or of a method that Lombok makes for one.
		property := accessor.FindStringSubmatch(candidates[i])
		hides := property != nil && slices.ContainsFunc(r.variables, func(v *variable) bool {
			return v.owner != nil && strings.EqualFold(v.name.text(), property[1])
		})
		if !r.isSpelled(candidates[i]) && !hides {
			name = candidates[i]
			break
		}
	}
	r.app.oldNames[name] = r.app.originalName(identifiers[0].text())
	for _, n := range identifiers {
		r.edits = append(r.edits, replace(n, name))
	}
	return name
}

// isBound reports whether a declaration has an annotation by which a framework may use its name.
func (n *node) isBound() bool {
	indifferent := []string{"Override", "Transactional", "SuppressWarnings", "FunctionalInterface", "Service", "Component", "Repository"}
	return slices.ContainsFunc(n.annotations(), func(name string) bool { return !slices.Contains(indifferent, name) })
}

// isOpen reports whether a library may declare or generate methods of the class, or of a subclass.
func (x *index) isOpen(c *class) bool {
	for _, sub := range x.classes {
		lineage := x.lineage(sub)
		if !slices.Contains(lineage, c) {
			continue
		}
		for _, member := range lineage {
			d := member.declaration
			delegates := d.has(func(n *node) bool { return slices.Contains(n.annotations(), "Delegate") })
			if d.isBound() || delegates || slices.ContainsFunc(member.supertypes, func(t string) bool { return x.classNamed(t, d.file) == nil }) {
				return true
			}
		}
	}
	return false
}
