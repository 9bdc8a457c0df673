// Command cgoexport builds as libomr.so, with -buildmode=c-shared. omr.h
// documents every export.
package main

// #cgo CFLAGS: -Wall -Wextra -Werror -Wno-unused-parameter
// #include "glue.h"
import "C"

import (
	"sync"

	"omrsim/bridge"
)

func main() {}

//export omr_check_abi
func omr_check_abi(major, minor C.uint32_t) C.omr_status {
	return export(func() error {
		if major != C.OMR_ABI_MAJOR || minor > C.OMR_ABI_MINOR {
			return fail(C.OMR_ERROR_ABI, "the program needs ABI %d.%d, and libomr has %d.%d",
				major, minor, C.OMR_ABI_MAJOR, C.OMR_ABI_MINOR)
		}
		return nil
	})
}

var version = sync.OnceValue(func() *C.char { return lasting(bridge.Version) })

//export omr_version
func omr_version() *C.const_char { return version() }
