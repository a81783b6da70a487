//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// patience only ends a test that has already failed.
const patience = time.Minute

// sitting is the real command on a pseudo-terminal.
type sitting struct {
	t        *testing.T
	process  *exec.Cmd
	terminal *os.File
	output   chan string
	unread   string
}

func sitDown(t *testing.T, binary string, environment ...string) *sitting {
	s := &sitting{t: t, process: exec.CommandContext(t.Context(), binary), output: make(chan string, 1<<16)}
	s.process.Env = append([]string{"TERM=xterm", "MCL_HISTORY=history"}, environment...)
	var err error
	if s.terminal, err = pty.StartWithSize(s.process, &pty.Winsize{Rows: 40, Cols: 120}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.terminal.Close() })
	go func() {
		defer close(s.output)
		for buffer := make([]byte, 4096); ; {
			n, err := s.terminal.Read(buffer)
			if err != nil {
				return
			}
			s.output <- string(buffer[:n])
		}
	}()
	s.prompt()
	return s
}

func (s *sitting) press(keys string) {
	if _, err := s.terminal.WriteString(keys); err != nil {
		s.t.Fatal(err)
	}
}

// until returns what the terminal shows before some text.
func (s *sitting) until(text string) string {
	s.t.Helper()
	for limit := time.After(patience); ; {
		if before, after, found := strings.Cut(s.unread, text); found {
			s.unread = after
			return strings.ReplaceAll(before, "\r\n", "\n")
		}
		select {
		case more, open := <-s.output:
			if s.unread += more; !open {
				s.t.Fatalf("the command ended without %q, after %q", text, s.unread)
			}
		case <-limit:
			s.t.Fatalf("no %q, after %q", text, s.unread)
		}
	}
}

// prompt waits until the command reads again, and returns what it printed first.
func (s *sitting) prompt() string {
	s.t.Helper()
	printed := s.until(markPastes)
	s.until("> ")
	return printed
}

// enter presses keys that end a line, and returns the answer.
func (s *sitting) enter(keys string) string {
	s.t.Helper()
	s.press(keys)
	s.until(unmarkPastes)
	return regexp.MustCompile(`(?s)^.*\r\x1b\[K`).ReplaceAllString(s.prompt(), "") // without any progress
}

func (s *sitting) expect(keys, want string) string {
	s.t.Helper()
	got := s.enter(keys)
	if !strings.Contains(got, want) || want == "" && got != "" {
		s.t.Fatalf("%q gives %q, not %q", keys, got, want)
	}
	return got
}

func (s *sitting) leave() {
	s.press("\x04")
	if err := s.process.Wait(); err != nil {
		s.t.Fatal(err)
	}
}

func TestREPLOnATerminal(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "mcl")
	if out, err := exec.Command("go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for name, test := range map[string]func(*testing.T, string){"sitting": testSitting, "keys": testKeys, "kept fit": testKeptFit} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			test(t, binary)
		})
	}
}

