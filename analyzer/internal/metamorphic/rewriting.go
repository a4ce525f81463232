package metamorphic

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// Rewriting is one way to change an application without changing what it does.
type Rewriting struct {
	Name string
	// MinShare is the least share of the project's cases that it must change, so that a test of it means something.
	MinShare float64
	// steps run in order, each on the result of the one before.
	steps []func(*rewriter)
}

// Rewritings lists them all.
func Rewritings() []Rewriting {
	of := func(name string, minShare float64, steps ...func(*rewriter)) Rewriting {
		return Rewriting{name, minShare, steps}
	}
	// Few cases use an unknown library, or have a local that is read only once.
	all := []Rewriting{
		of("rename-neutral", 0.9, rename(neutral)),
		of("rename-misleading", 0.9, rename(misleading)),
		of("rename-library", 0.04, renameLibraries),
		of("rename-package", 0.7, renamePackages),
		of("var", 0.5, spellVar),
		of("inline-local", 0.04, inlineLocals),
		of("introduce-local", 0.5, introduceLocals),
		of("extract-expression", 0.8, extractExpressions),
		of("extract-statements", 0.7, extractStatements),
	}
	for _, c := range containers {
		all = append(all, of("through-"+c.name, 0.8, passThrough(c)))
	}
	anyContainer := func(r *rewriter) { passThrough(pick(r, containers))(r) }
	return append(all, of("mixed", 0.9, extractStatements, anyContainer, introduceLocals, spellVar, renameLibraries, rename(misleading)))
}

// Apply returns the rewritten application, and whether it differs. The result depends only on the arguments.
func (w Rewriting) Apply(app Application, seed uint64) (Application, bool) {
	random := Random(seed, w.Name+"/"+app.Name)
	result := app
	for i, step := range w.steps {
		result.Files, result.oldNames = maps.Clone(result.Files), maps.Clone(result.oldNames)
		if result.oldNames == nil {
			result.oldNames = map[string]string{}
		}
		r := &rewriter{index: newIndex(result.Files), app: &result, random: random, step: i, moves: map[*file]string{}}
		step(r)
		r.applyEdits()
	}
	return result, !maps.Equal(app.Files, result.Files)
}

// Random returns a generator for one use of a seed, so that no choice depends on which other tests run.
func Random(seed uint64, use string) *rand.Rand {
	h := fnv.New64a()
	h.Write([]byte(use))
	return rand.New(rand.NewPCG(seed, h.Sum64()))
}

// rewriter is the state of one step.
type rewriter struct {
	*index
	app    *Application
	random *rand.Rand
	// step and serial make the names of new variables, methods and classes unique.
	step, serial int
	edits        []edit
	// moves has the new path of each file that gets one.
	moves map[*file]string
	// spelled caches the words of the application. See isSpelled.
	spelled map[string]bool
}

// edit replaces the bytes from start to end of a file.
type edit struct {
	file       *file
	start, end int
	text       string
}

func replace(n *node, text string) edit { return edit{n.file, n.start, n.end, text} }

func insertBefore(n *node, text string) edit { return edit{n.file, n.start, n.start, text} }

func insertAfter(n *node, text string) edit { return edit{n.file, n.end, n.end, text} }

func (e edit) overlaps(other edit) bool {
	return e.file == other.file && e.start < other.end && other.start < e.end
}

func pick[T any](r *rewriter, from []T) T { return from[r.random.IntN(len(from))] }

// newName returns an identifier that no application has.
func (r *rewriter) newName(prefix string) string {
	r.serial++
	return fmt.Sprintf("%s%d_%d", prefix, r.step, r.serial)
}

// few returns how many places to change: one to three, and more in an application of many files.
func (r *rewriter) few() int { return 1 + r.random.IntN(3) + len(r.files)/4 }

// change offers the nodes to try in random order, until it has changed count places. try returns the edits of
// one place, or nil if the node does not suit.
func (r *rewriter) change(count int, try func(*node) []edit) {
	for _, i := range r.random.Perm(len(r.nodes)) {
		if count == 0 {
			return
		}
		edits := try(r.nodes[i])
		clashes := slices.ContainsFunc(edits, func(e edit) bool { return slices.ContainsFunc(r.edits, e.overlaps) })
		if len(edits) > 0 && !clashes {
			r.edits = append(r.edits, edits...)
			count--
		}
	}
}

func (r *rewriter) applyEdits() {
	slices.SortStableFunc(r.edits, func(a, b edit) int { return cmp.Or(a.start-b.start, a.end-b.end) })
	for f := range r.moves {
		delete(r.app.Files, f.path)
	}
	for _, f := range r.files {
		var text strings.Builder
		done := 0
		for _, e := range r.edits {
			if e.file == f {
				text.WriteString(f.text[done:e.start] + e.text)
				done = e.end
			}
		}
		if text.Len() > 0 || r.moves[f] != "" {
			r.app.Files[cmp.Or(r.moves[f], f.path)] = text.String() + f.text[done:]
		}
	}
}
