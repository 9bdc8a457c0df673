//go:build built

package tests

import (
	"debug/elf"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLibraryHasItsSonameAndExportsExactlyTheHeader(t *testing.T) {
	library, err := elf.Open("../build/lib/libomr.so")
	require.NoError(t, err)
	defer func() { assert.NoError(t, library.Close()) }()
	soname, err := library.DynString(elf.DT_SONAME)
	require.NoError(t, err)
	assert.Equal(t, []string{"libomr.so.1"}, soname)

	symbols, err := library.DynamicSymbols()
	require.NoError(t, err)
	var exported, declared []string
	for _, symbol := range symbols {
		if symbol.Section != elf.SHN_UNDEF {
			exported = append(exported, symbol.Name)
		}
	}
	header, err := os.ReadFile("../cgoexport/omr.h")
	require.NoError(t, err)
	for _, match := range regexp.MustCompile(`(?m)^(?:omr_status|const char\*) (omr_\w+)\(`).FindAllSubmatch(header, -1) {
		declared = append(declared, string(match[1]))
	}
	assert.ElementsMatch(t, declared, exported)
}

func TestInstalledFilesServeACProgramAndRunWithoutALibraryPath(t *testing.T) {
	prefix := t.TempDir()
	output(t, "cmake", "--install", "../build", "--prefix", prefix)
	assert.Contains(t, output(t, prefix+"/bin/omr-ns3", "--set=field.distance_m=50"), "1 of 1 packets")
	assert.Contains(t, output(t, prefix+"/bin/omr", "run"), "1 of 1 packets")

	libraries, err := filepath.Glob(prefix + "/lib*/libomr.so")
	require.NoError(t, err)
	require.Len(t, libraries, 1)
	lib := filepath.Dir(libraries[0])
	output(t, "cc", "-std=c99", "../examples/c-host.c", "-I", prefix+"/include", "-L", lib, "-Wl,-rpath,"+lib,
		"-lomr", "-lm", "-o", prefix+"/c-host")
	assert.Contains(t, output(t, prefix+"/c-host"), "after 2 hops")
}