func testKeys(t *testing.T, binary string) {
	const del, up, down = "\x1b[3~", "\x1b[A", "\x1b[B"
	long := strings.Repeat("w", 130)
	for _, name := range []string{long + "1.csv", long + "2.csv", "数据文件数据文件1.csv", "数据文件数据文件2.csv", "a1.csv", "a2.csv"} {
		if err := os.WriteFile(name, []byte("x\n7\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s := sitDown(t, binary, "TERM=tmux-256color")
	s.expect("work = 41\r", "")
	s.expect(del+del+"\x00work + 1\r", "42\n")
	s.expect("2\x1b[1~1\x1b[4~3\r", "123\n")
	s.expect("2\x1b[7~1\x1b[8~3\r", "123\n")
	s.expect("123\x1b[H"+del+"\x1b[F"+del+"\r", "23\n")

	// Every key of the menu, on names that it can and cannot lay out. Ctrl-E and Ctrl-U then clear the line.
	for _, start := range []string{"w", "数", "a"} {
		for _, key := range []string{"\x01", "\x05", up, down, "\x0b", "\x7f", del} {
			s.expect(`read("`+start+"\t\t\t"+key+"\x07\x05\x15work\r", "41\n")
		}
	}
	s.expect("sum(read(\"w\t\t2\t\x07).x)\r", "7\n")
	s.leave()
}

func testKeptFit(t *testing.T, binary string) {
	s := sitDown(t, binary)
	s.expect("y = [8, 8, 8]; y ~ normal(mu, 1); mu ~ normal(0, 1)\r", "")
	s.expect("f1 = infer()\r", "")
	s.expect("mu ~ normal(8, 1)\r", "")
	s.expect("f2 = infer()\r", "")
	// Given the other two, each y is normal with variance 4/3, about 16/3 or 8. So the elpds differ by 8.
	s.expect("round((f2.loo() - f1.loo()) / 2)\r", "4\n")
	before := s.expect("f1\r", "mu")
	s.expect("y = [1, 2]\r", "")
	s.expect("f1\r", before)
	s.expect("elpd = compare(f1, f2).rows.elpd\r", "")
	s.expect("round((elpd[1] - elpd[2]) / 2)\r", "4\n")
	s.leave()
}

func testSitting(t *testing.T, binary string) {
	s := sitDown(t, binary)

	// Define, infer and redefine.
	s.expect("y = [4.9,\r", "")
	s.expect("5.6]\r", "")
	s.expect("y ~ normal(mu, 1); mu ~ cauchy(0, spread); spread = 10\r", "")
	first := s.expect("infer()\r", "mu")
	s.expect("spread = 0.5\r", "")
	standing := s.expect("infer()\r", "mu")
	if standing == first {
		t.Errorf("a new prior left the fit as it was:\n%s", first)
	}

	// Complete.
	s.press("4 * spr\t")
	s.until("spread")
	standing += s.expect("\r", "2\n")

	// Paste, with marks and without. Each has tabs, and a query before what it needs.
	standing += s.expect(pasteStart+"sum(v)\rfor i in 1:3 {\r\tv[i] =\ti^2\r}\r"+pasteEnd, "14\n")
	s.expect("twice\t+ 1\nmodel m {\n\tx ~ normal(0, 1)\n}\ntwice = 2 * sum(v)\ntwice + 1", "")
	standing += s.expect("\r", "29\n29\n")

	// Make an error.
	s.expect("spread = )\r", paint(red, "^"))
	s.expect("infer(draws = 100).absent\r", "no field absent")

	// Interrupt an entry, and then work, once its progress shows.
	s.expect("spread = (\r", "")
	s.expect("\x03", "")
	s.press("infer(method = \"nuts\", draws = 8000000)\r")
	s.until("infer · nuts · ")
	s.until(" of 8000000 draws (")
	s.press("\x03")
	if stopped := s.prompt(); !strings.Contains(stopped, "interrupted") {
		t.Errorf("Ctrl-C gives %q", stopped)
	}
	standing += s.expect("prob(mu > 5)\r", "0.")
	standing += s.expect("expect(mu, draws = 1000)\r", ".")

	// Save, and run the script to the same numbers.
	s.expect(":save session.mcl\r", "mcl run session.mcl")
	s.leave()
	again, err := exec.Command(binary, "run", "session.mcl").CombinedOutput()
	if words := func(text string) string { return strings.Join(strings.Fields(text), " ") }; err != nil || words(string(again)) != words(standing) {
		t.Errorf("%v: the script gives\n%s\nin place of\n%s", err, again, standing)
	}

	// The history lasts, with a block as one entry, and colour can be turned off.
	s = sitDown(t, binary, "NO_COLOR=1")
	s.press("\x124.9")
	s.until("y = [4.9," + lineBreak + "5.6]")
	s.expect("\r", "")
	s.expect("sum(y)\r", "10.5\n")
	if plain := s.expect("absent\r", "not defined"); strings.Contains(plain, "\x1b") {
		t.Errorf("NO_COLOR gives %q", plain)
	}
	s.leave()
}
