package main

import (
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"elia/codegen"
	"elia/internal/eliac/baseline"
	"elia/internal/eliac/report"
	"elia/internal/eliac/treecopy"
	"elia/internal/lockfile"
	"elia/internal/text/printable"
	"elia/internal/text/textfile"
)

func (p program) instrumentCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "instrument DIR -o OUT_DIR",
		Short: "Copy the sources, so that each transaction announces itself to eliad",
		Long: `Instrument writes a copy of DIR in which each transaction announces itself and its key, and adds
the shim that wraps the JDBC driver. DIR is not touched, and every line keeps its number.`,
		Example: "  eliac instrument shop -o build/shop",
	}
	output := command.Flags().StringP("output", "o", "", "write the copy to `OUT_DIR`")
	_ = command.MarkFlagDirname("output") // fails only for a flag that does not exist
	flags := addProjectFlags(command)

	command.RunE = func(_ *cobra.Command, args []string) error {
		if *output == "" {
			return errors.New("instrument needs -o, the folder to write the copy to")
		}
		project, err := flags.open(args[0], false)
		if err != nil {
			return err
		}
		tree, err := treecopy.Open(args[0], *output)
		if err != nil {
			return err
		}
		project.sources.Bodies = true
		analysis, err := p.plan(project)
		if err != nil {
			return err
		}
		if err := p.reportUnanalysed(analysis, flags.strict, false); err != nil {
			return err
		}
		decoder, _ := textfile.NewDecoder(project.sources.Encoding) // the analysis has accepted it
		c := &instrumentedCopy{tree: tree, dir: args[0], decoder: decoder, opened: map[string]*textfile.Original{}, Analysis: analysis}
		if c.Instrumented, err = codegen.Instrument(analysis.Application, analysis.Plan, c); err != nil {
			return err
		}
		for _, r := range c.Refused {
			p.warn("%s: %s is not instrumented, so eliad will refuse its writes and its reads of partitioned data: %s", r.Transaction.Position, r.Transaction.Name, r.Reason)
		}
		if len(c.Refused) > 0 && flags.strict {
			p.warn("--strict: %s could not be instrumented", report.Count(len(c.Refused), "transaction"))
			return errFound
		}
		digest, err := p.addLock(c, project)
		if err != nil {
			return err
		}
		if err := c.write(digest); err != nil {
			return err
		}
		return p.print([]byte(printable.Text(c.summary(*output, digest))))
	}
	return command
}

type instrumentedCopy struct {
	report.Analysis
	*codegen.Instrumented
	tree    *treecopy.Tree
	dir     string
	decoder textfile.Decoder
	opened  map[string]*textfile.Original
	// shims are the folders that got one, and drivers the files in which a driver's name was replaced.
	shims, drivers []string
}

func (c *instrumentedCopy) Open(file string) (*textfile.Original, error) {
	if c.opened[file] == nil {
		data, err := c.tree.Read(file)
		if err != nil {
			return nil, err
		}
		c.opened[file] = c.decoder.Open(data)
	}
	return c.opened[file], nil
}

// addLock gives the copy the lock file that fits it, and returns its digest.
func (p program) addLock(c *instrumentedCopy, project *project) (string, error) {
	lock := baseline.New(c.Plan)
	if project.lock != nil {
		lock = baseline.Next(project.lock, c.Plan)
	}
	if lock.HasStatements() {
		lock.Tables = baseline.Tables(c.Application.Tables)
	}
	digest, err := lock.Digest()
	if err != nil {
		return "", err
	}
	if project.lock != nil {
		release, err := baseline.Release(project.lock, lock, c.Plan)
		if err != nil {
			return "", err
		}
		if release.From != digest {
			p.warn("warning: the plan is not the one in %s, and an eliad that runs only that will refuse this build; run eliac check, and then with --update. %s", project.lockPath, release.Sentence())
		} else if release.Version1 {
			p.warn("note: %s has version 1, which eliad cannot guard by; eliac check --update writes version 2", project.lockPath)
		}
	}
	content, err := lock.Encode()
	c.tree.Put(lockfile.FileName, content)
	return digest, err
}

func (c *instrumentedCopy) write(digest string) error {
	for _, file := range c.tree.Files {
		if !codegen.NamesDrivers(file) {
			continue
		}
		original, err := c.Open(file)
		if err != nil {
			return err
		}
		renames := codegen.DriverEdits(file, original.Text)
		if len(renames) > 0 {
			c.drivers = append(c.drivers, file)
		}
		if edits := slices.Concat(renames, c.Edits[file]); len(edits) > 0 {
			c.tree.Put(file, original.Apply(edits))
		}
		delete(c.opened, file)
	}
	shim, err := codegen.Shim(c.Plan, digest)
	if err != nil {
		return err
	}
	for _, root := range c.sourceRoots() {
		c.shims = append(c.shims, path.Join(root, codegen.ShimFolder))
		for name, content := range shim {
			file := path.Join(root, codegen.ShimFolder, name)
			if slices.Contains(c.tree.Files, file) {
				return inputError(filepath.Join(c.dir, file), "the shim would replace this file", "Instrument the original sources.")
			}
			c.tree.Put(file, content)
		}
	}
	return c.tree.Write()
}

var buildFiles = []string{"pom.xml", "build.gradle", "build.gradle.kts"}

// sourceRoots returns one root for each module that has an edited file. Two in one module would clash.
func (c *instrumentedCopy) sourceRoots() []string {
	byModule := map[string]string{}
	add := func(file, javaPackage string) {
		module := path.Dir(file)
		for module != "." && !slices.ContainsFunc(buildFiles, func(name string) bool { return exists(filepath.Join(c.dir, module, name)) }) {
			module = path.Dir(module)
		}
		if byModule[module] == "" && c.Edits[file] != nil {
			byModule[module] = codegen.SourceRoot(file, javaPackage)
		}
	}
	for _, t := range c.Application.Transactions {
		add(t.Body.Open.Position.File, t.Body.Open.Package)
	}
	for _, anchor := range c.Application.Connects {
		add(anchor.Position.File, anchor.Package)
	}
	return slices.Sorted(maps.Values(byModule))
}

func (c *instrumentedCopy) summary(output, digest string) string {
	total := len(c.Plan.Transactions)
	lines := []string{
		fmt.Sprintf("Instrumented %d of %s in %s.", total-len(c.Refused), report.Count(total, "transaction"), output),
		report.Summary(c.Plan),
	}
	if len(c.shims) > 0 {
		lines = append(lines, "Compile "+strings.Join(c.shims, ", ")+" with the rest.")
	}
	if len(c.drivers) > 0 {
		lines = append(lines, "The shim's driver is named in place of the real one in "+strings.Join(c.drivers, ", ")+".")
	}
	return strings.Join(append(lines,
		fmt.Sprintf("Give eliad %s (plan %s), and the application a URL like jdbc:elia:mariadb://HOST:PORT/DATABASE.", filepath.Join(output, lockfile.FileName), digest),
		"If a running cluster lacks that plan, name it as plan, list the running one under older_plans, and run eliad reload before you deploy.\n"), "\n")
}
