package discover

import (
	"fmt"
	"slices"

	"elia/analyzer/internal/java/program"
	"elia/analyzer/model"
)

const notAnEntry = "no entry reaches it"

// chooseEntries takes the methods that the user names, and no others.
func (f *finder) chooseEntries() error {
	for _, pattern := range f.Entries {
		matched := false
		for _, m := range f.Program.Methods {
			named := m.Kind == program.Ordinary && m.Body != nil && model.MatchMethod(pattern, m.Signature())
			if named && f.sites.RunsSQL(m) {
				f.chosen[m], matched = true, true
			}
		}
		if !matched {
			return &model.InputError{
				Cause:  fmt.Sprintf("the entry %q matches no method that runs SQL", pattern),
				Remedy: "Write it as Class.method, with or without the package. A * stands for any run of characters.",
			}
		}
	}
	return nil
}

func (f *finder) warnOfUnusedWrappers() {
	for i, w := range f.Wrappers {
		if why := f.sites.WhyUnused(i); why != "" {
			f.Diagnostics = append(f.Diagnostics, model.Diagnostic{
				Severity: model.Warning, Code: model.UnusedWrapper, Position: w.Position, Message: "the model of " + w.Call + " " + why,
			})
		}
	}
}

func (f *finder) warnOfNonEntries() {
	left := slices.DeleteFunc(slices.Clone(f.Skipped), func(s model.Skipped) bool { return s.Reason != notAnEntry })
	if len(left) > 0 {
		f.Diagnostics = append(f.Diagnostics, model.Diagnostic{
			Severity: model.Warning, Code: model.NotAnEntry, Position: left[0].Position,
			Message: fmt.Sprintf("no entry reaches the SQL of %s (%d such methods in all); the plan holds only if they never run on the cluster", left[0].Name, len(left)),
		})
	}
}
