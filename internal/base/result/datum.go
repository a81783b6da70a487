package result

import "math"

// Datum is a Number, Text, Bool, List or Record.
type Datum interface{ datum() }

type (
	// Number is a number, or NA.
	Number float64
	// Text is a string.
	Text string
	// Bool is true or false.
	Bool bool
	// List is an array. A matrix is a list of rows.
	List []Datum
	// Record is named fields in order.
	Record []Field
)

// Field is one field of a record.
type Field struct {
	Name  string
	Value Datum
}

func (Number) datum() {}
func (Text) datum()   {}
func (Bool) datum()   {}
func (List) datum()   {}
func (Record) datum() {}

// FieldOf is a record's field of that name and type.
func FieldOf[T Datum](r Record, name string) (none T, found bool) {
	for _, field := range r {
		if value, ok := field.Value.(T); ok && field.Name == name {
			return value, true
		}
	}
	return none, false
}

// Number is a record's number of that name, or NA if it has none.
func (r Record) Number(name string) float64 {
	if x, found := FieldOf[Number](r, name); found {
		return float64(x)
	}
	return NA()
}

// A missing value is a quiet NaN with its own payload, as in R, so that arithmetic carries it along.
const naBits = 0x7ff80000000007a2

// NA returns the missing value.
func NA() float64 { return math.Float64frombits(naBits) }

// IsNA tells a missing value from every other, the NaN of an undefined operation included.
func IsNA(x float64) bool { return math.Float64bits(x)&^(1<<63) == naBits }
