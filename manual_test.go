package mcl_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// TestEmbeddingManualIsCurrent runs the page's snippets as one program, with a check of each err. They print
// only results that involve no draws, to a few digits, so the output is the same on every processor.
func TestEmbeddingManualIsCurrent(t *testing.T) {
	const path, separator = "docs/embedding.md", "\f"
	page := string(must(os.ReadFile(path)))
	var body string
	snippets := regexp.MustCompile("(?s)```go\n(.*?)```\n(?:\n```output\n(.*?)```)?").FindAllStringSubmatchIndex(page, -1)
	for _, at := range snippets {
		body += regexp.MustCompile(`.*, err := .*\n`).ReplaceAllString(page[at[2]:at[3]], "${0}if err != nil { panic(err) }\n")
		body += "fmt.Print(`" + separator + "`)\n"
	}
	printed := strings.Split(runInOutsideModule(t, []byte(`package main
import ("context"; "fmt"; "math"; "os"; "github.com/mcl-lang/mcl")
func main() {
ctx := context.Background()
`+body+"}"), false), separator)

	current, copied := "", 0
	for i, at := range snippets {
		if at[4] >= 0 {
			current, copied = current+page[copied:at[4]]+printed[i], at[5]
		} else if printed[i] != "" {
			t.Errorf("%s does not show the output %q", path, printed[i])
		}
	}
	current += page[copied:]
	if os.Getenv("MCL_UPDATE") != "" {
		if err := os.WriteFile(path, []byte(current), 0o644); err != nil {
			t.Fatal(err)
		}
	} else if current != page {
		t.Errorf("the snippets print %q; if that is right, run MCL_UPDATE=1 go test . -run %s", printed, t.Name())
	}
}
