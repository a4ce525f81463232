package program

import (
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"

	"elia/analyzer/internal/java/syntax"
	"elia/analyzer/internal/source"
)

// Build parses, lowers and links the files. A file with a syntax error is lowered as far as it can be. trace
// picks the methods whose interpretation is to be printed, and may be nil.
func Build(sources, lombokConfigs []source.File, resultTypes ResultTypes, trace func(*Method) bool) *Program {
	p := &Program{
		resultTypes: resultTypes, trace: trace, byName: map[string][]*Class{}, dispatch: map[dispatchKey]*Method{}, properties: map[*Class][]Property{},
		annotations: map[string][]*Annotation{}, composed: map[string][]string{}, lombokConfigs: lombokConfigs,
	}
	p.Files = parseAll(sources)
	for _, f := range p.Files {
		f.readHeader()
	}
	importModules(p.Files)
	for _, f := range p.Files {
		for _, n := range f.root.List() {
			if isClass(n) {
				p.declare(n, f, nil, nil)
			}
			p.noteAnnotations(n, f)
		}
	}
	// Local and anonymous classes join the list while bodies are lowered, and are completed there.
	classes := p.Classes
	for _, c := range classes {
		p.resolveSupers(c)
	}
	for _, c := range classes {
		p.declareMembers(c)
	}
	for _, c := range classes {
		p.declareDelegates(c)
	}
	for _, c := range classes {
		p.lowerClass(c)
	}
	for _, c := range p.Classes {
		markSharedNames(c)
	}
	p.markTraced()
	p.link()
	return p
}

// markSharedNames marks each field of a class that hides an inherited one, and the hidden one too.
func markSharedNames(c *Class) {
	if len(c.supers) == 0 || len(c.Fields) == 0 {
		return
	}
	for _, super := range c.Type().Supertypes() {
		if super.Class == nil || super.Class == c {
			continue
		}
		for _, inherited := range super.Class.Fields {
			if i := slices.IndexFunc(c.Fields, func(f *Field) bool { return f.Name == inherited.Name }); i >= 0 {
				c.Fields[i].SharesName, inherited.SharesName = true, true
			}
		}
	}
}

// Annotation is the declaration of one of the application's own annotations.
type Annotation struct {
	File *File
	// Annotations are the simple names of those that it carries, and texts has each with its values.
	Annotations, texts []string
}

// noteAnnotations records what the application's own annotations are annotated with.
func (p *Program) noteAnnotations(n *syntax.Node, in *File) {
	if n.Is("annotation_type_declaration") {
		name, own := n.Get("name").String(), &Annotation{File: in, Annotations: annotations(n)}
		for _, carried := range own.Annotations {
			own.texts = append(own.texts, annotationText(n, carried))
		}
		p.annotations[name] = append(p.annotations[name], own)
	}
	for _, member := range n.Get("body").List() {
		if isClass(member) || member.Is("annotation_type_declaration") {
			p.noteAnnotations(member, in)
		}
	}
}

// Composition returns the application's own annotations that have some simple names, and all that those carry in turn.
func (p *Program) Composition(names []string) []*Annotation {
	var all []*Annotation
	for names = slices.Clone(names); len(names) > 0; names = names[1:] {
		for _, own := range p.annotations[names[0]] {
			if !slices.Contains(all, own) {
				all, names = append(all, own), append(names, own.Annotations...)
			}
		}
	}
	return all
}

// WithMetaAnnotation returns an annotation's name, and those of the application's annotations that carry it.
func (p *Program) WithMetaAnnotation(annotation string) []string {
	if names := p.composed[annotation]; names != nil {
		return slices.Clip(names)
	}
	names := []string{annotation}
	for i := 0; i < len(names); i++ {
		for _, own := range slices.Sorted(maps.Keys(p.annotations)) {
			if slices.ContainsFunc(p.annotations[own], func(a *Annotation) bool { return slices.Contains(a.Annotations, names[i]) }) && !slices.Contains(names, own) {
				names = append(names, own)
			}
		}
	}
	p.composed[annotation] = names
	return slices.Clip(names)
}

func parseAll(sources []source.File) []*File {
	files := make([]*File, len(sources))
	next := make(chan int)
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for i := range next {
				f := &File{Path: sources[i].Path, Text: sources[i].Text, imports: map[string]string{}}
				f.root, f.ErrorLine = syntax.Parse(f.Text)
				f.Connects = connects(f.root)
				files[i] = f
			}
		})
	}
	for i := range sources {
		next <- i
	}
	close(next)
	workers.Wait()
	return files
}

func (f *File) readHeader() {
	for _, n := range f.root.List() {
		switch n.Kind {
		case "package_declaration":
			f.Package = dotted(n.At(-1))
		case "import_declaration":
			f.readImport(n)
		case "class_declaration":
			if n.Get("name") == nil { // a compact source file
				f.modules = append(f.modules, "java.base")
			}
		}
	}
}

func (f *File) readImport(n *syntax.Node) {
	name := dotted(n.First("scoped_identifier"))
	if name == "" {
		name = n.First("identifier").String()
	}
	if n.At(1).String() == "module" && !n.At(1).Is("identifier") {
		f.modules = append(f.modules, name)
		return
	}
	qualifier, last := name, "*"
	if n.First("asterisk") == nil {
		qualifier, last = splitName(name)
	}
	if n.At(1).String() == "static" {
		f.statics = append(f.statics, staticImport{qualifier, last})
	}
	if last == "*" {
		f.wildcards = append(f.wildcards, qualifier)
	} else {
		f.imports[last] = qualifier
	}
}

// dotted spells a qualified name without its spaces, annotations and type arguments.
func dotted(n *syntax.Node) string {
	switch {
	case n == nil:
		return ""
	case n.Is("generic_type"):
		return dotted(n.At(0))
	case len(n.Children) > 1:
		return dotted(n.At(0)) + "." + n.At(-1).Text
	}
	return n.Text
}

func splitName(name string) (qualifier, last string) {
	i := strings.LastIndexByte(name, '.')
	return name[:max(i, 0)], name[i+1:]
}

func qualify(qualifier, name string) string {
	if qualifier == "" {
		return name
	}
	return qualifier + "." + name
}
