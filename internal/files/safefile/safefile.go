// Package safefile writes a file whole or not at all.
package safefile

import (
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

const maxLinks = 40

// Write gives path the content that fill writes. If it fails, what was at path is as it was.
// An existing file keeps its permissions, and a symbolic link stays a link to the new content.
// A device or a pipe cannot be replaced, and is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = replace(path, nil, fill)
	case err == nil && old.Mode().IsRegular():
		err = replace(path, old, fill)
	case err == nil:
		err = stream(path, fill)
	}
	return about(path, err)
}

// Check reports why Write would fail at once, so that a caller can find out before a long computation.
func Check(path string) error {
	old, err := os.Stat(path)
	switch {
	case err == nil && old.IsDir():
		err = syscall.EISDIR
	case err == nil && !old.Mode().IsRegular():
	case err == nil || errors.Is(err, fs.ErrNotExist):
		var temporary *os.File
		if temporary, _, err = begin(path, old); err == nil {
			discard(temporary)
		}
	}
	return about(path, err)
}

func stream(path string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	if err := fill(file); err != nil {
		return err
	}
	return file.Close()
}

func replace(path string, old fs.FileInfo, fill func(io.Writer) error) error {
	temporary, target, err := begin(path, old)
	if err != nil {
		return err
	}
	defer discard(temporary)
	if err := fill(temporary); err != nil {
		return err
	}
	if old != nil {
		if err := temporary.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := temporary.Sync(); err != nil {
		return err
	}
	if err := temporary.Close(); err != nil {
		return err
	}
	return os.Rename(temporary.Name(), target)
}

// begin creates a temporary file beside the file that path leads to. old is that file, or nil if there is none.
func begin(path string, old fs.FileInfo) (temporary *os.File, target string, err error) {
	if target, err = follow(path); err != nil {
		return nil, "", err
	}
	permissions := fs.FileMode(0o666)
	if old != nil {
		// A rename asks only the directory's leave, and would replace a read-only file.
		file, err := os.OpenFile(target, os.O_WRONLY, 0)
		if err != nil {
			return nil, "", err
		}
		file.Close()
		permissions = old.Mode().Perm()
	}
	dir, _ := filepath.Split(target)
	temporary, err = os.OpenFile(dir+".mcl-"+strconv.FormatUint(rand.Uint64(), 36)+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, permissions)
	return temporary, target, err
}

func discard(temporary *os.File) {
	temporary.Close()
	os.Remove(temporary.Name())
}

// follow returns the end of a chain of symbolic links, which need not exist. It cleans no path,
// because ".." after a link to a directory is not the directory before it.
func follow(path string) (string, error) {
	for range maxLinks {
		if info, err := os.Lstat(path); err != nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, nil
		}
		target, err := os.Readlink(path)
		if err != nil {
			return "", err
		}
		if dir, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = dir + target
		}
		path = target
	}
	return "", syscall.ELOOP
}

// about makes an error name the path that was asked for, and never the temporary file.
func about(path string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return &fs.PathError{Op: "cannot write", Path: path, Err: err}
}

// WithoutPath returns the cause of a file's error, for a message that names the file itself.
func WithoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
