package main

// #include "glue.h"
import "C"

import (
	"fmt"
	"unsafe"

	"omrsim/bridge/schema"
	"omrsim/study/report"
)

// writable is an object that omr_write takes.
type writable interface {
	object
	encode(format C.omr_format) ([]byte, error)
}

// warner is an object that omr_warnings takes.
type warner interface {
	object
	warnings() ([]string, error)
}

//export go_write
func go_write(handle C.omr_handle, format C.omr_format, buffer unsafe.Pointer, capacity C.size_t, length *C.size_t) C.omr_status {
	return exportWith(handle, func(w writable) error {
		data, err := w.encode(format)
		if err != nil {
			return err
		}
		return writeOut(data, buffer, capacity, length)
	})
}

//export go_warnings
func go_warnings(handle C.omr_handle, buffer unsafe.Pointer, capacity C.size_t, length *C.size_t) C.omr_status {
	return exportWith(handle, func(w warner) error {
		warnings, err := w.warnings()
		if err != nil {
			return err
		}
		var text []byte
		for _, warning := range warnings {
			text = append(text, warning+"\n"...)
		}
		return writeOut(text, buffer, capacity, length)
	})
}

func errFormat(format C.omr_format) error {
	return fmt.Errorf("this cannot be written in format %d", format)
}

func encodeMessage(message schema.Message, format C.omr_format) ([]byte, error) {
	switch format {
	case C.OMR_FORMAT_JSON:
		return schema.JSON(message)
	case C.OMR_FORMAT_PROTOBUF:
		return schema.Marshal(message)
	}
	return nil, errFormat(format)
}

func encodeResult(result *schema.Result, format C.omr_format) ([]byte, error) {
	if format == C.OMR_FORMAT_TEXT {
		return []byte(report.Text(result)), nil
	}
	return encodeMessage(result, format)
}
