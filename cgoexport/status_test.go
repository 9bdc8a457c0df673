package main

// tests/c/abi.c tries every export from C. A panic cannot be had from there.

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPanicBecomesAStatusAndRetiresTheHandle(t *testing.T) {
	const internalError = -9 // OMR_ERROR_INTERNAL; a test file cannot import C
	handle := newHandle(&entry{object: tallyObject{}})
	assert.EqualValues(t, internalError, exportWith(handle, func(tallyObject) error { panic("fault") }))
	assert.EqualValues(t, internalError, exportWith(handle, func(tallyObject) error { return nil }))
	assert.Zero(t, go_free(handle))
}
