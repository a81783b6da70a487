package limits

import (
	"bytes"
	"errors"
	"io"
	"os"
)

// ReadFile is os.ReadFile for a file that may be too large for the limit, or may never end.
func (s *Set) ReadFile(l Limit, path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	size := int64(0)
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	if err := s.Check(l, float64(size), "it has %s bytes"); err != nil {
		return nil, err
	}
	return s.read(l, file, size)
}

// ReadAll is io.ReadAll for a stream that may never end.
func (s *Set) ReadAll(l Limit, r io.Reader) ([]byte, error) { return s.read(l, r, 0) }

// read keeps the pieces apart until the end, so that a stream past the limit is never copied.
func (s *Set) read(l Limit, r io.Reader, expected int64) ([]byte, error) {
	const smallestPiece, largestPiece = 512, 32 << 20
	var pieces [][]byte
	for total, size := int64(0), expected+smallestPiece; ; size = min(2*size, largestPiece) {
		if err := s.Reserve(float64(total + size)); err != nil {
			return nil, err
		}
		piece := make([]byte, min(size, s.Of(l)+1-total))
		n, err := io.ReadFull(r, piece)
		pieces, total = append(pieces, piece[:n]), total+int64(n)
		switch {
		case total > s.Of(l):
			return nil, s.Refuse(l, "it has at least %d bytes", total)
		case err == nil:
		case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return nil, err
		case len(pieces) == 1:
			return pieces[0], nil
		default:
			return bytes.Join(pieces, nil), nil
		}
	}
}
