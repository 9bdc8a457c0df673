package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"
)

// progressBar draws on a terminal, and stays silent anywhere else.
type progressBar struct {
	terminal io.Writer
	unit     string
	// already was finished at the start, and says nothing of the pace.
	already        int
	started, drawn time.Time
}

func newProgressBar(out io.Writer, unit string, finished, total int) *progressBar {
	bar := &progressBar{unit: unit, already: finished, started: time.Now()}
	if file, ok := out.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			bar.terminal = out
		}
	}
	bar.show(finished, total)
	return bar
}

func (b *progressBar) show(finished, total int) {
	if b.terminal == nil || time.Since(b.drawn) < 100*time.Millisecond {
		return
	}
	b.drawn = time.Now()
	_, _ = fmt.Fprintf(b.terminal, "\r%s\033[K", b.line(finished, total, time.Since(b.started)))
}

func (b *progressBar) line(finished, total int, elapsed time.Duration) string {
	const width = 30
	line := fmt.Sprintf("[%-*s] %d of %d %s", width, strings.Repeat("#", width*finished/total), finished, total, b.unit)
	if finished == b.already {
		return line
	}
	return fmt.Sprintf("%s, %.0f s left", line, elapsed.Seconds()*float64(total-finished)/float64(finished-b.already))
}

func (b *progressBar) clear() {
	if b.terminal != nil {
		_, _ = io.WriteString(b.terminal, "\r\033[K")
	}
}
