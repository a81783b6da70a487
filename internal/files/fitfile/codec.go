package fitfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strconv"
)

const magic = "mcl-fit "

// A few bytes of JSON can stand for a large struct, so the items of a header are counted before it is decoded.
const (
	maxObjects = 250_000
	maxItems   = 10_000_000
)

// The ways in which a file can fail to be read.
var (
	ErrNotAFit   = errors.New("it is not a saved fit")
	ErrNewer     = errors.New("it was saved by a newer release of mcl")
	ErrTruncated = errors.New("it is truncated")
	ErrCorrupt   = errors.New("it is corrupt")
)

func corrupt(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrCorrupt, fmt.Sprintf(format, args...))
}

// Write writes f, and sets the places of its numbers.
func Write(w io.Writer, f *File) error {
	runs, total := f.runs(), 0
	for _, run := range runs {
		if run.At, run.Count = 0, len(run.Values); run.Count > 0 {
			run.At = total
		}
		total += run.Count
	}
	var header bytes.Buffer
	encoder := json.NewEncoder(&header)
	encoder.SetEscapeHTML(false)
	if err := errors.Join(encoder.Encode(f), checkItems(header.Bytes())); err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	// The buffer keeps its first error, which Flush returns.
	out := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
	_, _ = fmt.Fprintf(out, "%s%d\n%d %d\n", magic, Version, header.Len(), total)
	_, _ = out.Write(header.Bytes())
	for _, run := range runs {
		for _, x := range run.Values {
			_, _ = out.Write(binary.LittleEndian.AppendUint64(out.AvailableBuffer(), math.Float64bits(x)))
		}
	}
	if err := out.Flush(); err != nil {
		return err
	}
	_, err := w.Write(sum.Sum(nil))
	return err
}

// Read checks and decodes a file. It trusts no size that the file states, so its memory is bounded by the content's.
func Read(content []byte) (*File, error) {
	header, block, err := split(content)
	if err != nil {
		return nil, err
	}
	if err := checkItems(header); err != nil {
		return nil, err
	}
	f := &File{}
	if json.Unmarshal(header, f) != nil {
		return nil, corrupt("its header is not that of a fit")
	}
	total := len(block) / 8
	left := total
	for _, run := range f.runs() {
		if run.Count < 0 || run.Count > left || run.At < 0 || run.At > total-run.Count {
			return nil, corrupt("its header points past its numbers")
		}
		if left -= run.Count; run.Count > 0 {
			run.Values = make([]float64, run.Count)
		}
		for i := range run.Values {
			run.Values[i] = math.Float64frombits(binary.LittleEndian.Uint64(block[8*(run.At+i):]))
		}
	}
	if err := f.validate(); err != nil {
		return nil, err
	}
	return f, nil
}

// split checks the version, the length and the checksum, in that order.
func split(content []byte) (header, block []byte, err error) {
	rest, ok := bytes.CutPrefix(content, []byte(magic))
	if !ok {
		if bytes.HasPrefix([]byte(magic), content) {
			return nil, nil, ErrTruncated
		}
		return nil, nil, ErrNotAFit
	}
	var fields [3]uint64
	for i, end := range []byte("\n \n") {
		if fields[i], rest, err = readCount(rest, end); err != nil {
			return nil, nil, err
		}
		if fields[0] > Version {
			return nil, nil, fmt.Errorf("%w: its format is %d, and this release reads up to %d", ErrNewer, fields[0], Version)
		}
	}
	size := fields[1] + 8*fields[2] + crc32.Size
	switch have := uint64(len(rest)); {
	case fields[0] == 0:
		return nil, nil, corrupt("there is no format 0")
	case have < size:
		return nil, nil, fmt.Errorf("%w: %d bytes are missing", ErrTruncated, size-have)
	case have > size:
		return nil, nil, corrupt("%d bytes follow its end", have-size)
	}
	end := len(content) - crc32.Size
	if crc32.ChecksumIEEE(content[:end]) != binary.BigEndian.Uint32(content[end:]) {
		return nil, nil, corrupt("its checksum does not match")
	}
	return rest[:fields[1]], rest[fields[1] : len(rest)-crc32.Size], nil
}

// readCount reads a decimal number, small enough that sums of sizes cannot overflow, and the byte that ends it.
func readCount(text []byte, end byte) (n uint64, rest []byte, err error) {
	const mostDigits, mostBits = 18, 56
	digits, rest, found := bytes.Cut(text, []byte{end})
	if !found && len(text) <= mostDigits {
		return 0, nil, ErrTruncated
	}
	if len(digits) <= mostDigits {
		if n, err = strconv.ParseUint(string(digits), 10, mostBits); err == nil {
			return n, rest, nil
		}
	}
	return 0, nil, corrupt("its first lines do not give its format and size")
}

// checkItems counts the items of JSON text, and apart from them those that may be decoded as structs:
// objects, and any item of an array that is neither a string nor an object.
func checkItems(header []byte) error {
	objects, items, inString, previous := 0, 0, false, byte(0)
	for i := 0; i < len(header); i++ {
		b := header[i]
		switch {
		case inString && b == '\\':
			i++
		case inString:
			inString = b != '"'
		case b > ' ':
			if inString = b == '"'; b == '{' || !inString && (previous == ',' || previous == '[') {
				objects++
			} else if b == ',' {
				items++
			}
			previous = b
		}
	}
	if objects > maxObjects || items > maxItems {
		return fmt.Errorf("it holds more than the limit of %d values or %d names", maxObjects, maxItems)
	}
	return nil
}
