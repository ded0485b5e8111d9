package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"
)

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

const (
	redrawInterval = 100 * time.Millisecond
	clearLine      = "\r\x1b[K"
)

// progressBar counts the bytes written to it, and draws them on one line of a terminal.
type progressBar struct {
	out   io.Writer
	name  string
	total int64 // 0 if unknown

	mu     sync.Mutex // an upload may still be reading when the daemon has already answered
	done   int64
	drawn  time.Time
	erased bool
}

func (b *progressBar) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done += int64(len(data))
	if b.erased || time.Since(b.drawn) < redrawInterval {
		return len(data), nil
	}
	b.drawn = time.Now()
	gauge := ""
	if b.total > 0 {
		share := min(1, float64(b.done)/float64(b.total))
		gauge = fmt.Sprintf("%s %3.0f%% ", bar(share, barWidth), 100*share)
	}
	fmt.Fprintf(b.out, "%s%.36s %s%.1f MB", clearLine, printable(b.name), gauge, float64(b.done)/1e6)
	return len(data), nil
}

func (b *progressBar) erase() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.erased = true
	fmt.Fprint(b.out, clearLine)
}
