package main

import (
	"os"
	"path/filepath"

	"elia/internal/eliac/explain"
	"elia/internal/eliac/htmlpage"
	"elia/internal/eliac/report"
	"elia/internal/text/textfile"
)

func (p program) page(project *project, analysis report.Analysis) (_ []byte, err error) {
	dir, _ := filepath.Abs(project.sources.Dir) // if this fails, the title is just less telling
	in := htmlpage.Input{Title: filepath.Base(dir), Analysis: analysis, Lines: project.sourceLines()}
	if in.Explainer, err = explain.New(analysis.Plan, project.search); err != nil {
		return nil, err
	}
	if in.Recommendations, err = p.advise(project, analysis); err != nil {
		return nil, err
	}
	return htmlpage.Render(in)
}

func (p *project) sourceLines() func(file string) []string {
	decoder, _ := textfile.NewDecoder(p.sources.Encoding) // the analysis has accepted it
	read := map[string][]string{}
	return func(file string) []string {
		if _, known := read[file]; !known {
			// Without the file, the page still has the statement and its place.
			if data, err := os.ReadFile(filepath.Join(p.sources.Dir, file)); err == nil {
				text, _ := decoder.Decode(data)
				read[file] = htmlpage.SourceLines(text)
			}
		}
		return read[file]
	}
}
