// Package ownfile writes files that may replace an earlier one of their kind, but no other.
package ownfile

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// No file of ours has its mark further in.
const searchedBytes = 32 << 20

// Kind is a sort of file.
type Kind struct {
	// Name completes "is not ...".
	Name string
	// Signature is how each such file starts.
	Signature string
	// Mark, if any, stands somewhere in each, for formats whose start is not ours to choose.
	Mark string
}

// Check says whether Write would refuse the path, so that long work need not be done first.
func (k Kind) Check(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		_, err = os.Stat(filepath.Dir(path))
		if err != nil {
			return fmt.Errorf("cannot write %s: its folder does not exist", path)
		}
		return nil
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a folder; name a file", path)
	case !info.Mode().IsRegular() || info.Size() == 0:
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	content, err := io.ReadAll(io.LimitReader(file, searchedBytes))
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	if !bytes.HasPrefix(content, []byte(k.Signature)) || !bytes.Contains(content, []byte(k.Mark)) {
		return fmt.Errorf("%s exists and is not %s; choose another name, or remove it", path, k.Name)
	}
	return nil
}

// Write leaves the earlier file as it was if it fails.
func (k Kind) Write(path string, content []byte) error {
	if err := k.Check(path); err != nil {
		return err
	}
	// A rename would replace a link, pipe or device instead of writing through it.
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(path, content, 0o666)
	}
	draft := filepath.Join(filepath.Dir(path), ".omr-"+rand.Text())
	err := os.WriteFile(draft, content, 0o666)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may not have come to exist
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	return nil
}
