package main

// #include "glue.h"
import "C"

import (
	"errors"
	"io"
	"os"
	"unsafe"

	"omrsim/bridge/trace"
)

// Lines come in batches of about this size, as a call for each would cost more than reading it.
const batchBytes = 32 << 10

type traceReaderObject struct {
	file   *os.File
	reader *trace.Reader
	batch  []byte
	// end is what comes after the batch.
	end error
}

func (*traceReaderObject) kind() string { return "trace reader" }
func (t *traceReaderObject) free()      { _ = t.file.Close() }

//export go_trace_open
func go_trace_open(path *C.const_char, handle *C.omr_trace_reader) C.omr_status {
	return export(func() error {
		if path == nil || handle == nil {
			return errNull("path or reader")
		}
		file, err := os.Open(C.GoString(path))
		if err == nil {
			*handle = newHandle(&entry{object: &traceReaderObject{file: file, reader: trace.NewReader(file)}})
		}
		return err
	})
}

//export go_trace_read
func go_trace_read(handle C.omr_trace_reader, buffer unsafe.Pointer, capacity C.size_t, length *C.size_t) C.omr_status {
	return exportWith(handle, func(t *traceReaderObject) error {
		for t.end == nil && len(t.batch) < batchBytes {
			var line []byte
			if line, t.end = t.reader.NextJSON(); t.end == nil {
				t.batch = append(append(t.batch, line...), '\n')
			}
		}
		switch {
		case len(t.batch) > 0:
			err := writeOut(t.batch, buffer, capacity, length)
			if err == nil {
				t.batch = t.batch[:0]
			}
			return err
		case errors.Is(t.end, io.EOF):
			return errEnd
		case errors.Is(t.end, trace.ErrCutOff):
			return fail(C.OMR_ERROR_CUT_OFF, "%s: %w", t.file.Name(), t.end)
		}
		return fail(C.OMR_ERROR_FILE, "%s: %w", t.file.Name(), t.end)
	})
}
