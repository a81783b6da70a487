package shard

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"reflect"
	"testing"
)

func example() *File {
	return &File{
		Index: 2, Count: 3,
		Job:    Job{Build: "1", Script: "a.mcl", Text: "\xff x", Seed: math.MaxUint64, Draws: 4000, Data: []string{}, Set: []string{"a=1"}},
		Inputs: []Input{{"a.csv", 7, []byte("y\n1\n")}, {"b.csv", 8, nil}},
		Units:  []Unit{{1 << 63, 5, encode([]float64{1, 2})}},
	}
}

func written(tb testing.TB, f *File) []byte {
	var content bytes.Buffer
	if err := Write(&content, f); err != nil {
		tb.Fatal(err)
	}
	return content.Bytes()
}

func TestAFileReadsBackAsItWas(t *testing.T) {
	if got, err := Read(written(t, example())); err != nil || !reflect.DeepEqual(got, example()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestNumbersKeepEveryBit(t *testing.T) {
	for _, bits := range []uint64{0x7ff80000000007a2, 1 << 63, 1, math.Float64bits(math.Inf(-1))} {
		if got, ok := decode[[]float64](encode([]float64{math.Float64frombits(bits)})); !ok || math.Float64bits(got[0]) != bits {
			t.Errorf("%x became %v", bits, got)
		}
	}
}

func TestEveryCutAndEveryChangedByteIsRefused(t *testing.T) {
	content := written(t, example())
	for i := range content {
		if _, err := Read(content[:i]); !errors.Is(err, ErrTruncated) {
			t.Errorf("cut at %d: got %v", i, err)
		}
		changed := bytes.Clone(content)
		changed[i] ^= 4
		if _, err := Read(changed); err == nil {
			t.Errorf("byte %d was changed unseen", i)
		}
	}
}

// tree has every kind that a unit may hold.
type tree struct {
	Flag    bool
	Numbers []float64
	At      []int32
	Next    *tree
	Items   []tree
}

// FuzzRead also wraps its input in a good frame, or the checksum would keep the fuzzer from the decoder.
func FuzzRead(f *testing.F) {
	f.Add(written(f, example()))
	f.Add(encode(*example()))
	f.Add(encode(tree{true, []float64{1}, []int32{2}, &tree{}, []tree{{}}}))
	f.Fuzz(func(t *testing.T, data []byte) {
		decode[tree](data)
		framed := append(binary.LittleEndian.AppendUint64([]byte(firstLine), uint64(len(data))), data...)
		for _, content := range [][]byte{data, binary.LittleEndian.AppendUint64(framed, Checksum(data))} {
			file, err := Read(content)
			if err != nil {
				continue
			}
			if again, err := Read(written(t, file)); err != nil || !reflect.DeepEqual(again, file) {
				t.Fatalf("%+v was read back as %+v, %v", file, again, err)
			}
			if _, err := Match([]*File{file}, []string{"a"}); (err == nil) != (file.Count == 1) {
				t.Fatalf("one of %d shards: got %v", file.Count, err)
			}
		}
	})
}
