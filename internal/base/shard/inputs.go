package shard

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
)

// Input is a file that a script read: data, an import or a saved fit.
type Input struct {
	Path     string
	Checksum uint64
	// Content is nil unless it is kept.
	Content []byte
}

// findInput searches inputs that are sorted by path.
func findInput(inputs []Input, path string) (int, bool) {
	return slices.BinarySearchFunc(inputs, path, func(input Input, path string) int { return strings.Compare(input.Path, path) })
}

// Reader is a session's means of reading a file.
type Reader = func(path string) ([]byte, error)

// Writer is a session's means of writing one.
type Writer = func(path string, fill func(io.Writer) error) error

var errChanged = errors.New("it has changed since a shard read it")

// Sandbox is the files as a shard sees them. It notes what is read, and holds what is written in memory, since
// only the merge writes a script's files.
type Sandbox struct {
	read    Reader
	keep    bool
	lock    sync.Mutex
	inputs  []Input
	written map[string][]byte
}

// NewSandbox keeps the content of the inputs if keep is set.
func NewSandbox(read Reader, keep bool) *Sandbox {
	return &Sandbox{read: read, keep: keep, written: map[string][]byte{}}
}

// Inputs are the files read so far.
func (s *Sandbox) Inputs() []Input { return s.inputs }

// Read is a Reader.
func (s *Sandbox) Read(path string) ([]byte, error) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if content, ok := s.written[path]; ok {
		return slices.Clone(content), nil
	}
	content, err := s.read(path)
	if err != nil {
		return nil, err
	}
	input := Input{Path: path, Checksum: Checksum(content)}
	switch at, found := findInput(s.inputs, path); {
	case !found:
		if s.keep {
			input.Content = append([]byte{}, content...)
		}
		s.inputs = slices.Insert(s.inputs, at, input)
	case s.inputs[at].Checksum != input.Checksum:
		return nil, errChanged
	}
	return content, nil
}

// Write is a Writer.
func (s *Sandbox) Write(path string, fill func(io.Writer) error) error {
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	s.written[path] = content.Bytes()
	return nil
}

// Replay gives a merge the files as its shards saw them: the first shard's copy where there is one, unless
// the script has since written the file. It refuses a file that is not what some shard read.
func Replay(set []*File, read Reader, write Writer) (Reader, Writer) {
	var written sync.Map
	current := func(path string) ([]byte, error) {
		_, rewritten := written.Load(path)
		if at, found := findInput(set[0].Inputs, path); found && !rewritten {
			return slices.Clone(set[0].Inputs[at].Content), nil
		}
		return read(path)
	}
	checked := func(path string) ([]byte, error) {
		content, err := current(path)
		if err != nil {
			return nil, err
		}
		sum := Checksum(content)
		for _, f := range set {
			if at, found := findInput(f.Inputs, path); found && f.Inputs[at].Checksum != sum {
				return nil, errChanged
			}
		}
		return content, nil
	}
	return checked, func(path string, fill func(io.Writer) error) error {
		written.Store(path, true)
		return write(path, fill)
	}
}
