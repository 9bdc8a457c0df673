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
	terminal       io.Writer
	started, drawn time.Time
}

func newProgressBar(out io.Writer) *progressBar {
	bar := &progressBar{started: time.Now()}
	if file, ok := out.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			bar.terminal = out
		}
	}
	return bar
}

func (b *progressBar) show(finished, total int) {
	if b.terminal == nil || time.Since(b.drawn) < 100*time.Millisecond {
		return
	}
	b.drawn = time.Now()
	_, _ = fmt.Fprintf(b.terminal, "\r%s\033[K", progressLine(finished, total, time.Since(b.started)))
}

func progressLine(finished, total int, elapsed time.Duration) string {
	const width = 30
	line := fmt.Sprintf("[%-*s] %d of %d trials", width, strings.Repeat("#", width*finished/total), finished, total)
	if finished == 0 {
		return line
	}
	return fmt.Sprintf("%s, %.0f s left", line, elapsed.Seconds()*float64(total-finished)/float64(finished))
}

func (b *progressBar) clear() {
	if b.terminal != nil {
		_, _ = io.WriteString(b.terminal, "\r\033[K")
	}
}
