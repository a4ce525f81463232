// Eliademo runs the bookstore's shopping mix on three servers, and checks that they behaved as one.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// The exit statuses.
const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // so that "eliademo | head" cleans up too
	status := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	d := demo{out: stdout}
	flags := flag.NewFlagSet("eliademo", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.DurationVar(&d.duration, "duration", 3*time.Second, "how long to shop")
	flags.IntVar(&d.shoppers, "shoppers", 12, "how many shop at once")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return 0
	case err != nil:
		return exitUsage
	case flags.NArg() > 0 || d.duration <= 0 || d.shoppers <= 0:
		fmt.Fprintln(stderr, "eliademo takes only -duration and -shoppers, and both must be positive")
		return exitUsage
	}
	switch err := d.run(ctx); {
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "eliademo: interrupted")
		return exitInterrupted
	case err != nil:
		fmt.Fprintln(stderr, "eliademo:", err)
		return exitFailed
	}
	return 0
}
