//go:build built

package tests

import (
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// browser is headless Chromium with one tab.
type browser struct {
	ctx context.Context
	// complaints has all that the tab has logged, thrown or asked the network for.
	complaints []string
	mutex      sync.Mutex
}

func newBrowser(t *testing.T) *browser {
	path, err := exec.LookPath("chromium")
	require.NoError(t, err, "the report is tested in Chromium, which make test installs")
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	b := &browser{}
	b.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(b.hear), chromedp.WithAllocatorOptions(
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1240, 1400), chromedp.StartTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND")))
	t.Cleanup(cancel)
	require.NoError(t, chromedp.Do(b.ctx))
	return b
}

func (b *browser) hear(event any) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	switch e := event.(type) {
	case *runtime.EventConsoleAPICalled:
		b.complaints = append(b.complaints, "console: "+string(e.Type))
	case *runtime.EventExceptionThrown:
		b.complaints = append(b.complaints, "exception: "+e.ExceptionDetails.Exception.Description)
	case *cdplog.EventEntryAdded:
		b.complaints = append(b.complaints, "log: "+e.Entry.Text)
	case *network.EventRequestWillBeSent:
		if url := e.Request.URL; !strings.HasPrefix(url, "data:") && e.Type != network.ResourceTypeDocument {
			b.complaints = append(b.complaints, "request: "+url)
		}
	}
}

func (b *browser) takeComplaints() (complaints []string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	complaints, b.complaints = b.complaints, nil
	return complaints
}

// tab is a report that is open, and must cause no complaint by the test's end.
type tab struct {
	*testing.T
	*browser
}

func (b *browser) openReport(t *testing.T, args ...string) tab {
	page := filepath.Join(t.TempDir(), "report.html")
	output(t, omr, append([]string{"report", "-o", page}, args...)...)
	opened := tab{t, b}
	opened.do(chromedp.Navigate("file://" + page))
	t.Cleanup(func() { assert.Empty(t, b.takeComplaints()) })
	return opened
}

func (t tab) do(steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	require.NoError(t, chromedp.Do(t.ctx, steps...))
}

func evaluate[T any](t tab, expression string, values ...any) T {
	t.Helper()
	value, err := chromedp.Run(t.ctx, chromedp.Evaluate[T](fmt.Sprintf(expression, values...)))
	require.NoError(t, err)
	return value
}

func (t tab) text(selector string) string {
	return evaluate[string](t, "document.querySelector(%q).textContent", selector)
}

func (t tab) count(selector string) int {
	return evaluate[int](t, "document.querySelectorAll(%q).length", selector)
}

// drawn counts the shapes in a layer of the map.
func (t tab) drawn(layer string) int {
	return strings.Count(evaluate[string](t, "document.querySelector('.map .%s').getAttribute('d')", layer), "M")
}

func (t tab) press(button string) {
	t.do(chromedp.Click(chromedp.CSS(`[data-do="` + button + `"]`)))
}

// pointAtSource gives the tooltip.
func (t tab) pointAtSource() string {
	at := evaluate[[2]float64](t, `{
		const map = document.querySelector(".map");
		map.scrollIntoView();
		const box = map.getBoundingClientRect(), [, x, y] = map.querySelector(".end").getAttribute("d").match(/M(\S+) ([\d.]+)/);
		[box.left + Number(x), box.top + Number(y)]
	}`)
	t.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, at[0], at[1]))
	t.await(`!document.querySelector(".tooltip").hidden`)
	return t.text(".tooltip")
}

func (t tab) await(condition string) {
	t.Helper()
	for !evaluate[bool](t, "%s", condition) {
		t.do(chromedp.Sleep(20 * time.Millisecond))
	}
}
