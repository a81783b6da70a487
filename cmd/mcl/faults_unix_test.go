//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/mcl-lang/mcl/internal/files/safefile"
)

// TestAsProcess is not a test: it is what the tests below run as a process of their own.
func TestAsProcess(t *testing.T) {
	switch line := os.Getenv("MCL_AS_PROCESS"); line {
	case "":
		t.Skip("only other tests run this")
	case "stall":
		t.Error(safefile.Write("old.csv", func(w io.Writer) error {
			fmt.Fprint(w, "half")
			fmt.Println("writing")
			time.Sleep(time.Minute)
			return nil
		}))
	default:
		os.Args = strings.Fields("mcl " + line)
		main()
	}
}

// process is the command with that line, under a shell that has first run setup.
func process(t *testing.T, setup, line, script string) (*exec.Cmd, *strings.Builder) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	command, stderr := exec.CommandContext(t.Context(), "sh", "-c", setup+`; exec "$0" -test.run=^TestAsProcess$`, self), new(strings.Builder)
	command.Env, command.Stdin, command.Stderr = append(os.Environ(), "MCL_AS_PROCESS="+line), strings.NewReader(script), stderr
	return command, stderr
}

// started gives the output of a command, once it has printed its first line.
func started(t *testing.T, command *exec.Cmd) (io.Closer, *bufio.Reader) {
	pipe, err := command.StdoutPipe()
	if err != nil || command.Start() != nil {
		t.Fatal("cannot start the process", err)
	}
	output := bufio.NewReader(pipe)
	if _, err := output.ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	return pipe, output
}

func status(command *exec.Cmd) int {
	_ = command.Wait() // the state says more
	return command.ProcessState.ExitCode()
}

func wantOld(t *testing.T, path string) {
	t.Helper()
	if content, err := os.ReadFile(path); string(content) != "old" {
		t.Errorf("%s now holds %.20q: %v", path, content, err)
	}
}

func TestAFullDiskLeavesTheOldFile(t *testing.T) {
	for _, c := range []struct{ path, flags, query string }{
		{"old.csv", "--output old.csv", ""}, {"old_1.csv", "--output old.csv --format stan", ""}, {"old.html", "--report old.html", ""},
		{"old.fit", "", `save("old.fit")`}, {"old.html", "", `report("old.html")`}, {"old.svg", "", `plot(mu, file = "old.svg")`},
	} {
		inDirectory(t, map[string]string{c.path: "old"})
		command, stderr := process(t, "ulimit -f 1", "- "+c.flags, conjugate+c.query)
		if _ = command.Run(); command.ProcessState.ExitCode() != exitError || !strings.Contains(stderr.String(), "cannot write "+c.path+": file too large") {
			t.Errorf("%+v: %v, %s", c, command.ProcessState, stderr)
		}
		wantOld(t, c.path)
		if left, _ := filepath.Glob("*"); len(left) != 1 {
			t.Errorf("%+v left %v", c, left)
		}
	}
	if _, err := os.Stat("/dev/full"); err == nil {
		command, stderr := process(t, "exec >/dev/full", "-", "1")
		if _ = command.Run(); command.ProcessState.ExitCode() != exitError || !strings.Contains(stderr.String(), "cannot write the results: no space") {
			t.Errorf("%v, %s", command.ProcessState, stderr)
		}
	}
}

func TestAKillDuringAWriteLeavesTheOldFile(t *testing.T) {
	inDirectory(t, map[string]string{"old.csv": "old"})
	command, _ := process(t, ":", "stall", "")
	started(t, command)
	if err := command.Process.Kill(); err != nil || status(command) != -1 {
		t.Errorf("%v, %v", err, command.ProcessState)
	}
	wantOld(t, "old.csv")
}

func TestAClosedPipeLosesNoFile(t *testing.T) {
	inDirectory(t, nil)
	for line, want := range map[string]int{"-": exitClosedPipe, "- --output draws.csv": exitOK} {
		command, stderr := process(t, ":", line+" --json", conjugate+"1; 1:1e5; 1:1e5; infer()")
		pipe, _ := started(t, command)
		if pipe.Close(); status(command) != want || stderr.Len() > 0 {
			t.Errorf("%s: %v, %s", line, command.ProcessState, stderr)
		}
	}
	if content, _ := os.ReadFile("draws.csv"); strings.Count(string(content), "\n") != 4001 {
		t.Errorf("the draws have %d bytes", len(content))
	}
}

func TestCtrlCKeepsTheDrawsAndSparesTheOldFile(t *testing.T) {
	inDirectory(t, map[string]string{"old.csv": "old"})
	const slow = `y = sin(1:300); y ~ cauchy(mu, 1); mu ~ normal(0, 1); infer(method = "importance"); infer(method = "importance", draws = 1e7)`
	// A busy machine may need longer for the command to listen, and to finish a block.
	for wait := 300 * time.Millisecond; wait < time.Minute; wait *= 3 {
		command, _ := process(t, ":", "- --json --output old.csv", slow)
		_, output := started(t, command)
		time.Sleep(wait)
		if err := command.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		printed, _ := io.ReadAll(output)
		exit := status(command)
		if wantOld(t, "old.csv"); exit == exitInterrupted && strings.Contains(string(printed), `"code":"interrupted"`) {
			return
		}
	}
	t.Error("no run kept its draws")
}

func TestCtrlCStopsALongResult(t *testing.T) {
	for _, line := range []string{"- --json", "-"} {
		command, _ := process(t, ":", line, `1; rep("word", 1e6)`)
		_, output := started(t, command)
		if _, err := output.Peek(1); err != nil {
			t.Fatal(err)
		}
		time.Sleep(300 * time.Millisecond) // before the command listens, Ctrl-C kills it
		// Nothing more is read, so the command cannot finish.
		if err := command.Process.Signal(os.Interrupt); err != nil {
			t.Fatal(err)
		}
		if exit := status(command); exit != exitInterrupted && exit != -1 {
			t.Errorf("%s: %v", line, command.ProcessState)
		}
	}
}

func TestLittleMemoryIsAnAnswerOrAnError(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has a default limit on memory")
	}
	binary := filepath.Join(t.TempDir(), "mcl")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", binary, ".").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	var small strings.Builder
	for i := range 400 {
		fmt.Fprintf(&small, "x%d = 1:250000\n", i)
	}
	for script, answers := range map[string]bool{
		"length(levels(1:2e7))": true, `rep("` + strings.Repeat("w", 1000) + `", 1e6)`: false, "length(uniforms(lcg(5, 1, 64, 1), 9e7))": false,
		"x = 1:1.5e7; a[levels(x)] = x": false, "period(polynomial_generator(1:2e7, 7, 1))": false, small.String(): false,
	} {
		command := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -v 2000000; exec "$0" - --json --threads 2`, binary)
		command.Stdin = strings.NewReader(script)
		out, err := command.CombinedOutput()
		if answers && err != nil || !answers && !strings.Contains(string(out), "past the limit memory") {
			t.Errorf("%.60s: %v, %.300s", script, err, out)
		}
	}
}
