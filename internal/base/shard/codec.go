package shard

import (
	"encoding/binary"
	"math"
	"reflect"
)

// The encoding has no names or types, since only the build that wrote it reads it. Unlike JSON and gob it keeps
// every bit of a NaN and tells a nil slice from an empty one, and it costs nothing at start-up.

func encode[T any](v T) []byte { return appendValue(nil, reflect.ValueOf(v)) }

func appendValue(b []byte, v reflect.Value) []byte {
	switch v.Kind() {
	case reflect.Bool:
		return appendFlag(b, v.Bool())
	case reflect.Int, reflect.Int32:
		return binary.AppendVarint(b, v.Int())
	case reflect.Uint64:
		return binary.LittleEndian.AppendUint64(b, v.Uint())
	case reflect.Float64:
		return binary.LittleEndian.AppendUint64(b, math.Float64bits(v.Float()))
	case reflect.String:
		return append(binary.AppendVarint(b, int64(v.Len())), v.String()...)
	case reflect.Pointer:
		if b = appendFlag(b, !v.IsNil()); v.IsNil() {
			return b
		}
		return appendValue(b, v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			b = appendValue(b, v.Field(i))
		}
		return b
	case reflect.Slice:
		return appendSlice(b, v)
	}
	panic("a shard cannot hold a " + v.Type().String())
}

func appendFlag(b []byte, set bool) []byte {
	if set {
		return append(b, 1)
	}
	return append(b, 0)
}

func appendSlice(b []byte, v reflect.Value) []byte {
	if v.IsNil() {
		return binary.AppendVarint(b, -1)
	}
	b = binary.AppendVarint(b, int64(v.Len()))
	switch items := v.Interface().(type) {
	case []byte:
		return append(b, items...)
	case []float64:
		b = append(b, make([]byte, 8*len(items))...)[:len(b)]
		for _, x := range items {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
		}
		return b
	}
	for i := range v.Len() {
		b = appendValue(b, v.Index(i))
	}
	return b
}

// decode reports false unless data is exactly one T. Its byte slices share memory with data.
func decode[T any](data []byte) (v T, ok bool) {
	d := decoder{rest: data, items: len(data)}
	d.read(reflect.ValueOf(&v).Elem(), 0)
	return v, !d.failed && len(d.rest) == 0
}

type decoder struct {
	rest []byte
	// items is how many more elements may be allocated. Each takes a byte at least, so no stated length is trusted.
	items  int
	failed bool
}

const mostDepth = 10_000

func (d *decoder) take(n int) []byte {
	if d.failed = d.failed || n < 0 || n > len(d.rest); d.failed {
		return nil
	}
	taken := d.rest[:n:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) integer() int {
	n, size := binary.Varint(d.rest)
	d.failed = d.failed || size <= 0
	d.take(size)
	return int(n)
}

func (d *decoder) bits() uint64 {
	if b := d.take(8); b != nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}

func (d *decoder) flag() bool {
	b := d.take(1)
	return b != nil && b[0] != 0
}

func (d *decoder) read(v reflect.Value, depth int) {
	if d.failed = d.failed || depth > mostDepth; d.failed {
		return
	}
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(d.flag())
	case reflect.Int, reflect.Int32:
		v.SetInt(int64(d.integer()))
	case reflect.Uint64:
		v.SetUint(d.bits())
	case reflect.Float64:
		v.SetFloat(math.Float64frombits(d.bits()))
	case reflect.String:
		v.SetString(string(d.take(d.integer())))
	case reflect.Pointer:
		if d.flag() {
			v.Set(reflect.New(v.Type().Elem()))
			d.read(v.Elem(), depth+1)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			d.read(v.Field(i), depth+1)
		}
	case reflect.Slice:
		d.readSlice(v, depth)
	default:
		d.failed = true
	}
}

func (d *decoder) readSlice(v reflect.Value, depth int) {
	n := d.integer()
	if d.failed = d.failed || n < -1 || n > min(d.items, len(d.rest)); d.failed || n == -1 {
		return
	}
	if v.Type().Elem().Kind() == reflect.Uint8 {
		v.SetBytes(d.take(n))
		return
	}
	d.items -= n
	v.Set(reflect.MakeSlice(v.Type(), n, n))
	if numbers, ok := v.Interface().([]float64); ok {
		b := d.take(8 * n)
		for i := range len(b) / 8 {
			numbers[i] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*i:]))
		}
		return
	}
	for i := range n {
		d.read(v.Index(i), depth+1)
	}
}
