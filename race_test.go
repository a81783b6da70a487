package mcl_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnOutsideModuleInfersAtOnceWithoutRaces(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the library again, with the race detector")
	}
	compiler, err := exec.Command("go", "env", "CC").Output()
	if err == nil {
		_, err = exec.LookPath(strings.Fields(string(compiler) + " cc")[0])
	}
	if err != nil {
		t.Skipf("the race detector needs go and a C compiler: %v", err)
	}
	// Any other output is a race, a disagreement, or the library printing.
	if output := runInOutsideModule(t, must(os.ReadFile("testdata/embedder/main.go")), true); output != "agreed\n" {
		t.Fatal(output)
	}
}

// runInOutsideModule runs a program that imports the library, beside an empty directory "data", and gives its output.
func runInOutsideModule(t *testing.T, program []byte, race bool) string {
	t.Helper()
	const module = "github.com/mcl-lang/mcl"
	// With the library's own requirements and sums, the build needs no network.
	manifest := strings.Replace(string(must(os.ReadFile("go.mod"))), "module "+module, "module example.com/embedder", 1) +
		fmt.Sprintf("\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", module, must(os.Getwd()))
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "data"), 0o700); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string][]byte{
		"go.mod": []byte(manifest), "go.sum": must(os.ReadFile("go.sum")), "main.go": program,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	run := exec.CommandContext(t.Context(), "go", "run", fmt.Sprint("-race=", race), ".")
	run.Dir, run.Env = dir, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
	if race {
		run.Env = append(run.Env, "CGO_ENABLED=1")
	}
	output, err := run.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}
