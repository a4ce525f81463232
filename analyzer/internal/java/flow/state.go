package flow

// The interpreter forks and joins states at every branch, so a state is a persistent array: a list of pages,
// each a list of chunks, each with the values of a few cells. A store copies the list of pages, one page and
// one chunk, and shares the rest.
//
//	if (c) x = 1; else y = 2;
//
// The states after the two arms share all chunks but those of x and y. A join skips what is shared by
// comparing pointers, so it costs in proportion to what the arms have changed.

import (
	"iter"
	"slices"
)

// cell is a place that holds a value: a variable, or a slot of an object.
type cell int

const (
	chunkSize = 4
	pageSize  = 16
)

type (
	chunk [chunkSize]value
	page  [pageSize]*chunk
)

// state gives each cell its value at one point of the program. It is immutable. A nil *state is the bottom of
// the lattice: no path reaches the point.
type state struct{ pages []*page }

// memory hands out cells and knows what they hold before anything is stored.
type memory struct {
	// initial is indexed by cell, and has nil for one that starts empty.
	initial []*lazyValue
}

// lazyValue is a cell's initial value. Finding that of a field is costly, so it waits until it is needed.
type lazyValue struct {
	compute func() value
	// value is nil until then.
	value value
}

func (m *memory) newCell(initial *lazyValue) cell {
	m.initial = append(m.initial, initial)
	return cell(len(m.initial) - 1)
}

func (s *state) page(i int) *page {
	if i < len(s.pages) {
		return s.pages[i]
	}
	return nil
}

func (s *state) chunk(i int) *chunk {
	if p := s.page(i / pageSize); p != nil {
		return p[i%pageSize]
	}
	return nil
}

// stored returns what has been stored in a cell, or nil. Unlike memory.get, it knows of no initial value.
func (s *state) stored(c cell) value {
	if ch := s.chunk(int(c) / chunkSize); ch != nil {
		return ch[c%chunkSize]
	}
	return nil
}

// get returns the value of a cell: what is stored, or else its initial value.
func (m *memory) get(s *state, c cell) value {
	v := s.stored(c)
	if v != nil || m.initial[c] == nil {
		return v
	}
	initial := m.initial[c]
	if initial.value == nil {
		initial.value = initial.compute()
	}
	return initial.value
}

// peek is get without side effects. It returns nil for an initial value that nothing has needed yet.
func (m *memory) peek(s *state, c cell) value {
	v := s.stored(c)
	if v != nil || m.initial[c] == nil {
		return v
	}
	return m.initial[c].value
}

// stateBuilder makes a state from a base by several stores. It copies each part of the base when it first
// changes it.
type stateBuilder struct{ base, next *state }

func (d *stateBuilder) set(c cell, v value) {
	if d.next == nil {
		d.next = &state{slices.Clone(d.base.pages)}
	}
	i := int(c) / chunkSize
	for i/pageSize >= len(d.next.pages) {
		d.next.pages = append(d.next.pages, nil)
	}
	p := copyOnWrite(&d.next.pages[i/pageSize], d.base.page(i/pageSize))
	copyOnWrite(&p[i%pageSize], d.base.chunk(i))[c%chunkSize] = v
}

// copyOnWrite replaces a part by a copy if it is still the shared one.
func copyOnWrite[T page | chunk](part **T, shared *T) *T {
	if *part == shared {
		*part = new(T)
		if shared != nil {
			**part = *shared
		}
	}
	return *part
}

// done returns the new state, or the base itself if nothing was set.
func (d *stateBuilder) done() *state {
	if d.next == nil {
		return d.base
	}
	return d.next
}

// with returns the state in which a cell has the value.
func (s *state) with(c cell, v value) *state {
	if len(v) > 0 && same(s.stored(c), v) {
		return s
	}
	d := stateBuilder{base: s}
	d.set(c, v)
	return d.next
}

// without returns the state in which the cells are empty. The variables of a call that has ended are cleared
// so, or they would make equal states look different.
func (s *state) without(cells []cell) *state {
	d := stateBuilder{base: s}
	for _, c := range cells {
		if s.stored(c) != nil {
			d.set(c, nil)
		}
	}
	return d.done()
}

// differences yields the cells that two states do not share.
func differences(a, b *state) iter.Seq[cell] {
	return func(yield func(cell) bool) {
		for p := range max(len(a.pages), len(b.pages)) {
			if a.page(p) == b.page(p) {
				continue
			}
			for i := p * pageSize; i < (p+1)*pageSize; i++ {
				if a.chunk(i) == b.chunk(i) {
					continue
				}
				for c := cell(i * chunkSize); c < cell((i+1)*chunkSize); c++ {
					if !same(a.stored(c), b.stored(c)) && !yield(c) {
						return
					}
				}
			}
		}
	}
}

// join returns a state that covers both. It returns a itself if b adds nothing.
func (m *memory) join(a, b *state) *state { return m.merge(a, b, nil) }

// merge is join, with generalise applied to each value that grew.
func (m *memory) merge(a, b *state, generalise func(old, grown value) value) *state {
	if a == nil {
		return b
	}
	if b == nil {
		return a
	}
	d := stateBuilder{base: a}
	for c := range differences(a, b) {
		old := m.get(a, c)
		if grown := join(old, m.get(b, c)); !same(old, grown) {
			if generalise != nil {
				grown = generalise(old, grown)
			}
			d.set(c, grown)
		}
	}
	return d.done()
}
