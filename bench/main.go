// Eliabench measures the compiler and the runtime against their alternatives. See docs/performance.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"
	"syscall"
	"time"

	"elia/bench/internal/compiler"
	"elia/bench/internal/experiment"
	"elia/bench/internal/result"
	"elia/internal/text/outfile"
	"elia/internal/text/printable"
)

var parts = []string{"compiler", "overhead", "scale-out", "wide-area", "local-share"}

type options struct {
	only, out, samples, programs, profile string
	quick                                 bool
	sources                               []string
}

func main() {
	var o options
	flag.StringVar(&o.only, "only", strings.Join(parts, ","), "the `parts` to run")
	flag.StringVar(&o.out, "out", "bench/results", "the `folder` for results.json and the plots")
	flag.StringVar(&o.samples, "samples", "testdata", "the `folder` of the sample applications")
	flag.StringVar(&o.programs, "programs", "bin", "the `folder` of eliac and eliad")
	flag.StringVar(&o.profile, "cpuprofile", "", "write a profile of this process, which has the nodes, to `file`")
	flag.BoolVar(&o.quick, "quick", false, "only show that each part works; its figures mean nothing")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: eliabench [flags] [SOURCE_DIR [flags of eliac analyze]]")
		flag.PrintDefaults()
	}
	flag.Parse()
	o.sources = flag.Args()
	for part := range strings.SplitSeq(o.only, ",") {
		if !slices.Contains(parts, part) {
			fmt.Fprintf(os.Stderr, "eliabench: -only takes %s, but got %q\n", strings.Join(parts, ", "), part)
			os.Exit(2)
		}
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills
	if err := run(ctx, o, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "eliabench:", err)
		os.Exit(1)
	}
}

// run fails on a wrong result, and not on a missed target. It writes what it has measured either way.
func run(ctx context.Context, o options, stdout io.Writer) (err error) {
	if err := os.MkdirAll(o.out, 0o777); err != nil {
		return err
	}
	if o.profile != "" {
		file, err := os.Create(o.profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	r := &result.Report{
		Version: 1, Machine: fmt.Sprintf("%s/%s, %d cores, %s", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version()),
		Figures: []result.Figure{}, Charts: []*result.Chart{}, Notes: []string{}, Tell: func(line string) { fmt.Fprintln(stdout, " ", line) },
	}
	c := compiler.Bench{Report: r, Eliac: filepath.Join(o.programs, "eliac"), Sources: o.sources, Size: 1000, Repeats: 5}
	b := &experiment.Bench{Report: r, Samples: o.samples, Programs: o.programs, Pace: 1}
	servers, sites, shares := []int{1, 2, 4, 8}, []int{2, 3, 5}, []int{0, 30, 60, 90, 100}
	if o.quick {
		c.Size, c.Repeats, b.Pace, servers, sites, shares = 20, 1, 0.1, []int{2}, []int{2}, []int{90}
	}
	for i, part := range []func(context.Context) error{
		c.Run, b.Overhead,
		func(ctx context.Context) error { return b.ScaleOut(ctx, servers) },
		func(ctx context.Context) error { return b.WideArea(ctx, sites) },
		func(ctx context.Context) error { return b.LocalShare(ctx, shares) },
	} {
		if began := time.Now(); err == nil && slices.Contains(strings.Split(o.only, ","), parts[i]) {
			fmt.Fprintln(stdout, parts[i])
			err = part(ctx)
			r.Tell("took " + time.Since(began).Round(time.Second).String())
		}
	}
	fmt.Fprintf(stdout, "%d operations were replayed on one database and gave the same replies. The results are in %s.\n", r.Replayed, o.out)
	return errors.Join(err, b.Close(), write(r, o.out))
}

func write(r *result.Report, dir string) (err error) {
	files := map[string][]byte{}
	for _, chart := range r.Charts {
		files[filepath.Join(dir, chart.Name+".svg")] = chart.SVG()
	}
	if files[filepath.Join(dir, "results.json")], err = printable.JSON(r); err != nil {
		return err
	}
	return outfile.Write(files)
}
