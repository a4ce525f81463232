package lockfile

// This file and statements.go are the whole format. Each type is written by its YAML tags, and read by the function
// that follows it. Reading is by hand so that every mistake is reported with its line.

import (
	"fmt"
	"slices"

	"elia/internal/text/inputerr"
	"elia/internal/text/printable"
	"elia/internal/text/yamlfile"
)

const (
	version = 2
	header  = "# The plan that eliac check compares with. Change it with --update or --accept, not by hand.\n"
	restore = "Restore the lock file from version control. Or delete it and run eliac check DIR --update, " +
		"which forgets where stored rows are."
)

// Lock is what must be remembered of a plan. It holds nothing that moving code would change.
type Lock struct {
	Entries    []*Entry   `yaml:"transactions"`
	LeftBehind LeftBehind `yaml:"left_behind,omitempty"`
	// Tables is the schema that the plan was made for. It is empty in a file of version 1.
	Tables []Table `yaml:"tables,omitempty"`
	// Servers is the last key, so that a file which was cut off between two entries lacks it.
	Servers int `yaml:"servers"`
	// ServersAt is where the file gives Servers. It is zero for a lock that was not read from a file.
	ServersAt inputerr.Position `yaml:"-"`
}

// Encode returns the content of the lock file.
func (l *Lock) Encode() ([]byte, error) {
	file := struct {
		Version int `yaml:"version"`
		Lock    `yaml:",inline"`
	}{1, *l}
	// A lock that has nothing new stays readable for the programs that wrote it.
	if len(l.Tables) > 0 || slices.ContainsFunc(l.Entries, func(e *Entry) bool { return e.Statements != nil }) {
		file.Version = version
	}
	file.Entries = l.Sorted()
	text, err := printable.YAML(file)
	return append([]byte(header), text...), err
}

// Read reads a lock file. Its error is fs.ErrNotExist if there is none, and otherwise an
// *inputerr.Error.
func Read(path string) (*Lock, error) {
	file, err := yamlfile.Open(path)
	if err != nil {
		return nil, err
	}
	if file.Unreadable() {
		return nil, file.Err()
	}
	return readFile(file)
}

// Parse is Read for a file's content. path only names it in errors.
func Parse(path, content string) (*Lock, error) { return readFile(yamlfile.Parse(path, content)) }

func readFile(file *yamlfile.File) (*Lock, error) {
	// A newer file may have any other keys, so its version is looked at first.
	if err := refuseNewer(file.Root()); err != nil {
		return nil, err
	}
	l := &Lock{}
	file.Root().Fields(
		yamlfile.Required("version", func(yamlfile.Value) {}),
		yamlfile.Required("transactions", func(v yamlfile.Value) { l.Entries = readEntries(v) }),
		yamlfile.Optional("left_behind", func(v yamlfile.Value) { l.LeftBehind = readList(v, readLeftBehind) }),
		yamlfile.Optional("tables", func(v yamlfile.Value) { l.Tables = readList(v, readTable) }),
		yamlfile.Required("servers", func(v yamlfile.Value) { l.Servers, l.ServersAt = v.Int(1), v.Position() }),
	)
	if err := file.Err(); err != nil {
		return nil, &inputerr.Error{Position: err.Position, Cause: "damaged lock file: " + err.Cause, Remedy: restore}
	}
	return l, nil
}

func refuseNewer(root yamlfile.Value) (err error) {
	root.Each(func(key, value yamlfile.Value) {
		if key.Text() == "version" && value.Int(1) > version {
			err = &inputerr.Error{
				Position: value.Position(),
				Cause:    fmt.Sprintf("the lock file has version %d, and this release reads versions up to %d", value.Int(1), version),
				Remedy:   "Upgrade eliac and eliad to the release that wrote it.",
			}
		}
	})
	return err
}

// Entry is what the plan says about one transaction.
type Entry struct {
	Name      string `yaml:"name"`
	Signature string `yaml:"signature"`
	Class     Class  `yaml:"class"`
	// Key names the input that picks the server. It and Routing are empty if any server will do.
	Key     string  `yaml:"key,omitempty"`
	Routing Routing `yaml:"routing,omitempty"`
	// Guard names the further inputs of a local/global transaction.
	Guard []string `yaml:"guard,omitempty,flow"`
	// GuardRouting has the routing of each guard input. It is nil if all have the key's.
	GuardRouting []Routing `yaml:"guard_routing,omitempty,flow"`
	// Writes lists the tables that the transaction may change. It is nil in a file that does not say.
	Writes *[]string `yaml:"writes,omitempty,flow"`
	// Placement is empty for a reader, and for a global transaction, whose writes go to every server.
	Placement []Placement `yaml:"placement,omitempty"`
	// Trusted lists what the guard takes from the analysis, because no statement shows it.
	Trusted []Trust `yaml:"trusted,omitempty"`
	// Statements is nil in a file of version 1.
	Statements *[]Statement `yaml:"statements,omitempty"`
}

