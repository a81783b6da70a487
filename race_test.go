package mcl_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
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
	const module = "github.com/mcl-lang/mcl"
	// With the library's own requirements and sums, the build needs no network.
	manifest := strings.Replace(string(must(os.ReadFile("go.mod"))), "module "+module, "module example.com/embedder", 1) +
		fmt.Sprintf("\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", module, must(os.Getwd()))
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "data"), 0o700); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string][]byte{
		"go.mod": []byte(manifest), "go.sum": must(os.ReadFile("go.sum")), "main.go": must(os.ReadFile("testdata/embedder/main.go")),
		"manual.go": manualProgram(),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	run := exec.CommandContext(t.Context(), "go", "run", "-race", ".")
	run.Dir, run.Env = dir, append(os.Environ(), "CGO_ENABLED=1", "GOWORK=off", "GOPROXY=off")
	// Any other output is a race, a disagreement, or the library printing.
	if output, err := run.CombinedOutput(); err != nil || string(output) != "agreed\n" {
		t.Fatalf("%v\n%s", err, output)
	}
}

// manualProgram runs the snippets of the manual in turn, checks each err, and discards what they print.
func manualProgram() []byte {
	var body string
	for _, block := range strings.Split(string(must(os.ReadFile("docs/embedding.md"))), "```go\n")[1:] {
		snippet, _, _ := strings.Cut(block, "```")
		body += regexp.MustCompile(`.*, err := .*\n`).ReplaceAllString(snippet, "${0}must(0, err)\n")
	}
	return []byte(`package main
import ("context"; "fmt"; "math"; "os"; "github.com/mcl-lang/mcl")
func init() {
ctx := context.Background()
` + strings.ReplaceAll(body, "fmt.Println", "_ = fmt.Sprint") + "}")
}
