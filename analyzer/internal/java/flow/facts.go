package flow

// Besides the values of variables and slots, a state has facts: guarantees that hold until some code is seen
// to break them.
//
//	Order order = new Order(id);   // order is private and intact
//	if (c) Cache.put(order);       // no source: on this path it is neither
//	find(order.id);                // after the join it is neither, so its fields may hold anything
//
// Each fact is a cell like any other, so branches, loops and exceptions join facts with the one join of values.
// A fact holds only while its cell has just the value that it started with. Any other content, the zero value
// included, means that nothing is guaranteed.

import "elia/analyzer/internal/java/program"

type factKind int

const (
	// private: no code that is not followed has a reference to the objects of the site. Otherwise they may come
	// back as unknown values, and be changed through those.
	private factKind = iota
	// intact: no such code has been given them to change.
	intact
	// unaliased: no library that sets fields has been given an unknown value since they escaped. With no site, no
	// library has been given one at all.
	unaliased
	// inlined: every call of the method so far was followed.
	inlined
	// noNewEscapes: no object has escaped since all that had were last given up as aliased.
	noNewEscapes
	// sqlKept: no fragment of SQL has gone to code that is not followed, from where any library could return it.
	sqlKept
	// quotesKept: nor has a text that can close a string literal.
	quotesKept
	// wordsKept: no word, which could name a column, has been put into an unknown value, which may be any container
	// that has escaped.
	wordsKept
)

// fact names a guarantee. Besides kind, only the field that the kind needs is set.
type fact struct {
	kind   factKind
	site   *allocSite
	method *program.Method
}

var (
	guaranteed = &lazyValue{value: intValue(1)}
	revoked    = join(guaranteed.value, one(alt{}))
)

func (r *run) holds(f fact) bool {
	c, everRevoked := r.facts[f]
	return !everRevoked || same(r.get(r.state, c), guaranteed.value)
}

// revoke gives up a fact on the current path, and reports whether it held until now.
func (r *run) revoke(f fact) bool {
	if !r.holds(f) {
		return false
	}
	if _, ok := r.facts[f]; !ok {
		r.facts[f] = r.newCell(guaranteed)
		if f.kind == private {
			r.escapedSites = append(r.escapedSites, f.site)
		}
		if f.kind == inlined {
			r.skipped, r.skippedCells = append(r.skipped, f.method), append(r.skippedCells, r.facts[f])
		}
	}
	r.set(r.facts[f], revoked)
	return true
}

func (r *run) escaped(o *object) bool { return !r.holds(fact{kind: private, site: o.allocSite}) }

func (r *run) havocked(o *object) bool { return !r.holds(fact{kind: intact, site: o.allocSite}) }

func (r *run) sqlLeaked() bool { return !r.holds(fact{kind: sqlKept}) }

// skippedAny reports whether one of the methods was called and not followed.
func (r *run) skippedAny(methods program.MethodSet) bool {
	for i, m := range r.skipped {
		if methods.Has(m) && !same(r.get(r.state, r.skippedCells[i]), guaranteed.value) {
			return true
		}
	}
	return false
}
