package shard

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/lang/ast"
)

// Match refuses files, each with its name, that are not exactly the shards of one run. It returns them in order.
// The run is the one that most of them belong to, so that the odd one is blamed. The caller checks their builds.
func Match(files []*File, names []string) ([]*File, error) {
	usual := mostAgreed(files)
	ordered, named := make([]*File, files[usual].Count), make([]string, files[usual].Count)
	for i, f := range files {
		if what := f.difference(files[usual]); what != "" {
			return nil, diag.Errorf(ast.Pos{}, "%s is not from the same run as %s: %s", names[i], names[usual], what).
				Hintf("run every shard with the same script, data and flags")
		}
	}
	for i, f := range files {
		if ordered[f.Index-1] != nil {
			return nil, diag.Errorf(ast.Pos{}, "shard %d/%d is repeated: it is both %s and %s", f.Index, f.Count, named[f.Index-1], names[i]).
				Hintf("give each shard once")
		}
		ordered[f.Index-1], named[f.Index-1] = f, names[i]
	}
	var missing []string
	for i, f := range ordered {
		if f == nil {
			missing = append(missing, fmt.Sprintf("%d/%d", i+1, len(ordered)))
		}
	}
	const mostListed = 20
	switch {
	case len(missing) == 0:
		return ordered, nil
	case len(missing) == 1:
		return nil, diag.Errorf(ast.Pos{}, "shard %s is missing", missing[0]).Hintf("run it alone with --shard %s, and merge again", missing[0])
	case len(missing) > mostListed:
		missing = append(missing[:mostListed], fmt.Sprintf("and %d more", len(missing)-mostListed))
	}
	return nil, diag.Errorf(ast.Pos{}, "shards %s are missing", strings.Join(missing, ", ")).Hintf("run each alone with --shard, and merge again")
}

// mostAgreed finds a file of the majority, if there is one, by Boyer and Moore's vote.
func mostAgreed(files []*File) (leader int) {
	lead := 0
	for i, f := range files {
		switch {
		case lead == 0:
			leader, lead = i, 1
		case f.difference(files[leader]) == "":
			lead++
		default:
			lead--
		}
	}
	return leader
}

// difference says how f's run differs from the other's, or is empty.
func (f *File) difference(other *File) string {
	a, b := f.Job, other.Job
	switch {
	case a.Text != b.Text:
		return "it comes from another script"
	case a.Script != b.Script:
		return fmt.Sprintf("its script is named %s and not %s", a.Script, b.Script)
	case a.Seed != b.Seed:
		return fmt.Sprintf("its seed is %d and not %d", a.Seed, b.Seed)
	case !slices.Equal(a.Data, b.Data):
		return fmt.Sprintf("its --data is %q and not %q", a.Data, b.Data)
	case !slices.Equal(a.Set, b.Set):
		return fmt.Sprintf("its --set is %q and not %q", a.Set, b.Set)
	case a.Method != b.Method:
		return "it has another --method"
	case a.Draws != b.Draws:
		return "it has another --draws"
	case a.Chains != b.Chains:
		return "it has another --chains"
	case !slices.Equal(a.Limits, b.Limits):
		return "it has another --limit"
	case f.Count != other.Count:
		return fmt.Sprintf("it is one of %d shards and not of %d", f.Count, other.Count)
	}
	for _, input := range f.Inputs {
		if at, found := findInput(other.Inputs, input.Path); found && other.Inputs[at].Checksum != input.Checksum {
			return "it read other data in " + input.Path
		}
	}
	return ""
}