func readEntry(item yamlfile.Value) *Entry {
	e := &Entry{}
	item.Fields(
		yamlfile.Required("name", func(v yamlfile.Value) { e.Name = v.Text() }),
		yamlfile.Required("signature", func(v yamlfile.Value) { e.Signature = v.Text() }),
		yamlfile.Required("class", func(v yamlfile.Value) { e.Class = readClass(v) }),
		yamlfile.Optional("key", func(v yamlfile.Value) { e.Key = v.Text() }),
		yamlfile.Optional("routing", func(v yamlfile.Value) { e.Routing = readRouting(v) }),
		yamlfile.Optional("guard", func(v yamlfile.Value) { e.Guard = v.Texts() }),
		yamlfile.Optional("guard_routing", func(v yamlfile.Value) { e.GuardRouting = readList(v, readRouting) }),
		yamlfile.Optional("writes", func(v yamlfile.Value) { e.Writes = new(append([]string{}, v.Texts()...)) }),
		yamlfile.Optional("placement", func(v yamlfile.Value) { e.Placement = readList(v, readPlacement) }),
		yamlfile.Optional("trusted", func(v yamlfile.Value) { e.Trusted = readList(v, readTrust) }),
		yamlfile.Optional("statements", func(v yamlfile.Value) { e.Statements = new(readList(v, readStatement)) }),
	)
	guarded := e.Class == LocalGlobal
	switch {
	case (e.Key == "") != (e.Routing == ""):
		item.Fail(e.Name+" has only one of key and routing", restore)
	case guarded != (len(e.Guard) > 0), guarded && e.Key == "", e.GuardRouting != nil && len(e.GuardRouting) != len(e.Guard):
		item.Fail("the key and guard of "+e.Name+" do not fit its class", restore)
	}
	return e
}

func readEntries(list yamlfile.Value) []*Entry {
	type identity struct{ signature, name string }
	lines := map[identity]int{}
	return readList(list, func(item yamlfile.Value) *Entry {
		e := readEntry(item)
		if line, seen := lines[identity{e.Signature, e.Name}]; seen {
			item.Fail(fmt.Sprintf("%s was already given on line %d", e.Name, line), restore)
		}
		lines[identity{e.Signature, e.Name}] = item.Position().Line
		return e
	})
}

// LeftBehind remembers rows that are still on one server, though no transaction places them any
// more. Each entry has only the Name of the transaction that wrote them, and their Placement.
type LeftBehind []*Entry

// MarshalYAML writes those two fields, both of which the reader requires.
func (l LeftBehind) MarshalYAML() (any, error) {
	type rows struct {
		Name      string      `yaml:"name"`
		Placement []Placement `yaml:"placement"`
	}
	var all []rows
	for _, e := range l {
		all = append(all, rows{e.Name, e.Placement})
	}
	return all, nil
}

func readLeftBehind(item yamlfile.Value) *Entry {
	e := &Entry{}
	item.Fields(
		yamlfile.Required("name", func(v yamlfile.Value) { e.Name = v.Text() }),
		yamlfile.Required("placement", func(v yamlfile.Value) { e.Placement = readList(v, readPlacement) }),
	)
	return e
}

// Placement says where a transaction leaves values that no other server has: Columns of Table are
// current only on the server that the columns in By route to.
type Placement struct {
	Table   string   `yaml:"table"`
	Columns []string `yaml:"columns,flow"`
	// By is empty if the rows stay on whichever server the operation ran.
	By map[string]Routing `yaml:"by,flow"`
	// Where is the condition on constants that the rows meet, such as kind = 'cart'. It is empty for all rows.
	Where string `yaml:"where,omitempty"`
	// Apart has such conditions of statements that were shown not to reach these rows. Like Where,
	// they are only ever compared as text.
	Apart []string `yaml:"apart,omitempty"`
}

// These stand among the tables and columns of a lock.
const (
	// Everything is the table and the column of a write that the analysis did not understand.
	Everything = "*"
	// Existence is the column that says whether a row is there. INSERT and DELETE write it.
	Existence = "(existence)"
)

func readPlacement(item yamlfile.Value) Placement {
	p := Placement{By: map[string]Routing{}}
	item.Fields(
		yamlfile.Required("table", func(v yamlfile.Value) { p.Table = v.Text() }),
		yamlfile.Required("columns", func(v yamlfile.Value) { p.Columns = v.Texts() }),
		yamlfile.Required("by", func(v yamlfile.Value) {
			v.Each(func(column, routing yamlfile.Value) { p.By[column.Text()] = readRouting(routing) })
		}),
		yamlfile.Optional("where", func(v yamlfile.Value) { p.Where = v.Text() }),
		yamlfile.Optional("apart", func(v yamlfile.Value) { p.Apart = v.Texts() }),
	)
	if len(p.Columns) == 0 {
		item.Fail("a placement has no columns", restore)
	}
	return p
}

// Class is a transaction's class, as the file spells it.
type Class string

// The classes.
const (
	Commutative Class = "commutative"
	Local       Class = "local"
	LocalGlobal Class = "local/global"
	Global      Class = "global"
)

// classes runs from the least coordination to the most.
var classes = []Class{Commutative, Local, LocalGlobal, Global}

// Worse reports whether c needs more coordination than other.
func (c Class) Worse(other Class) bool {
	return slices.Index(classes, c) > slices.Index(classes, other)
}

func readClass(v yamlfile.Value) Class { return readChoice(v, classes...) }

// Routing names the function that takes a key to its server, as the file spells it.
type Routing string

// The routing functions.
const (
	ByInteger     Routing = "integer"
	ByText        Routing = "text"
	ByUnicodeText Routing = "unicode-text"
	ByBytes       Routing = "bytes"
)

func readRouting(v yamlfile.Value) Routing {
	return readChoice(v, ByInteger, ByText, ByUnicodeText, ByBytes)
}

func readChoice[T ~string](v yamlfile.Value, choices ...T) T {
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	return choices[v.OneOf(names...)]
}

func readList[T any](list yamlfile.Value, read func(yamlfile.Value) T) (items []T) {
	for _, item := range list.List() {
		items = append(items, read(item))
	}
	return items
}
