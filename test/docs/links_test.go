package docs

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeSpan    = regexp.MustCompile("`[^`]*`")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`^#+ +(.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	// pageMention also captures the heading in a message such as: see "Limits" in docs/eliad.md.
	pageMention = regexp.MustCompile(`(?:"([\w ]+)" in )?\b(docs/[\w-]+\.md)`)
)

func TestLinksResolve(t *testing.T) {
	for _, p := range allPages(t) {
		for _, l := range p.links() {
			if _, err := fs.Stat(repository, l.file); err != nil {
				t.Errorf("%s:%d: there is no %s", p.path, l.line, l.file)
			} else if l.anchor != "" && !slices.Contains(readPage(t, l.file).anchors(), l.anchor) {
				t.Errorf("%s:%d: %s has no heading #%s", p.path, l.line, l.file, l.anchor)
			}
		}
	}
}

func TestReadmeLinksToEveryPage(t *testing.T) {
	links := readPage(t, "README.md").links()
	for _, p := range allPages(t) {
		linked := slices.ContainsFunc(links, func(l link) bool { return l.file == p.path })
		if path.Dir(p.path) == "docs" && !linked {
			t.Errorf("README.md has no link to %s", p.path)
		}
	}
}

func TestPagesNamedInSourcesExist(t *testing.T) {
	for _, name := range files(t, repository, ".go", ".java") {
		for _, mention := range pageMention.FindAllStringSubmatch(read(t, repository, name), -1) {
			title, file := mention[1], mention[2]
			if _, err := fs.Stat(repository, file); err != nil {
				t.Errorf("%s names %s, which does not exist", name, file)
			} else if title != "" && !slices.Contains(readPage(t, file).anchors(), anchorOf(title)) {
				t.Errorf("%s names the heading %q, which %s does not have", name, title, file)
			}
		}
	}
}

// link is a link or an image whose target is in the repository.
type link struct {
	line         int
	file, anchor string
}

func (p page) links() []link {
	var links []link
	for i, line := range p.prose {
		for _, match := range linkTarget.FindAllStringSubmatch(codeSpan.ReplaceAllString(line, ""), -1) {
			if strings.Contains(match[1], "://") {
				continue
			}
			relative, anchor, _ := strings.Cut(match[1], "#")
			file := p.path
			if relative != "" {
				file = path.Join(path.Dir(p.path), relative)
			}
			links = append(links, link{line: i + 1, file: file, anchor: anchor})
		}
	}
	return links
}

// anchors names the headings as GitHub does, which numbers those that repeat.
func (p page) anchors() []string {
	var anchors []string
	for _, line := range p.prose {
		match := heading.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		anchor := anchorOf(match[1])
		for n := 1; slices.Contains(anchors, anchor); n++ {
			anchor = fmt.Sprintf("%s-%d", anchorOf(match[1]), n)
		}
		anchors = append(anchors, anchor)
	}
	return anchors
}

func anchorOf(title string) string {
	return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title), ""), " ", "-")
}
