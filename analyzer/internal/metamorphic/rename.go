package metamorphic

// A name is replaced wherever it occurs as the same kind of thing, and by a name that nothing else has. So overloads,
// overrides and shadowing stay as they are, and the renaming can be undone word by word. A name stays if one of its
// occurrences may be a library's, or if a framework may look it up.

import (
	"maps"
	"path"
	"slices"
	"strings"
)

// occurrences collects the identifiers of one kind of thing by their spelling.
type occurrences struct {
	nodes map[string][]*node
	kept  map[string]bool
}

func newOccurrences() occurrences { return occurrences{map[string][]*node{}, map[string]bool{}} }

// add records an identifier. If keep is set, none that is spelled like it may be renamed.
func (o occurrences) add(n *node, keep bool) {
	o.nodes[n.text()] = append(o.nodes[n.text()], n)
	o.kept[n.text()] = o.kept[n.text()] || keep
}

// free returns the groups of identifiers that may be renamed.
func (o occurrences) free() (groups [][]*node) {
	for _, name := range slices.Sorted(maps.Keys(o.nodes)) {
		if !o.kept[name] {
			groups = append(groups, o.nodes[name])
		}
	}
	return groups
}

func rename(to vocabulary) func(*rewriter) {
	return func(r *rewriter) {
		text := r.texts()
		mentioned := mentionsIn(text)
		for _, group := range slices.Concat(r.localNames(), r.fieldNames(mentioned)) {
			r.renameTo(group, to.variables, "v")
		}
		if !pointcut.MatchString(text) {
			r.renameMethods(to.methods, mentioned)
			r.renameClasses(to.classes, mentioned)
		}
	}
}

func (x *index) localNames() [][]*node {
	o := newOccurrences()
	for _, v := range x.variables {
		if v.isLocal() && !v.isBoundParameter() && v.name.text() != "_" {
			o.add(v.name, false)
			for _, use := range v.uses {
				o.add(use, false)
			}
		}
	}
	return o.free()
}

// isBoundParameter reports whether a parameter's name may matter, as in a mapper, a controller or a record.
func (v *variable) isBoundParameter() bool {
	if !v.declaration.is("formal_parameter", "spread_parameter") {
		return false
	}
	method := v.declaration.parent.parent
	inRecord := method.is("constructor_declaration") && method.enclosingClass().declaration.is("record_declaration")
	return v.declaration.isBound() || method.isBound() || method.get("body") == nil || inRecord
}

func (x *index) fieldNames(mentioned mentions) [][]*node {
	o := newOccurrences()
	for _, n := range x.nodes {
		v := n.variable
		switch {
		case !n.is("identifier") || v.isLocal():
		case v != nil:
			plain := v.declaration.is("field_declaration", "constant_declaration") && !v.declaration.isBound() && !v.owner.declaration.isBound()
			o.add(n, !plain || mentioned.has(n.text()) || n.text() == "serialVersionUID" || x.hasAccessor(n.text()) || n.parent.is("switch_label"))
		case n.field == "field" || n.isExpression() || n.enclosing("import_declaration").isStaticImport():
			o.add(n, true)
		}
	}
	return o.free()
}

func (n *node) isStaticImport() bool { return n != nil && strings.Contains(n.text(), "static ") }

func (x *index) hasAccessor(field string) bool {
	property := strings.ToUpper(field[:1]) + field[1:]
	return x.declaresMethod("get"+property) || x.declaresMethod("set"+property) || x.declaresMethod("is"+property)
}

func (r *rewriter) renameMethods(candidates []string, mentioned mentions) {
	o, open := newOccurrences(), map[string]bool{}
	for _, c := range r.classes {
		isOpen := r.isOpen(c)
		for _, m := range c.methods {
			name := m.get("name").text()
			own := m.hasModifier("private") || m.hasModifier("static")
			isProperty := accessor.MatchString(name) && !own && len(m.get("parameters").children) <= 1
			isComponent := c.declaration.is("record_declaration") && r.fieldOf(c, name) != nil
			o.add(m.get("name"), isOpen && !own || m.isBound() || isProperty || isComponent || mentioned.has(name) || slices.Contains(objectMethods, name))
			open[name] = open[name] || isOpen
		}
	}
	for _, n := range r.nodes {
		if _, name := n.callParts(); name != nil {
			o.add(name, len(r.targets(n)) == 0)
		}
		if n.is("import_declaration") && n.isStaticImport() {
			o.add(n.first("scoped_identifier", "identifier").lastName(), true)
		}
	}
	// In a class that a library has a part in, a common name might override or hide one of its methods.
	rare := slices.DeleteFunc(slices.Clone(candidates), func(name string) bool {
		return !slices.Contains([]string{"closeQuietly", "setX", "getX", "toStringValue", "checkNotNull", "testSave"}, name)
	})
	for _, group := range o.free() {
		if open[group[0].text()] {
			r.renameTo(group, rare, "m")
		} else {
			r.renameTo(group, candidates, "m")
		}
	}
}

// lastName returns the last identifier of a name that may be qualified.
func (n *node) lastName() *node {
	if n.isQualifiedName() {
		return n.children[len(n.children)-1]
	}
	return n
}

func (n *node) isQualifiedName() bool {
	return n.is("scoped_identifier", "scoped_type_identifier", "field_access")
}

// qualifiedName returns the name that ends with an identifier.
func (n *node) qualifiedName() string {
	if n.parent.lastName() == n {
		return n.parent.text()
	}
	return n.text()
}

