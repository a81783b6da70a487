//go:build linux

// Package slurm tests mcl-array against stand-ins for Slurm's commands and for mcl.
package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// sbatch logs its array and dependency, and runs the job at once, except for the task that LOSE names.
// It refuses the script that REFUSE names, and expands the path of the log as Slurm does.
const sbatch = `while [[ $# -gt 1 ]]; do
	case $1 in --array) tasks=$2 ;; --dependency) after=$2 ;; --output) output=$2 ;; esac
	shift
done
[[ $1 != */$REFUSE.sbatch ]] || exit 1
log() { sed "s/%%/\n/g; s/%a/$1/g; s/%[jxu]/77/g; s/\n/%/g" <<<"$output"; }
echo "array=$tasks after=$after" >>log
if [[ -z $tasks ]]; then bash "$1" >"$(log)"; fi
for k in ${tasks/-/ }; do
	[[ $k == "$LOSE" ]] || SLURM_ARRAY_TASK_ID=$k bash "$1" >"$(log "$k")"
done
echo '77;cluster'`

// mcl saves a shard's arguments as the shard. Its merge prints its own, and fails unless there are two shards.
const mcl = `if [[ $1 == run ]]; then printf '[%s]' "$@" >"${*: -1}"; else printf '[%s]' "$@"; [[ $# == 6 ]]; fi`

// mockCluster moves to a new directory with the stand-ins, and returns that and the path of mcl-array.
func mockCluster(t *testing.T) (array, dir string) {
	array, err := filepath.Abs("mcl-array")
	if err != nil {
		t.Fatal(err)
	}
	dir = t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Setenv("MCL", "mcl")
	t.Setenv("SLURM_CPUS_PER_TASK", "3")
	for name, text := range map[string]string{"sbatch": sbatch, "mcl": mcl, "squeue": `echo "$QUEUED"`, "scancel": ""} {
		if err := os.WriteFile(name, []byte("#!/usr/bin/env bash\n"+text+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return array, dir
}

func TestALostShardIsRerunAlone(t *testing.T) {
	array, dir := mockCluster(t)
	submit := func(env string, args ...string) {
		t.Helper()
		command := exec.Command(array, args...)
		command.Env = append(os.Environ(), env)
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	expect := func(path, want string) {
		t.Helper()
		content, _ := os.ReadFile(path)
		if got := strings.ReplaceAll(string(content), dir, ""); got != want {
			t.Errorf("%s holds %q, want %q", path, got, want)
		}
	}

	submit("LOSE=2", "my out", "2", "a b.mcl", "--set", `s="$x"`, "--", "--json")
	expect("my out/result", "")
	submit("QUEUED=2 50_2", "my out") // still running, so it is waited for
	submit("LOSE=", "my out")
	expect("log", "array=1-2 after=\narray= after=afterany:77\n"+"array= after=afterany:50_2\n"+"array=2 after=\narray= after=afterany:77\n")
	expect("my out/2.shard", `[run][--threads][3][a b.mcl][--set][s="$x"][--shard][2/2][--output][/my out/2.shard]`)
	expect("my out/result", "[merge][--threads][3][--json][/my out/1.shard][/my out/2.shard]")
	if err := exec.Command(array, "my out", "3", "other.mcl").Run(); err == nil {
		t.Error("a second run was let into the directory")
	}
}

func TestARefusedSubmissionCanBeRepeated(t *testing.T) {
	array, _ := mockCluster(t)
	const out = "95%a %j%%"
	for _, c := range []struct{ refused, script string }{{"shard", "wrong.mcl"}, {"merge", "right.mcl"}, {"", "right.mcl"}} {
		t.Setenv("REFUSE", c.refused)
		if said, err := exec.Command(array, out, "2", c.script, "--", "--json").CombinedOutput(); (err != nil) != (c.refused != "") {
			t.Fatalf("%+v: %v, %s", c, err, said)
		}
	}
	if log, _ := os.ReadFile("log"); string(log) != "array=1-2 after=\narray= after=\n" {
		t.Errorf("the jobs were %q", log)
	}
	for _, name := range []string{"1.log", "2.log", "merge.log", "result"} {
		if _, err := os.Stat(filepath.Join(out, name)); err != nil {
			t.Error(err)
		}
	}
}
