package schema

import (
	"maps"
	"slices"

	"elia/analyzer/model"
	"elia/internal/sql/sqllex"
)

// scheduledEvent is a job that the database runs by itself. Its body is not read, since no plan can route it.
type scheduledEvent struct {
	at      model.Position
	enabled bool
}

// event applies a CREATE, ALTER or DROP EVENT.
func (b *builder) event(h header, rest sqllex.Tokens, at model.Position) {
	settings := rest[:rest.FindTopLevel("DO")]
	// DISABLE ON SLAVE leaves an event running where it was made.
	disable := settings.Find("DISABLE")
	disables := disable >= 0 && !settings.At(disable+1).Is("ON")
	old, exists := b.events[h.name]
	mayStop := !exists || b.mayRemove(old.at)
	switch {
	case h.verb == "drop" && mayStop:
		delete(b.events, h.name)
	case disables && mayStop && (h.verb == "alter" || !exists || !h.conditional):
		b.events[h.name] = scheduledEvent{at, false}
	case !disables && (h.verb == "create" || settings.Find("ENABLE") >= 0):
		b.events[h.name] = scheduledEvent{at, true}
	}
	if rename := settings.Find("RENAME"); rename >= 0 && exists && mayStop {
		renamed := b.events[h.name]
		delete(b.events, h.name)
		name, _ := qualifiedName(settings, rename+2)
		b.events[name] = renamed
	}
}

// checkEvents warns of each event that the scripts leave enabled.
func (b *builder) checkEvents() {
	for _, name := range slices.Sorted(maps.Keys(b.events)) {
		if e := b.events[name]; e.enabled {
			b.warn(e.at, "the event "+name+" runs inside the database, where no plan can route it; move its work into the application")
		}
	}
}
