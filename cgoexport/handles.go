package main

// #include "glue.h"
import "C"

import "sync"

// object is what a handle stands for.
type object interface {
	kind() string
}

type entry struct {
	mutex  sync.Mutex
	object object
	// shared makes a second caller wait. That is safe only where no call runs a callback.
	shared bool
	freed  bool
	// broken says that a panic may have left the object half changed.
	broken bool
}

var handles = struct {
	sync.RWMutex
	entries map[C.omr_handle]*entry
	last    C.omr_handle
}{entries: map[C.omr_handle]*entry{}}

func newHandle(e *entry) C.omr_handle {
	handles.Lock()
	defer handles.Unlock()
	handles.last++
	handles.entries[handles.last] = e
	return handles.last
}

// acquire gives a handle's entry, locked.
func acquire(handle C.omr_handle) (*entry, error) {
	handles.RLock()
	e := handles.entries[handle]
	handles.RUnlock()
	if e != nil {
		if e.shared {
			e.mutex.Lock()
		} else if !e.mutex.TryLock() {
			return nil, fail(C.OMR_ERROR_BUSY, "handle %d is in a call already, from a callback or another thread", handle)
		}
		if !e.freed {
			return e, nil
		}
		e.mutex.Unlock()
	}
	return nil, fail(C.OMR_ERROR_HANDLE, "handle %d has been freed or was never made", handle)
}

// use gives work sole use of the object behind a handle.
func use[T object](handle C.omr_handle, work func(T) error) error {
	e, err := acquire(handle)
	if err != nil {
		return err
	}
	defer e.mutex.Unlock()
	value, ok := e.object.(T)
	if !ok {
		return fail(C.OMR_ERROR_HANDLE, "handle %d is a %s, which this function does not take", handle, e.object.kind())
	}
	if e.broken {
		return fail(C.OMR_ERROR_INTERNAL, "handle %d is unusable after a fault in libomr", handle)
	}
	e.broken = true
	err = work(value)
	e.broken = false
	return err
}

// exportWith is export for the usual function, which works on one handle.
func exportWith[T object](handle C.omr_handle, work func(T) error) C.omr_status {
	return export(func() error { return use(handle, work) })
}

//export go_free
func go_free(handle C.omr_handle) C.omr_status {
	return export(func() error {
		e, err := acquire(handle)
		if err != nil {
			return err
		}
		defer e.mutex.Unlock()
		e.freed = true
		handles.Lock()
		delete(handles.entries, handle)
		handles.Unlock()
		if owner, ok := e.object.(interface{ free() }); ok {
			owner.free()
		}
		return nil
	})
}

//export go_handle_count
func go_handle_count(count *C.size_t) C.omr_status {
	return export(func() error {
		if count == nil {
			return errNull("count")
		}
		handles.RLock()
		defer handles.RUnlock()
		*count = C.size_t(len(handles.entries))
		return nil
	})
}
