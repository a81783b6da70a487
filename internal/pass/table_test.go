package pass

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestEveryRowIsComplete(t *testing.T) {
	names := map[string]bool{}
	for i, row := range table {
		if row.name == "" || row.description == "" || row.run == nil || names[row.name] {
			t.Errorf("row %d (%q) needs a name of its own, a description and a function", i, row.name)
		}
		names[row.name] = true
	}
}

// A call that goes round the table would be neither dumped nor verified.
func TestInferenceRunsPassesOnlyThroughTheTable(t *testing.T) {
	direct := regexp.MustCompile(`\b(simplify\.Likelihood|discrete\.SumOut|gaussian\.Integrate|hierarchy\.(Recentre|NonCentre|Standardize|WithHeavyTails))\(|\.(Augment|ByDraw|Revisit)\(`)
	paths, err := filepath.Glob("../infer/*/*.go")
	if err != nil || paths == nil {
		t.Fatal("no source is found: ", err)
	}
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if call := direct.Find(source); call != nil && !strings.HasSuffix(path, "_test.go") {
			t.Errorf("%s calls %s…) and not its row of the table", path, call)
		}
	}
}
