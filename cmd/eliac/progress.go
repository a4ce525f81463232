package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// meterDelay keeps quick runs from flickering.
	meterDelay    = 500 * time.Millisecond
	meterInterval = 100 * time.Millisecond
)

// meter shows on one line how far a run is. It draws by the clock, since a stage may be silent for long.
type meter struct {
	mu          sync.Mutex
	stage       string
	done, total int

	stopped chan struct{}
	drawing sync.WaitGroup
}

// startMeter returns a meter that shows nothing unless stderr is a terminal.
func (p program) startMeter() *meter {
	m := newMeter()
	if file, ok := p.stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		columns, _, err := term.GetSize(int(file.Fd()))
		if err != nil || columns <= 0 {
			columns = plain.Columns
		}
		m.show(file, columns)
	}
	return m
}

func newMeter() *meter { return &meter{stage: "reading files", stopped: make(chan struct{})} }

func (m *meter) set(stage string, done, total int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.stage, m.done, m.total = stage, done, total
}

func (m *meter) line() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch {
	case m.total > 0:
		return fmt.Sprintf("eliac: %s: %d of %d", m.stage, m.done, m.total)
	case m.done > 0:
		return fmt.Sprintf("eliac: %s: %d", m.stage, m.done)
	}
	return "eliac: " + m.stage
}

// show overwrites with spaces and not with escape codes, which not every terminal knows.
func (m *meter) show(out io.Writer, columns int) {
	m.drawing.Go(func() {
		shown, width := "", 0
		for wait := meterDelay; ; wait = meterInterval {
			select {
			case <-m.stopped:
				if width > 0 {
					fmt.Fprint(out, "\r", strings.Repeat(" ", width), "\r")
				}
				return
			case <-time.After(wait):
			}
			// A line that wraps could not be erased.
			if line := fmt.Sprintf("%.*s", columns-1, m.line()); line != shown {
				shown, width = line, max(width, len(line))
				fmt.Fprintf(out, "\r%-*s", width, line)
			}
		}
	})
}

// stop returns once the line is erased.
func (m *meter) stop() {
	close(m.stopped)
	m.drawing.Wait()
}
