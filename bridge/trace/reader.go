package trace

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// ErrCutOff is for a trace that ends before its last record.
var ErrCutOff = errors.New("the trace is cut off")

// A damaged length or nesting must not exhaust memory or stack.
const (
	maxRecordBytes = 256 << 20
	maxDepth       = 16
)

// Reader reads a trace's records.
type Reader struct {
	source   *io.LimitedReader
	buffer   *bufio.Reader
	decoder  *msgpack.Decoder
	records  int
	finished bool
}

// NewReader reads a trace from its start.
func NewReader(from io.Reader) *Reader {
	r := &Reader{source: &io.LimitedReader{R: from, N: maxRecordBytes}}
	r.buffer = bufio.NewReaderSize(r.source, 1<<16)
	r.decoder = msgpack.NewDecoder(r.buffer)
	return r
}

// NextJSON gives the next record as one line of JSON without a line end. After the
// last it gives io.EOF, or ErrCutOff if the trace is not whole.
func (r *Reader) NextJSON() ([]byte, error) {
	r.source.N = maxRecordBytes
	if r.records == 0 && !r.startsAsTrace() {
		return nil, errors.New("the file is not an omrsim trace")
	}
	if _, err := r.buffer.Peek(1); r.finished {
		if err == nil {
			err = fmt.Errorf("the file goes on after the trace's last record, number %d", r.records)
		}
		return nil, err
	}
	code, _ := r.decoder.PeekCode()
	line, err := r.appendValue(nil, 0)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("%w after %d whole records", ErrCutOff, r.records)
	case err == nil && !isMap(code):
		err = errors.New("it is not a map")
	case err == nil && r.records == 0:
		if err := checkVersion(line); err != nil {
			return nil, err
		}
	}
	if err != nil {
		return nil, fmt.Errorf("record %d is damaged: %w", r.records+1, err)
	}
	r.records++
	r.finished = bytes.HasPrefix(line, []byte(`{"kind":"`+lastKind+`"`))
	return line, nil
}

// startsAsTrace also holds for a file that ends within the format's name.
func (r *Reader) startsAsTrace() bool {
	const signature = "\xa6format\xac" + formatName // after the map's length
	start, _ := r.buffer.Peek(1 + len(signature))
	return len(start) == 0 || isMap(start[0]) && bytes.HasPrefix([]byte(signature), start[1:])
}

func checkVersion(first []byte) error {
	var header struct{ Version int }
	if err := json.Unmarshal(first, &header); err != nil || header.Version < 1 || header.Version > version {
		return fmt.Errorf("the trace has version %d, and this release of omrsim reads up to %d", header.Version, version)
	}
	return nil
}

func isMap(code byte) bool {
	return msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32
}

// appendValue transcribes as it reads, which keeps the keys in their order.
func (r *Reader) appendValue(out []byte, depth int) ([]byte, error) {
	code, err := r.decoder.PeekCode()
	switch {
	case err != nil:
		return nil, err
	case depth > maxDepth:
		return nil, errors.New("it nests too deeply")
	case isMap(code):
		return r.appendItems(out, depth, "{}", r.decoder.DecodeMapLen)
	case msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32:
		return r.appendItems(out, depth, "[]", r.decoder.DecodeArrayLen)
	case msgpcode.IsExt(code) || msgpcode.IsBin(code):
		return nil, fmt.Errorf("it has a value of type %#x", code)
	}
	value, err := r.decoder.DecodeInterfaceLoose()
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(value)
	return append(out, text...), err
}

func (r *Reader) appendItems(out []byte, depth int, brackets string, length func() (int, error)) ([]byte, error) {
	count, err := length()
	out = append(out, brackets[0])
	for i := 0; i < count && err == nil; i++ {
		if i > 0 {
			out = append(out, ',')
		}
		if brackets == "{}" {
			keyStart := len(out)
			if out, err = r.appendValue(out, depth+1); err != nil {
				return nil, err
			}
			if out[keyStart] != '"' {
				return nil, errors.New("it has a key that is not text")
			}
			out = append(out, ':')
		}
		out, err = r.appendValue(out, depth+1)
	}
	return append(out, brackets[1]), err
}
