// Command othergo is a second Go library, which keeps its own garbage collector busy.
package main

import "C"

import "runtime"

var kept []byte

//export other_work
func other_work() C.int {
	done := make(chan C.int)
	go func() {
		runtime.KeepAlive(make([]byte, 1<<20+len(kept)))
		done <- 42
	}()
	return <-done
}

func main() {}
