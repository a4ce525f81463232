// Package compiler measures eliac: against a bare parse, as sources grow, and on hard searches.
package compiler

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	sitter "github.com/smacker/go-tree-sitter"
	"github.com/smacker/go-tree-sitter/java"

	"elia/bench/internal/result"
)

// Bench says what to measure.
type Bench struct {
	Report *result.Report
	Eliac  string
	// Sources are a folder and flags for eliac analyze. The default is a generated application.
	Sources []string
	// Size is the number of tables in the larger generated inputs. It is even.
	Size, Repeats int
}

// Run fails if a search does not give what it must.
func (b Bench) Run(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "eliabench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	in := func(name string) string { return filepath.Join(dir, name) }
	if err := errors.Join(shop(b.Size/10).write(in("small")), shop(b.Size).write(in("large")), ring(b.Size).write(in("ring")), dense(200).write(in("dense"))); err != nil {
		return err
	}
	err = b.againstParsing(ctx, "generated sources", []string{in("large")})
	if len(b.Sources) > 0 {
		err = errors.Join(err, b.againstParsing(ctx, "the given sources", b.Sources))
	}
	return errors.Join(err, b.growth(ctx, in("small"), in("large")), b.searches(ctx, in("ring"), in("dense")))
}

type cost struct{ seconds, mebibytes result.Sample }

// analyze runs eliac as a user would, and adds what that took.
func (b Bench) analyze(ctx context.Context, c *cost, args ...string) ([]byte, error) {
	command, began := exec.CommandContext(ctx, b.Eliac, append([]string{"analyze"}, args...)...), time.Now()
	out, err := command.Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%w\n%s", err, failed.Stderr)
	} else if err != nil {
		return nil, err
	}
	c.seconds = append(c.seconds, time.Since(began).Seconds())
	c.mebibytes = append(c.mebibytes, float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024)
	return out, nil
}

// parse returns the time of tree-sitter alone, on one thread.
func parse(ctx context.Context, dir string) (took time.Duration, lines int, err error) {
	parser := sitter.NewParser()
	defer parser.Close()
	parser.SetLanguage(java.GetLanguage())
	err = filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || filepath.Ext(path) != ".java" {
			return err
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		began := time.Now()
		tree, err := parser.ParseCtx(context.WithoutCancel(ctx), nil, text)
		if err == nil {
			tree.Close()
		}
		took, lines = took+time.Since(began), lines+strings.Count(string(text), "\n")
		return err
	})
	return took, lines, err
}

func (b Bench) againstParsing(ctx context.Context, name string, args []string) error {
	var whole cost
	var bare result.Sample
	var lines int
	for range b.Repeats {
		took, n, err := parse(ctx, args[0])
		if err == nil {
			_, err = b.analyze(ctx, &whole, args...)
		}
		if err != nil {
			return err
		}
		bare, lines = append(bare, took.Seconds()), n
	}
	name = fmt.Sprintf("%s, %d lines, ", name, lines)
	b.Report.Figure(name+"analysis", "s", whole.seconds, nil)
	b.Report.Figure(name+"analysis over a bare parse", "×", whole.seconds.Over(bare), result.AtMost(3))
	b.Report.Figure(name+"memory", "MiB", whole.mebibytes, result.AtMost(1024))
	return nil
}

func (b Bench) growth(ctx context.Context, smallDir, largeDir string) error {
	var small, large cost
	for range b.Repeats {
		_, smallErr := b.analyze(ctx, &small, smallDir)
		if _, err := b.analyze(ctx, &large, largeDir); err != nil || smallErr != nil {
			return errors.Join(smallErr, err)
		}
	}
	// Linux starts a child's peak memory at its parent's, which would flatter the ratio.
	var own syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &own); err != nil {
		return err
	}
	if float64(own.Maxrss)/1024 >= small.mebibytes.Spread().Min {
		b.Report.Note("the smaller analysis used no more memory than this program, so the growth of memory is understated")
	}
	b.Report.Figure("ten times the sources and transactions, time", "×", large.seconds.Over(small.seconds), result.AtMost(15))
	b.Report.Figure("ten times the sources and transactions, memory", "×", large.mebibytes.Over(small.mebibytes), result.AtMost(15))
	return nil
}

type plan struct {
	Optimal     bool
	Cost, Bound float64
	Diagnostics []struct{ Code string }
}

func (b Bench) search(ctx context.Context, name, dir string) (p plan, err error) {
	var c cost
	for range b.Repeats {
		out, err := b.analyze(ctx, &c, dir, "--format", "json")
		if err := errors.Join(err, json.Unmarshal(out, &p)); err != nil {
			return p, err
		}
	}
	b.Report.Figure(name, "s", c.seconds, nil)
	b.Report.Note(fmt.Sprintf("%s: %.1f%% global, no plan has less than %.1f%%, proved optimal: %t", name, 100*p.Cost, 100*p.Bound, p.Optimal))
	return p, nil
}

func (b Bench) searches(ctx context.Context, ringDir, denseDir string) error {
	p, err := b.search(ctx, fmt.Sprintf("a ring of %d tables", b.Size), ringDir)
	// Half the writers are a quarter of the transactions.
	if err == nil && (!p.Optimal || p.Cost != 0.25) {
		err = errors.New("the ring's optimum was not found and proved")
	}
	if err != nil {
		return err
	}
	p, err = b.search(ctx, "a dense input of 200 tables", denseDir)
	if err == nil && (p.Bound > p.Cost || p.Optimal != (len(p.Diagnostics) == 0)) {
		err = errors.New("a search that stops must say so, with a bound")
	}
	return err
}
