package docs

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const root = "../.."

// repository takes paths as the docs write them: with slashes, and from the root.
var repository = os.DirFS(root)

// page is a Markdown file, split into what is inside code blocks and what is not.
type page struct {
	path string
	// prose has every line of the file, with those of code blocks left empty.
	prose  []string
	blocks []codeBlock
}

type codeBlock struct {
	language string
	// line is the number of the line with the opening fence.
	line int
	text string
}

func readPage(t *testing.T, name string) page {
	t.Helper()
	p := page{path: name}
	var open *codeBlock
	for line := range strings.Lines(read(t, repository, name)) {
		language, isFence := strings.CutPrefix(strings.TrimSpace(line), "```")
		prose := ""
		switch {
		case isFence && open == nil:
			open = &codeBlock{language: language, line: len(p.prose) + 1}
		case isFence:
			p.blocks = append(p.blocks, *open)
			open = nil
		case open != nil:
			open.text += line
		default:
			prose = strings.TrimSuffix(line, "\n")
		}
		p.prose = append(p.prose, prose)
	}
	if open != nil {
		t.Fatalf("%s:%d: the code block is never closed", name, open.line)
	}
	return p
}

func allPages(t *testing.T) []page {
	t.Helper()
	var pages []page
	for _, name := range files(t, repository, ".md") {
		pages = append(pages, readPage(t, name))
	}
	return pages
}

// files lists the files that have one of the extensions, outside hidden folders and build output.
func files(t *testing.T, tree fs.FS, extensions ...string) []string {
	t.Helper()
	var names []string
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (strings.HasPrefix(entry.Name(), ".") || name == "bin" || name == "dist"):
			return fs.SkipDir
		case !entry.IsDir() && slices.Contains(extensions, path.Ext(name)):
			names = append(names, name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	if len(names) == 0 {
		t.Fatalf("no file ends in %v", extensions)
	}
	return names
}

func read(t *testing.T, tree fs.FS, name string) string {
	t.Helper()
	content, err := fs.ReadFile(tree, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}
