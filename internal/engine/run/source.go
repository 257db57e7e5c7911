package run

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pocwire/pocwire/internal/model"
)

// Stdin is the argument, and the path in reports, of standard input.
const Stdin = "-"

// Source is one file of a capture.
type Source struct {
	Path string
	Open func() (io.ReadCloser, error)
	// Size is the length of a regular file, and 0 for anything else.
	Size int64
	// Live marks a pipe or device, which can be read once and may keep us waiting.
	Live bool
	// Amend, if set, may change each message of the file before it is checked.
	Amend func(*model.Message)
}

// Sources returns the files that command-line arguments name: "-" is stdin, and
// a folder stands for the files below it, in order of name, hidden ones aside.
// What cannot be read is a Source too, whose Open says why. Strays are the paths
// of the files in folders that plainly hold no traffic.
func Sources(args []string, stdin io.Reader) (sources []Source, strays []string) {
	for _, arg := range args {
		if arg == Stdin {
			sources = append(sources, standardInput(stdin))
			stdin = nil
			continue
		}
		switch info, err := os.Stat(arg); {
		case err != nil:
			sources = append(sources, unmatched(arg, err)...)
		case info.IsDir():
			files, left := withoutStrays(arg, folder(arg))
			sources, strays = append(sources, files...), append(strays, left...)
		default:
			sources = append(sources, file(arg, info))
		}
	}
	return sources, strays
}

func standardInput(stdin io.Reader) Source {
	if stdin == nil {
		return failed(Stdin, errors.New("standard input can be read only once"))
	}
	s := Source{Path: Stdin, Live: true, Open: func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil }}
	if f, ok := stdin.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			s.Live, s.Size = false, info.Size()
		}
	}
	return s
}

// unmatched expands a pattern, which the shells of Windows leave to the program.
func unmatched(arg string, err error) (sources []Source) {
	matches, _ := filepath.Glob(arg)
	for _, path := range matches {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			sources = append(sources, file(path, info))
		}
	}
	if sources == nil {
		return []Source{failed(arg, err)}
	}
	return sources
}

func folder(dir string) (sources []Source) {
	// Through a file system, so that dir itself may be a symbolic link.
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(dir, name)
		switch hidden := name != "." && strings.HasPrefix(filepath.Base(name), "."); {
		case err != nil:
			sources = append(sources, failed(path, err))
		case hidden && entry.IsDir():
			return fs.SkipDir
		case !hidden && !entry.IsDir():
			if info, err := os.Stat(path); err != nil {
				sources = append(sources, failed(path, err))
			} else if info.Mode().IsRegular() {
				sources = append(sources, file(path, info))
			}
		}
		return nil
	})
	if sources == nil {
		return []Source{failed(dir, errors.New("the folder holds no files"))}
	}
	return sources
}

func file(path string, info fs.FileInfo) Source {
	s := Source{Path: path, Live: !info.Mode().IsRegular(), Open: func() (io.ReadCloser, error) {
		f, err := os.Open(path)
		if err != nil {
			return nil, withoutPath(err)
		}
		return f, nil
	}}
	if !s.Live {
		s.Size = info.Size()
	}
	return s
}

func failed(path string, err error) Source {
	return Source{Path: path, Open: func() (io.ReadCloser, error) { return nil, withoutPath(err) }}
}

// withoutPath drops the path from an error, since reports put it in front.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
