//go:build built

package tests

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// compile builds a C program against the header in a folder, and with the built library.
func compile(t *testing.T, source, headers string, flags ...string) string {
	t.Helper()
	lib, err := filepath.Abs("../build/lib")
	require.NoError(t, err)
	program := filepath.Join(t.TempDir(), "program")
	output(t, "cc", append([]string{
		"-std=c99", "-Wall", "-Wextra", "-Werror", source, "-o", program, "-I", headers, "-L", lib, "-Wl,-rpath," + lib, "-pthread",
	}, flags...)...)
	return program
}

func TestLibraryIsAGoodGuest(t *testing.T) {
	t.Parallel()
	other := filepath.Join(t.TempDir(), "libother.so")
	output(t, "go", "build", "-trimpath", "-buildmode=c-shared", "-o", other, "./testdata/othergo")
	guest := compile(t, "c/guest.c", "../cgoexport", "-ldl")
	for _, threads := range []string{"GOMAXPROCS=", "GOMAXPROCS=1"} {
		assert.Equal(t, "a good guest\n", output(t, "env", threads, guest, "../build/lib/libomr.so", other))
	}
}

func TestRandomSequencesOfCallsFindNoFault(t *testing.T) {
	t.Parallel()
	assert.Contains(t, output(t, compile(t, "c/sequences.c", "../cgoexport", "-lomr", "-lm")), " 0 failed")
}
