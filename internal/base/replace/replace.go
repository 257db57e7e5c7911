// Package replace writes a file so that it is either whole or as it was before.
package replace

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/natefinch/atomic"
)

const maxLinks = 40

// File is a file being written, which takes the place of its target at Commit.
type File struct {
	file *os.File
	// target is "" for what is written in place.
	target string
}

// Create starts a file that will replace path and keep its permissions. A symbolic
// link stays, and its target is replaced. What is no regular file, such as a pipe
// or /dev/stdout, is written in place.
func Create(path string) (*File, error) {
	target, err := resolve(path)
	if err != nil {
		return nil, err
	}
	old, err := os.Stat(path)
	exists := err == nil
	if !exists && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	mode := fs.FileMode(0o666)
	if exists {
		// Opening it also refuses a read-only file, which a rename would not.
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return nil, err
		}
		if InPlace(path) {
			return &File{file: file}, nil
		}
		mode = old.Mode().Perm()
		_ = file.Close() // Nothing was written.
	}
	// atomic.WriteFile would give a new file the mode 0600, whatever the umask.
	file, err := os.OpenFile(filepath.Join(filepath.Dir(target), ".poclint-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)}
	}
	if exists {
		_ = file.Chmod(mode) // This undoes the umask, on a file system that has modes.
	}
	return &File{file, target}, nil
}

// InPlace reports whether Create writes into what is at path instead of replacing it.
func InPlace(path string) bool {
	info, err := os.Stat(path)
	target, _ := resolve(path)
	return err == nil && (!info.Mode().IsRegular() || isDescriptor(target))
}

// resolve follows symbolic links, even to a file that does not exist yet.
func resolve(path string) (string, error) {
	for range maxLinks {
		dir, name := filepath.Split(path)
		if resolved, err := filepath.EvalSymlinks(dir + "."); err == nil {
			dir = resolved
			path = filepath.Join(dir, name)
		}
		link, err := os.Readlink(path)
		if isEnd := err != nil || isDescriptor(path); isEnd {
			return path, nil
		}
		if !filepath.IsAbs(link) {
			link = dir + string(filepath.Separator) + link
		}
		path = link
	}
	return "", &fs.PathError{Op: "create", Path: path, Err: errors.New("too many symbolic links")}
}

// isDescriptor reports whether path stands for a file that a process has open,
// which would lose what it writes if the file were replaced.
func isDescriptor(path string) bool {
	return strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/")
}

func (f *File) Write(p []byte) (int, error) { return f.file.Write(p) }

// Commit puts the file in its place.
func (f *File) Commit() error {
	if f.target == "" {
		return f.file.Close()
	}
	defer f.Discard()
	if err := errors.Join(f.file.Sync(), f.file.Close()); err != nil {
		return err
	}
	return atomic.ReplaceFile(f.file.Name(), f.target)
}

// Discard leaves the target as it was. It does nothing after Commit.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name())
	}
}

// With replaces path with what content writes, unless that fails.
func With(path string, content io.WriterTo) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := content.WriteTo(f); err != nil {
		return err
	}
	return f.Commit()
}
