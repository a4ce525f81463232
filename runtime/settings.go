package runtime

import (
	"fmt"
	"strings"

	"elia/runtime/internal/wire"
)

// Setting is a setting of a database that changes the results of statements, such as its time zone.
type Setting struct{ Name, Value string }

// SettingsReporter is a [Store] whose database has such settings. A node does not start if one of
// them has another value on a server that is running. A setting that only one of the two reports is not compared.
type SettingsReporter interface {
	// Settings returns those that Prepare found, the most important first.
	Settings() []Setting
}

// storeSettings is this server's side of the comparison, which the belt carries out.
type storeSettings []Setting

func settingsOf(store Store) storeSettings {
	if reporter, ok := store.(SettingsReporter); ok {
		return reporter.Settings()
	}
	return nil
}

// encode returns as many of the settings as fit in size bytes, or nil if there are none.
func (s storeSettings) encode(size int) (b []byte) {
	for _, setting := range s {
		longer := wire.AppendBytes(wire.AppendBytes(b, []byte(setting.Name)), []byte(setting.Value))
		if len(longer) > size {
			break
		}
		b = longer
	}
	return b
}

// check names each setting in which another server differs.
func (s storeSettings) check(server int, encoded []byte) error {
	var differences []string
	for r := wire.NewReader(encoded); r.More(); {
		name, value := string(r.Bytes()), string(r.Bytes())
		for _, own := range s {
			if own.Name == name && own.Value != value {
				differences = append(differences, fmt.Sprintf("%s: %q here, and %q there", name, own.Value, value))
			}
		}
	}
	if differences == nil {
		return nil
	}
	return fmt.Errorf("its database would give other results than that of server %d, which is running:\n  %s\n"+
		"give both the same settings; to change one on every server, stop them all first", server, strings.Join(differences, "\n  "))
}
