package shard

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"hash/crc64"
	"io"
	"os"
)

// A file is the line "mcl-shard 1", the length of the body, the body, and the CRC-64 (ECMA) of the body.
// The two numbers take 8 bytes each, least significant first. The body is a File in the encoding of codec.go.
const (
	magic     = "mcl-shard "
	firstLine = magic + "1\n"
	// MostShards is as many tasks as a large cluster allows in one array.
	MostShards = 100_000
)

// File is one shard.
type File struct {
	// Index counts from 1.
	Index, Count int
	Job          Job
	// Inputs are the files that the script read. Only the first shard keeps their content.
	Inputs []Input
	Units  []Unit
}

// Job is all that decides a run's results, apart from the files that it reads.
type Job struct {
	// Build names the program, and Processor the kind of arithmetic.
	Build, Processor  string
	Script, Dir, Text string
	Seed              uint64
	Method            string
	Draws, Chains     int
	Data, Set, Limits []string
}

// The ways in which a file can fail to be read.
var (
	ErrNotAShard = errors.New("it is not a shard")
	ErrFormat    = errors.New("it was made by another version of mcl")
	ErrTruncated = errors.New("it is truncated")
	ErrCorrupt   = errors.New("it is corrupt")
)

// Checksum guards against accidents, and not against forgery.
func Checksum(content []byte) uint64 { return crc64.Checksum(content, crc64.MakeTable(crc64.ECMA)) }

// ChecksumOf is a shorter and much quicker sum, for a large file.
func ChecksumOf(r io.Reader) (uint32, error) {
	sum := crc32.NewIEEE()
	_, err := io.Copy(sum, r)
	return sum.Sum32(), err
}

// Open reads the shard at path. It reads little of a file that is not one.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var content bytes.Buffer
	if _, err := io.CopyN(&content, file, int64(len(firstLine))); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if content.String() == firstLine {
		if info, err := file.Stat(); err == nil {
			content.Grow(int(info.Size()) + bytes.MinRead)
		}
		if _, err := content.ReadFrom(file); err != nil {
			return nil, err
		}
	}
	return Read(content.Bytes())
}

// Write writes f.
func Write(w io.Writer, f *File) error {
	body := encode(*f)
	head := binary.LittleEndian.AppendUint64([]byte(firstLine), uint64(len(body)))
	for _, part := range [][]byte{head, body, binary.LittleEndian.AppendUint64(nil, Checksum(body))} {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}

// Read checks and decodes a file. Its memory is bounded by a multiple of the content's, which the result shares.
func Read(content []byte) (*File, error) {
	rest, ok := bytes.CutPrefix(content, []byte(firstLine))
	switch {
	case bytes.HasPrefix([]byte(firstLine), content), ok && len(rest) < 16:
		return nil, ErrTruncated
	case !bytes.HasPrefix(content, []byte(magic)):
		return nil, ErrNotAShard
	case !ok:
		return nil, ErrFormat
	}
	size, body, sum := binary.LittleEndian.Uint64(rest), rest[8:len(rest)-8], binary.LittleEndian.Uint64(rest[len(rest)-8:])
	switch have := uint64(len(body)); {
	case have < size:
		return nil, fmt.Errorf("%w: %d bytes are missing", ErrTruncated, size-have)
	case have > size:
		return nil, fmt.Errorf("%w: %d bytes follow its end", ErrCorrupt, have-size)
	case Checksum(body) != sum:
		return nil, fmt.Errorf("%w: its checksum does not match", ErrCorrupt)
	}
	f, ok := decode[File](body)
	if !ok {
		return nil, ErrFormat // it is whole, so its fields are those of another build
	}
	if f.Index < 1 || f.Index > f.Count || f.Count > MostShards {
		return nil, fmt.Errorf("%w: it claims to be shard %d/%d", ErrCorrupt, f.Index, f.Count)
	}
	return &f, nil
}