// mayNameClass reports whether an identifier stands where the name of a class could, and is no variable.
func (n *node) mayNameClass() bool {
	_, called := n.parent.callParts()
	return n.is("type_identifier") ||
		n.is("identifier") && n.variable == nil && n != called && n.field != "key" && !n.parent.is("method_declaration")
}

func (r *rewriter) renameClasses(candidates []string, mentioned mentions) {
	o := newOccurrences()
	for _, n := range r.nodes {
		if n.mayNameClass() && isCapitalised(n.text()) {
			c := r.classNamed(n.qualifiedName(), n.file)
			o.add(n, c == nil || c.declaration.isBound() || mentioned.has(n.text()) || r.typeVariables[n.text()])
		}
		// Two imports on demand must not both supply a name.
		if imported := n.first("scoped_identifier", "identifier"); n.first("asterisk") != nil && r.isOwnName(imported) {
			candidates = nil
		}
	}
	for _, group := range o.free() {
		name := r.renameTo(group, candidates, "C")
		for _, f := range r.files {
			if path.Base(f.path) == group[0].text()+".java" {
				r.moves[f] = path.Join(path.Dir(f.path), name+".java")
			}
		}
	}
}

// isOwnName reports whether a name is that of a package or a class of the application.
func (x *index) isOwnName(n *node) bool {
	return x.isPackage(n.text()) || x.classNamed(n.text(), n.file) != nil
}

func (x *index) isPackage(name string) bool {
	return name != "" && slices.ContainsFunc(x.files, func(f *file) bool { return f.packageName() == name })
}

// renamePackages puts a prefix before every package, and moves the files to match.
func renamePackages(r *rewriter) {
	text, prefix := r.texts(), pick(r, packagePrefixes)
	words := word.FindAllString(text, -1)
	root, _, _ := strings.Cut(prefix, ".")
	if pointcut.MatchString(text) ||
		slices.ContainsFunc(r.classes, func(c *class) bool { return slices.Contains(words, c.name) }) ||
		slices.ContainsFunc(r.files, func(f *file) bool { return f.packageName() != "" && strings.Contains(text, f.packageName()+".") }) ||
		slices.ContainsFunc(r.variables, func(v *variable) bool { return v.name.text() == root }) {
		return
	}
	r.app.packagePrefix = prefix + "."
	for _, f := range r.files {
		if f.packageName() == "" {
			r.edits = append(r.edits, insertBefore(f.root, "package "+prefix+"; "))
		}
		folder := strings.ReplaceAll(f.packageName(), ".", "/")
		base := strings.TrimSuffix("/"+path.Dir(f.path), "/"+folder)
		r.moves[f] = path.Join(".", base, strings.ReplaceAll(prefix, ".", "/"), folder, path.Base(f.path))
	}
	for _, n := range r.nodes {
		whole := n.parent.is("package_declaration", "import_declaration") && n.is("identifier", "scoped_identifier")
		qualifies := n.parent.isQualifiedName() && n == n.parent.children[0] && n.variable == nil && isCapitalised(n.parent.lastName().text())
		if (whole || qualifies) && r.isPackage(n.text()) {
			r.edits = append(r.edits, insertBefore(n, prefix+"."))
		}
	}
}

// renameLibraries renames the packages, classes and methods of libraries that need no model.
func renameLibraries(r *rewriter) {
	to, mentioned := pick(r, []vocabulary{neutral, misleading, misleading}), mentionsIn(r.texts())
	packages, classes, methods := newOccurrences(), newOccurrences(), newOccurrences()
	for _, n := range r.nodes {
		if n.isQualifiedName() && unknownLibrary.FindString(n.text()) == n.text() {
			own := slices.ContainsFunc(r.files, func(f *file) bool { return strings.HasPrefix(f.packageName(), n.text()) })
			packages.add(n, own || mentioned.has(n.lastName().text()))
		}
		if n.mayNameClass() && isCapitalised(n.text()) {
			classes.add(n, !r.isUnknownClass(n.qualifiedName(), n.file) || mentioned.has(n.text()))
		}
		if receiver, name := n.callParts(); name != nil && r.callsUnknownLibrary(n, receiver) {
			methods.add(name, r.declaresMethod(name.text()) || mentioned.has(name.text()) || slices.Contains(objectMethods, name.text()))
		}
	}
	for _, group := range packages.free() {
		name := pick(r, libraryPackages)
		for _, n := range group {
			r.edits = append(r.edits, replace(n, name))
		}
	}
	for _, group := range classes.free() {
		r.renameTo(group, to.classes, "L")
	}
	for _, group := range methods.free() {
		r.renameTo(group, to.methods, "m")
	}
}

func (x *index) isUnknownClass(typ string, in *file) bool {
	typ = erasure(typ)
	return x.classNamed(typ, in) == nil && (unknownLibrary.MatchString(typ) || unknownLibrary.MatchString(in.importOf(typ)))
}

// callsUnknownLibrary reports whether a call's receiver is of an unknown library's class, or inherits from no other.
func (x *index) callsUnknownLibrary(call, receiver *node) bool {
	c := call.enclosingClass()
	if receiver != nil {
		if x.isUnknownClass(x.receiverType(receiver), call.file) {
			return true
		}
		c = x.classOf(receiver)
	} else if call.file.root.has(func(n *node) bool { return n.is("import_declaration") && n.isStaticImport() }) {
		return false
	}
	inherits := false
	for _, c := range x.lineage(c) {
		for _, super := range c.supertypes {
			unknown := x.isUnknownClass(super, c.declaration.file)
			if !unknown && x.classNamed(super, c.declaration.file) == nil {
				return false
			}
			inherits = inherits || unknown
		}
		if c.declaration.isBound() {
			return false
		}
	}
	return inherits
}
