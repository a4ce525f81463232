package flow

import (
	"slices"

	"elia/analyzer/internal/java/program"
)

// cell is a place that holds a value: a variable of one call, or a slot of an object.
type cell int

const chunkSize = 16

type chunk [chunkSize]value

// state gives each cell its value at one point of the program. States are immutable and share
// their chunks, so a branch costs only what it changes. nil is a point that nothing reaches.
type state struct{ chunks []*chunk }

// memory hands out cells and knows what they hold before anything is stored.
type memory struct {
	// initial is nil for a cell that starts empty. Finding a field's first value is costly, so it waits until needed.
	initial []func() value
}

func (m *memory) newCell(initial func() value) cell {
	m.initial = append(m.initial, initial)
	return cell(len(m.initial) - 1)
}

func (s *state) chunk(i int) *chunk {
	if i < len(s.chunks) {
		return s.chunks[i]
	}
	return nil
}

func (m *memory) get(s *state, c cell) value {
	if ch := s.chunk(int(c) / chunkSize); ch != nil && ch[c%chunkSize] != nil {
		return ch[c%chunkSize]
	}
	if initial := m.initial[c]; initial != nil {
		return initial()
	}
	return nil
}

func (s *state) with(c cell, v value) *state {
	i := int(c) / chunkSize
	next := &state{make([]*chunk, max(len(s.chunks), i+1))}
	copy(next.chunks, s.chunks)
	var ch chunk
	if old := s.chunk(i); old != nil {
		ch = *old
	}
	ch[c%chunkSize] = v
	next.chunks[i] = &ch
	return next
}

// without empties the variables of a call that has ended, so that they no longer tell states apart.
func (s *state) without(vars map[*program.Var]cell) *state {
	next := &state{slices.Clone(s.chunks)}
	for _, c := range vars {
		i := int(c) / chunkSize
		if ch := next.chunk(i); ch != nil && ch[c%chunkSize] != nil {
			if ch == s.chunks[i] {
				copied := *ch
				next.chunks[i] = &copied
			}
			next.chunks[i][c%chunkSize] = nil
		}
	}
	return next
}

// join returns a state that covers both. It returns a itself if b adds nothing.
func (m *memory) join(a, b *state) *state { return m.merge(a, b, nil) }

// merge is join, with generalise applied to each value that grew.
func (m *memory) merge(a, b *state, generalise func(old, grown value) value) *state {
	if a == nil || b == nil {
		if a == nil {
			return b
		}
		return a
	}
	result := a
	for i := range max(len(a.chunks), len(b.chunks)) {
		if a.chunk(i) == b.chunk(i) {
			continue
		}
		var left, right chunk
		if ch := a.chunk(i); ch != nil {
			left = *ch
		}
		if ch := b.chunk(i); ch != nil {
			right = *ch
		}
		changed := false
		for j := range chunkSize {
			c := cell(i*chunkSize + j)
			if same(left[j], right[j]) {
				continue
			}
			old := m.get(a, c)
			if grown := join(old, m.get(b, c)); !same(old, grown) {
				if left[j], changed = grown, true; generalise != nil {
					left[j] = generalise(old, grown)
				}
			}
		}
		if changed {
			if result == a {
				result = &state{make([]*chunk, max(len(a.chunks), len(b.chunks)))}
				copy(result.chunks, a.chunks)
			}
			result.chunks[i] = &left
		}
	}
	return result
}

// mentioning lists the cells whose values have an alternative that passes the test.
func (s *state) mentioning(test func(alt) bool) []cell {
	var cells []cell
	for i, ch := range s.chunks {
		if ch == nil {
			continue
		}
		for j := range ch {
			if slices.ContainsFunc(ch[j], test) {
				cells = append(cells, cell(i*chunkSize+j))
			}
		}
	}
	return cells
}
