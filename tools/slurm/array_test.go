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
const sbatch = `while [[ $# -gt 1 ]]; do
	case $1 in --array) tasks=$2 ;; --dependency) after=$2 ;; esac
	shift
done
echo "array=$tasks after=$after" >>log
if [[ -z $tasks ]]; then bash "$1" >&2; fi
for k in ${tasks/-/ }; do
	[[ $k == "$LOSE" ]] || SLURM_ARRAY_TASK_ID=$k bash "$1" >&2
done
echo '77;cluster'`

// mcl saves a shard's arguments as the shard. Its merge prints its own, and fails unless there are two shards.
const mcl = `if [[ $1 == run ]]; then printf '[%s]' "$@" >"${*: -1}"; else printf '[%s]' "$@"; [[ $# == 6 ]]; fi`

func TestALostShardIsRerunAlone(t *testing.T) {
	array, err := filepath.Abs("mcl-array")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	t.Setenv("MCL", "mcl")
	t.Setenv("SLURM_CPUS_PER_TASK", "3")
	for name, text := range map[string]string{"sbatch": sbatch, "mcl": mcl, "squeue": `echo "$QUEUED"`, "scancel": ""} {
		if err := os.WriteFile(name, []byte("#!/usr/bin/env bash\n"+text+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
	}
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
