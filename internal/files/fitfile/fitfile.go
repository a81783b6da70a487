// Package fitfile reads and writes saved fits. docs/files.md describes the format, which every later
// release must go on reading: a field may be added, but never changed or removed.
package fitfile

// Version is the format that Write writes, and the newest that Read reads.
const Version = 1

// File is a fit with all that it needs to answer queries.
type File struct {
	// Program is the definitions of the script and its imports, as one text that names no file.
	Program string `json:"program"`
	// Model is the named model that was fitted, or empty for the program's own.
	Model string `json:"model,omitempty"`
	// Constants replace definitions of the program.
	Constants []Constant `json:"constants,omitempty"`
	// Sources are the scripts as they were written. They are a record, and are never run.
	Sources []Source `json:"sources,omitempty"`
	Fit     Fit      `json:"fit"`
}

// Source is a script.
type Source struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Constant is the value of a name of the program or, if Model is set, of that named model.
type Constant struct {
	Model string `json:"model,omitempty"`
	Name  string `json:"name"`
	Value Value  `json:"value"`
	// From names what the value was worked out from. It cannot follow a change to any of these.
	From []string `json:"from,omitempty"`
}

// The kinds of value.
const (
	KindNumbers = "numbers"
	KindText    = "text"
	KindList    = "list"
	KindRecord  = "record"
)

// Value is an array of numbers or of text, a list or a record.
type Value struct {
	Kind  string `json:"kind"`
	Shape []int  `json:"shape,omitempty"`
	// Numbers are the elements, by row. For text they are positions in Words, from 1, or NA.
	Numbers Numbers  `json:"numbers,omitzero"`
	Words   []string `json:"words,omitempty"`
	// Axes is empty, or has an entry for each axis.
	Axes []Axis `json:"axes,omitempty"`
	// Levels marks a value that came from levels().
	Levels bool `json:"levels,omitempty"`
	// Condition marks true and false.
	Condition bool `json:"condition,omitempty"`
	// Items are those of a list or a record, and Fields names those of a record.
	Items  []Value  `json:"items,omitempty"`
	Fields []string `json:"fields,omitempty"`
}

// Axis has no labels if it is indexed by position. It has Numbers too if its labels are numbers.
type Axis struct {
	Labels  []string `json:"labels,omitempty"`
	Numbers Numbers  `json:"numbers,omitzero"`
}

// Numbers is a run of the file's numbers. Write sets At and Count, and Read sets Values.
type Numbers struct {
	At     int       `json:"at"`
	Count  int       `json:"count"`
	Values []float64 `json:"-"`
}

// Fit is the draws, and what was printed about them.
type Fit struct {
	// Query is "infer" or "simulate".
	Query  string `json:"query"`
	Method string `json:"method"`
	Reason string `json:"reason"`
	Seed   uint64 `json:"seed,string"`
	// Stream keys the random numbers that queries use, as in resampling.
	Stream   uint64   `json:"stream,string"`
	Settings Settings `json:"settings"`

	Draws int `json:"draws"`
	// Chains is 0 for independent draws. Chains are of one length, and follow one another.
	Chains int `json:"chains"`
	// IslandSize, if not 0, is the length of the groups of draws that come from independent runs.
	IslandSize int `json:"island_size,omitempty"`
	// Unknowns names each element of each unknown, and Values has a row of them for each draw.
	Unknowns   []string `json:"unknowns"`
	Values     Numbers  `json:"values"`
	LogWeights Numbers  `json:"log_weights,omitzero"`
	// LeastESS is one number: the smallest effective sample size of any unknown.
	LeastESS Numbers `json:"least_ess"`

	// Summary has a row of SummaryWidth numbers for each name, and Diagnostics has one number for each.
	Summary     Table     `json:"summary"`
	Diagnostics Table     `json:"diagnostics"`
	Warnings    []Warning `json:"warnings,omitempty"`
}

// SummaryWidth counts mean, mcse, sd, q5, q50, q95, ess_bulk, ess_tail and rhat.
const SummaryWidth = 9

// Table is named rows of numbers.
type Table struct {
	Names  []string `json:"names,omitempty"`
	Values Numbers  `json:"values"`
}

// Warning is one that the fit was printed with.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Settings are the arguments that infer was given.
type Settings struct {
	Method             string  `json:"method,omitempty"`
	Draws              int     `json:"draws,omitempty"`
	Chains             int     `json:"chains,omitempty"`
	Imputations        int     `json:"imputations,omitempty"`
	Trials             int     `json:"trials,omitempty"`
	Pool               int     `json:"pool,omitempty"`
	Points             int     `json:"points,omitempty"`
	Bound              float64 `json:"bound,omitempty"`
	Empirical          bool    `json:"empirical,omitempty"`
	Uncorrected        bool    `json:"uncorrected,omitempty"`
	Unnormalized       bool    `json:"unnormalized,omitempty"`
	WithoutReplacement bool    `json:"without_replacement,omitempty"`
}

// runs lists every run of numbers.
func (f *File) runs() []*Numbers {
	runs := []*Numbers{&f.Fit.Values, &f.Fit.LogWeights, &f.Fit.LeastESS, &f.Fit.Summary.Values, &f.Fit.Diagnostics.Values}
	for i := range f.Constants {
		runs = f.Constants[i].Value.appendRuns(runs)
	}
	return runs
}

func (v *Value) appendRuns(runs []*Numbers) []*Numbers {
	runs = append(runs, &v.Numbers)
	for i := range v.Axes {
		runs = append(runs, &v.Axes[i].Numbers)
	}
	for i := range v.Items {
		runs = v.Items[i].appendRuns(runs)
	}
	return runs
}
