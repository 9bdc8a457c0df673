package report

import (
	"bufio"
	"errors"
	"io"

	"omrsim/bridge/schema"
	"omrsim/bridge/trace"
)

// JSON is a result as docs/results.md describes it.
func JSON(result *schema.Result) ([]byte, error) { return schema.JSON(result) }

// TraceLines writes each record of a trace as a line of JSON. It writes all that
// is whole before it reports a trace that is cut off or damaged.
func TraceLines(to io.Writer, from io.Reader) error {
	out, reader := bufio.NewWriter(to), trace.NewReader(from)
	for {
		line, err := reader.NextJSON()
		if errors.Is(err, io.EOF) {
			return out.Flush()
		}
		if err != nil {
			return errors.Join(err, out.Flush())
		}
		if _, err := out.Write(append(line, '\n')); err != nil {
			return err
		}
	}
}
