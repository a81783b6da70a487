package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The manual's examples are its fenced blocks. The words after the opening fence say what a block is:
//
//	mcl             a script; if an "output" block comes next, that is what it prints
//	LANGUAGE NAME   a file that the page's examples may read
//	console         commands after "$ ", or entries of the REPL after its prompt, each followed by what it prints

const (
	repository    = "../../"
	updateOutputs = "MCL_UPDATE=1 go test ./cmd/mcl -run TestManualOutputIsCurrent"
)

var fence = regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\n(.*?)^```$")

type fencedBlock struct {
	language, file, text string
	start                int // of text, in the page
}

func blocksOf(page string) (blocks []fencedBlock) {
	for _, at := range fence.FindAllStringSubmatchIndex(page, -1) {
		blocks = append(blocks, fencedBlock{page[at[2]:at[3]], page[at[4]:at[5]], page[at[6]:at[7]], at[6]})
	}
	return blocks
}

// manualPages gives the text of each page by its absolute path.
func manualPages(t *testing.T) map[string]string {
	t.Helper()
	root, err := filepath.Abs(repository)
	if err != nil {
		t.Fatal(err)
	}
	paths, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no manual: %v", err)
	}
	pages := map[string]string{}
	for _, path := range append(paths, filepath.Join(root, "README.md")) {
		pages[path] = contentOf(t, path)
	}
	return pages
}

// besideFilesOf moves to a new directory with the files that the page gives, and the repository's that it names.
func besideFilesOf(t *testing.T, page string) {
	t.Helper()
	files := map[string]string{}
	for _, path := range regexp.MustCompile(`(\w+/)+\w+\.(mcl|fit)\b`).FindAllString(page, -1) {
		files[path] = contentOf(t, repository+path)
	}
	for _, b := range blocksOf(page) {
		if b.file != "" {
			files[b.file] = b.text
		}
	}
	inDirectory(t, files)
}

func scriptOutput(t *testing.T, script string, flags ...string) string {
	t.Helper()
	got := invoke(t, script, flags...)
	if got.status != exitOK || got.stdout == "" || got.stderr != "" {
		t.Errorf("%s\ngot %+v", script, got)
	}
	return got.stdout
}

// replay types the commands or entries of a console block, and gives the block as it should be.
func replay(t *testing.T, block string, seed int) string {
	t.Helper()
	a, screen, _ := newApp(t.Context(), "")
	a.stderr, a.options.Seed = screen, uint64(seed)
	repl := a.newConversation()
	for line := range strings.Lines(block) {
		if entry, ok := strings.CutPrefix(line, firstPrompt); ok {
			screen.WriteString(line)
			if err := repl.converse(&typist{lines: []string{strings.TrimSpace(entry)}}); err != nil {
				t.Fatal(err)
			}
		} else if command, ok := strings.CutPrefix(line, "$ mcl "); ok {
			args := strings.Fields(command)
			if !slices.Contains([]string{"merge", "help"}, args[0]) {
				args = append(args, "--seed", strconv.Itoa(seed))
			}
			got := invoke(t, "", args...)
			screen.WriteString(line + got.stdout + got.stderr)
		} else if strings.HasPrefix(line, "$ ") {
			t.Errorf("a console block can run only mcl, not %q", line)
		}
	}
	return screen.String()
}

// outputs runs the page's examples, and gives what is wrong with the output that it shows, and the page as it should be.
func outputs(t *testing.T, page string) (faults []string, current string) {
	t.Helper()
	blocks, copied := blocksOf(page), 0
	for i, b := range blocks {
		var run func(seed int) string
		switch {
		case b.language == "console":
			run = func(seed int) string { return replay(t, b.text, seed) }
		case b.language != "mcl":
			continue
		case i+1 < len(blocks) && blocks[i+1].language == "output":
			script := b.text
			b, run = blocks[i+1], func(seed int) string { return scriptOutput(t, script, "--seed", strconv.Itoa(seed)) }
		case b.file == "":
			scriptOutput(t, b.text, "--strict") // The reader would not see a warning.
			continue
		default:
			continue
		}
		got := run(1)
		if fault := disagreement(b.text, got, run); fault != "" {
			faults = append(faults, fmt.Sprintf("line %d: %s; mcl prints\n%s", 1+strings.Count(page[:b.start], "\n"), fault, got))
		}
		current, copied = current+page[copied:b.start]+got, b.start+len(b.text)
	}
	return faults, current + page[copied:]
}

func TestManualOutputIsCurrent(t *testing.T) {
	for path, page := range manualPages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			besideFilesOf(t, page)
			faults, current := outputs(t, page)
			if os.Getenv("MCL_UPDATE") != "" && !t.Failed() {
				overwrite(t, path, []byte(current))
				return
			}
			for _, fault := range faults {
				t.Errorf("%s\nif that is right, run %s", fault, updateOutputs)
			}
		})
	}
}

func TestEveryPageOpensWithAnExampleAndItsOutput(t *testing.T) {
	const firstScreen = 30 // lines
	for path, page := range manualPages(t) {
		name, blocks := filepath.Base(path), blocksOf(page)
		if name == "architecture.md" { // It is about the source, not about using mcl.
			continue
		}
		at := slices.IndexFunc(blocks, func(b fencedBlock) bool { return b.language == "output" || b.language == "console" })
		if at < 0 || strings.Count(page[:blocks[at].start], "\n") > firstScreen {
			t.Errorf("%s shows no output in its first %d lines", name, firstScreen)
		}
		// The root package checks the output of the Go snippets in embedding.md.
		for i, b := range blocks {
			if b.language == "output" && name != "embedding.md" && (i == 0 || blocks[i-1].language != "mcl") {
				t.Errorf("%s has an output that follows no script, so nothing checks it:\n%s", name, b.text)
			}
		}
	}
}

func TestTheManualExplainsEveryWarning(t *testing.T) {
	page := contentOf(t, repository+"docs/methods.md")
	for line := range strings.Lines(contentOf(t, "testdata/promised/codes.txt")) {
		if code, ok := strings.CutPrefix(strings.TrimSpace(line), "warning "); ok && !strings.Contains(page, "\n| `"+code+"` |") {
			t.Errorf("docs/methods.md has no row for the warning %s", code)
		}
	}
}

func TestAWrongOutputInTheManualIsFound(t *testing.T) {
	const script = conjugate + "infer(); prob(mu > 1); plot(mu)\n"
	inDirectory(t, map[string]string{"m.mcl": script})
	right := scriptOutput(t, script)
	chance := regexp.MustCompile(`0\.8\d+ ±`).FindString(right) // The truth is 0.841, and the error 0.006.
	for name, c := range map[string]struct {
		shown string
		wrong bool
	}{
		"the same":             {right, false},
		"other draws":          {strings.Replace(scriptOutput(t, script, "--seed", "99"), "seed 99", "seed 1", 1), false},
		"an estimate is near":  {strings.Replace(right, chance, "0.83 ±", 1), false},
		"an estimate is far":   {strings.Replace(right, chance, "0.74 ±", 1), true},
		"an exact mean is off": {strings.Replace(right, "1.5000", "1.5003", 1), true},
		"a count is off":       {strings.Replace(right, "4000 draws", "4001 draws", 1), true},
		"another seed":         {strings.Replace(right, "seed 1", "seed 2", 1), true},
		"another word":         {strings.Replace(right, "method exact", "method nuts", 1), true},
		"another picture":      {strings.ReplaceAll(right, "░", " "), true},
		"a line too many":      {right + "done\n", true},
		"nothing":              {"", true},
	} {
		for _, opening := range []string{"```mcl\n" + script + "```\n```output\n", "```console\n$ mcl m.mcl\n"} {
			faults, current := outputs(t, opening+c.shown+"```\n")
			if (len(faults) > 0) != c.wrong || current != opening+right+"```\n" {
				t.Errorf("%s: got the faults %q, and the page\n%s", name, faults, current)
			}
		}
	}
}
