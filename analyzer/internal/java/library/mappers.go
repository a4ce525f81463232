package library

import (
	"regexp"
	"slices"
	"strings"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
	"elia/internal/sql/sqltext"
)

var (
	mapperAnnotations = []string{"Mapper", "Select", "Insert", "Update", "Delete", "SelectProvider", "InsertProvider", "UpdateProvider",
		"DeleteProvider", "Query", "Modifying", "SqlQuery", "SqlUpdate", "SqlBatch", "Repository", "Dao"}
	mapperName = regexp.MustCompile(`(Mapper|Dao|DAO|Repository|Repo)$`)
)

// StatementAnnotation returns the name of the MyBatis annotation that holds a method's SQL, or "".
func StatementAnnotation(m *program.Method) string {
	for _, name := range statementAnnotations {
		if len(m.AnnotationValues[name]) > 0 && m.Class.File.Imports("org.apache.ibatis") {
			return name
		}
	}
	return ""
}

// mapperCall classifies a call of a method that the application declares, in case a framework supplies its
// body. It is a RunMapper if MyBatis has the statement, and Unsupported if the method is one that a framework
// seems to implement in some other way. So is a method that does not parse, in a file that may hold SQL.
func (cl *Classifier) mapperCall(call *program.Call) Effect {
	for _, m := range call.Declared {
		c := m.Class
		if m.Broken && MayHoldSQL(c.File.Text) {
			return Effect{Op: Unsupported, Text: NoArgument, Obstacle: sqltext.Obstacle{Code: model.UnparsedJava, Cause: m.String() + " does not parse"}}
		}
		if m.Body != nil || !c.Interface {
			continue
		}
		annotated := slices.ContainsFunc(slices.Concat(m.Annotations, c.Annotations), func(name string) bool { return slices.Contains(mapperAnnotations, name) })
		if c.File.Imports("org.mapstruct") {
			continue
		}
		// A mapper of rows to objects takes a result, and a mapper of statements does not.
		mapsRows := slices.ContainsFunc(m.Params, func(v *program.Var) bool { return RoleOf(v.Type) == ResultSet })
		namedLikeMapper := mapperName.MatchString(call.Owner.Name) && (cl.usesMapperFramework || !strings.HasSuffix(call.Owner.Name, "Mapper"))
		implied := annotated || frameworkOf(call.Owner) != "" || namedLikeMapper && !mapsRows
		if len(call.Declared) == 1 && (cl.hasMapperXML(c.Qualified) || call.Owner.Class != nil && cl.hasMapperXML(call.Owner.Class.Qualified) || StatementAnnotation(m) != "") {
			return effectOf(RunMapper)
		}
		if cl.hasMapperXML(c.Qualified) || implied && len(call.Targets) == 0 {
			return unsupported("no source implements "+m.String()+", and what a framework generates is not analysed", NoArgument)
		}
	}
	return effectOf(None)
}

// commonMethodNames are those that JDK types share with mappers, so that they are no sign of a mapper.
var commonMethodNames = sqltext.Set(`get count add remove put set size contains list find of map filter build apply accept close toString`)

// untypedMapperCall classifies a call whose receiver may be a mapper though its static type does not say so:
// the type is unknown, or it is an interface that a mapper extends.
func (cl *Classifier) untypedMapperCall(call *program.Call) Effect {
	untyped := call.Owner.Name == "" && call.Receiver != nil && !commonMethodNames[call.Name]
	viaSupertype := len(call.Declared) > 0 && len(call.Targets) == 0 && call.Owner.Class != nil && call.Owner.Class.Interface
	if !untyped && !viaSupertype {
		return effectOf(None)
	}
	for _, c := range cl.mapperInterfaces {
		if viaSupertype && !c.Extends(call.Owner.Class) {
			continue
		}
		declared := call.Declared
		if i := slices.IndexFunc(c.Methods, func(m *program.Method) bool { return m.Name == call.Name && len(m.Params) == len(call.Args) }); i >= 0 {
			declared = c.Methods[i : i+1]
		}
		switch op := cl.mapperCall(&program.Call{Owner: c.Type(), Declared: declared, Targets: call.Targets}).Op; {
		case op == RunMapper && viaSupertype && declared[0] == call.Declared[0]:
			return effectOf(RunMapper)
		case op != None:
			return unsupported(call.Name+"() may be that of "+c.Name+", which the type of its object does not show; keep that in a variable of its own type", NoArgument)
		}
	}
	return effectOf(None)
}

var (
	statementAnnotations = []string{"Select", "Insert", "Update", "Delete"}
	// neutralAnnotations leave a mapper method's statement as its text has it.
	neutralAnnotations = []string{"Options", "MapKey", "ResultType", "Override", "Deprecated", "Transactional", "SuppressWarnings"}

	nestedSelect = regexp.MustCompile(`@[\w.]*\b(?:One|Many)\b`)
	keyOptions   = regexp.MustCompile(`keyProperty|useGeneratedKeys`)
)

// RunsOnlyItsAnnotation reports whether a mapper method runs no SQL but that of its one [StatementAnnotation].
func RunsOnlyItsAnnotation(m *program.Method) bool {
	statements := 0
	for _, name := range m.Annotations {
		switch {
		case slices.Contains(statementAnnotations, name):
			statements++
		case name == "Results":
			// A result map is harmless unless it runs further queries.
			if nestedSelect.MatchString(m.Class.File.Text) {
				return false
			}
		case !slices.Contains(neutralAnnotations, name):
			return false
		}
	}
	return statements <= 1
}

// MayAssignKeys reports whether a mapper method's @Options may make MyBatis store generated keys in its arguments.
func MayAssignKeys(m *program.Method) bool {
	return slices.Contains(m.Annotations, "Options") && keyOptions.MatchString(m.Class.File.Text)
}

// IsUnnumbered reports whether MyBatis leaves a parameter out when it names the others param1, param2 and so on.
func IsUnnumbered(p *program.Var) bool {
	return p.Type.Name == "RowBounds" || p.Type.Name == "ResultHandler"
}
