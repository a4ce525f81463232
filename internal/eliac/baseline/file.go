package baseline

import (
	"cmp"
	"fmt"
	"slices"

	"elia/analyzer/model"
	"elia/internal/text/printable"
	"elia/internal/text/yamlfile"
	"elia/optimizer"
)

const (
	version = 1
	header  = "# The plan that eliac check compares with. Change it with --update or --accept, not by hand.\n"
	restore = "Restore the lock file from version control. Or delete it and run eliac check DIR --update, " +
		"which forgets where stored rows are."
)

type class optimizer.Class

// MarshalText spells the class as plans do.
func (c class) MarshalText() ([]byte, error) { return []byte(optimizer.Class(c).String()), nil }

// Encode returns the content of the lock file.
func (l *Lock) Encode() ([]byte, error) {
	type rows struct {
		Name      string      `yaml:"name"`
		Placement []placement `yaml:"placement"`
	}
	var leftBehind []rows
	for _, e := range l.leftBehind {
		leftBehind = append(leftBehind, rows{e.Name, e.Placement})
	}
	text, err := printable.YAML(struct {
		Version      int      `yaml:"version"`
		Transactions []*entry `yaml:"transactions"`
		LeftBehind   []rows   `yaml:"left_behind,omitempty"`
		// Servers is last, so that a file which was cut off between two entries is seen to be.
		Servers int `yaml:"servers"`
	}{version, slices.SortedFunc(slices.Values(l.entries), compareEntries), leftBehind, l.servers})
	return append([]byte(header), text...), err
}

func compareEntries(a, b *entry) int {
	return cmp.Or(cmp.Compare(a.Signature, b.Signature), cmp.Compare(a.Name, b.Name))
}

// Read reads a lock file. Its error is fs.ErrNotExist if there is none, and otherwise a
// *model.InputError.
func Read(path string) (*Lock, error) {
	file, err := yamlfile.Open(path)
	if err != nil {
		return nil, err
	}
	l, root := &Lock{}, file.Root()
	// A newer file may have any other keys, so its version comes first.
	var newer error
	root.Each(func(key, value yamlfile.Value) {
		if key.Text() == "version" && value.Int(1) > version {
			newer = &model.InputError{
				Position: value.Position(),
				Cause:    fmt.Sprintf("the lock file has version %d, and this eliac reads only version %d", value.Int(1), version),
				Remedy:   "Upgrade eliac.",
			}
		}
	})
	if newer != nil {
		return nil, newer
	}
	root.Fields(
		yamlfile.Required("version", func(yamlfile.Value) {}),
		yamlfile.Required("transactions", l.readEntries),
		yamlfile.Optional("left_behind", l.readLeftBehind),
		yamlfile.Required("servers", func(v yamlfile.Value) { l.servers, l.serversAt = v.Int(1), v.Position() }),
	)
	if err := file.Err(); err != nil {
		return nil, &model.InputError{Position: err.Position, Cause: "damaged lock file: " + err.Cause, Remedy: restore}
	}
	return l, nil
}

func (l *Lock) readEntries(list yamlfile.Value) {
	lines := map[[2]string]int{}
	for _, item := range list.List() {
		e := readEntry(item)
		if line, seen := lines[[2]string{e.Signature, e.Name}]; seen {
			item.Fail(fmt.Sprintf("%s was already given on line %d", e.Name, line), restore)
		}
		lines[[2]string{e.Signature, e.Name}] = item.Position().Line
		l.entries = append(l.entries, e)
	}
}

func (l *Lock) readLeftBehind(list yamlfile.Value) {
	for _, item := range list.List() {
		e := &entry{}
		item.Fields(
			yamlfile.Required("name", func(v yamlfile.Value) { e.Name = v.Text() }),
			yamlfile.Required("placement", e.readPlacements),
		)
		l.leftBehind = append(l.leftBehind, e)
	}
}

func (e *entry) readPlacements(list yamlfile.Value) {
	for _, item := range list.List() {
		e.Placement = append(e.Placement, readPlacement(item))
	}
}

func readEntry(item yamlfile.Value) *entry {
	e := &entry{}
	item.Fields(
		yamlfile.Required("name", func(v yamlfile.Value) { e.Name = v.Text() }),
		yamlfile.Required("signature", func(v yamlfile.Value) { e.Signature = v.Text() }),
		yamlfile.Required("class", func(v yamlfile.Value) { e.Class = readClass(v) }),
		yamlfile.Optional("key", func(v yamlfile.Value) { e.Key = v.Text() }),
		yamlfile.Optional("routing", func(v yamlfile.Value) { e.Routing = readRouting(v) }),
		yamlfile.Optional("guard", func(v yamlfile.Value) { e.Guard = v.Texts() }),
		yamlfile.Optional("guard_routing", func(v yamlfile.Value) {
			for _, routing := range v.List() {
				e.GuardRouting = append(e.GuardRouting, readRouting(routing))
			}
		}),
		yamlfile.Optional("writes", func(v yamlfile.Value) { e.Writes = new(append([]string{}, v.Texts()...)) }),
		yamlfile.Optional("placement", e.readPlacements),
	)
	guarded := optimizer.Class(e.Class) == optimizer.LocalGlobal
	switch {
	case (e.Key == "") != (e.Routing == ""):
		item.Fail(e.Name+" has only one of key and routing", restore)
	case guarded != (len(e.Guard) > 0) || guarded && e.Key == "" || e.GuardRouting != nil && len(e.GuardRouting) != len(e.Guard):
		item.Fail("the key and guard of "+e.Name+" do not fit its class", restore)
	}
	return e
}

func readPlacement(item yamlfile.Value) placement {
	p := placement{By: optimizer.Placement{}}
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

func readClass(v yamlfile.Value) class {
	var names []string
	for c := range optimizer.Global + 1 {
		names = append(names, c.String())
	}
	return class(v.OneOf(names...))
}

func readRouting(v yamlfile.Value) model.Routing {
	v.OneOf(string(model.ByInteger), string(model.ByText), string(model.ByUnicodeText), string(model.ByBytes))
	return model.Routing(v.Text())
}
