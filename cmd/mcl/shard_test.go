package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/shard"
)

const (
	skewed  = "y = [1, 2, 0, 4]; y ~ poisson(exp(a + b * [0, 1, 2, 3])); a ~ normal(0, 1); b ~ normal(0, 0.5)\n"
	grouped = "y = [28, 8, -3, 7, -1, 1, 18, 12]; mu ~ normal(0, 5); tau ~ half_normal(5)\n" +
		"for j in 1:8 { theta[j] ~ normal(mu, tau); y[j] ~ student_t(4, theta[j], 10) }\n"
	twoModels = "model m { y = [1, 2, 0]; y ~ poisson(exp(a)); a ~ normal(centre, 1); centre = 0 }\n" +
		"model n { z = [3, 5]; z ~ poisson(exp(c)); c ~ normal(0, 2) }\n"
	unforeseen = "the merge does some work here itself"
)

// makeShards runs every shard of model.mcl, and returns their names from last to first.
func makeShards(t *testing.T, count int, flags ...string) (names []string) {
	t.Helper()
	for k := count; k > 0; k-- {
		name := fmt.Sprintf("%d.shard", k)
		args := []string{"run", "model.mcl", "--shard", fmt.Sprintf("%d/%d", k, count), "--output", name, "--threads", fmt.Sprint(k)}
		if got := invoke(t, "", append(args, flags...)...); got.status != exitOK || got.stdout != "" {
			t.Fatalf("shard %d: got %+v", k, got)
		}
		names = append(names, name)
	}
	return names
}

func overwrite(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := os.WriteFile(path, content, 0o644); err != nil {
		t.Fatal(err)
	}
}

func editShard(t *testing.T, path string, edit func(*shard.File)) {
	t.Helper()
	f, err := shard.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	edit(f)
	var content bytes.Buffer
	if err := shard.Write(&content, f); err != nil {
		t.Fatal(err)
	}
	overwrite(t, path, content.Bytes())
}

func TestMergePrintsTheBytesOfOneRun(t *testing.T) {
	for _, c := range []struct {
		name, script string
		// partly says that some work depends on a whole result, so that the merge must do it.
		partly bool
	}{
		{"nuts", skewed + `infer(method = "nuts", draws = 1001, chains = 5); prob(a > 0)`, false},
		{"nuts after a look at the first draws", grouped + `infer(method = "nuts", draws = 800)`, false},
		{"metropolis", skewed + `infer(method = "metropolis", draws = 1000)`, false},
		{"gibbs", skewed + `infer(method = "gibbs", draws = 400, chains = 2)`, false},
		{"augmentation", skewed + `infer(method = "augmentation", imputations = 3, draws = 600)`, false},
		{"chains that grow to their target", skewed + `infer(method = "metropolis")`, true},
		{"rejection", skewed + `infer(method = "rejection", draws = 500)`, false},
		{"rejection with a rising bound", skewed + `infer(method = "rejection", bound = 1e-6, draws = 500)`, false},
		{"fixed trials", skewed + `infer(method = "rejection", trials = 20001)`, false},
		{"importance", skewed + `infer(method = "importance", draws = 5001)`, false},
		{"weights that grow to their target", "y = [3]; y ~ student_t(3, a, 0.2); a ~ normal(0, 3); infer(method = \"importance\")", true},
		{"sir", skewed + `infer(method = "sir", draws = 200, pool = 9000)`, false},
		{"smc", skewed + `infer(method = "smc", draws = 300)`, false},
		{"automatic", skewed, false},
		{"a new run for an estimate", twoModels + `m.infer(method = "laplace", draws = 5000); m.expect(a, draws = 9000)`, true},
		{"two fits with questions between", twoModels + "f = m.infer(draws = 5000)\nf.prob(a > 0); f.expect(a); n.prob(c > 1); m.infer(draws = 6000)", false},
		{"the explanation of a fit", "y = [-4, 5]; y ~ cauchy(a, 1); a ~ normal(0, 5); infer(); explain()", true},
		{"an imported study of a fit", skewed + `import "study.mcl"; infer(draws = 5000); study(() -> expect(a))`, true},
		{"fits of the default size", twoModels + "m.prob(a > 0); m.expect(a); n.infer()", false},
		{"a long fit that needs a short one", twoModels + "e = n.expect(c)\ne; m.with(centre = e).infer(draws = 5000)", false},
		{"a long fit that needs another", twoModels + "e = n.infer(draws = 5000).expect(c)\ne; m.with(centre = e).infer(draws = 5000)", true},
		{"a fit that needs one passed over", twoModels + `n.infer(method = "grid"); [m.infer(draws = 5000).expect(a), n.infer(draws = 5000).expect(c)]` +
			"\nm.with(centre = n.expect(c)).infer(draws = 5000)", true},
		{"replicates", "r = replicate(5000, () -> draw(normal(0, 1), 2)); mean(r); r[4999, 2]", false},
		{"replicates of text", `r = replicate(5000, () -> if draw(bernoulli(0.5)) then "a" else "b"); mean(r == "a"); r[4000]`, false},
		{"replicates of records", "r = replicate(7, () -> ks_test(draw(normal(0, expect(a^2)), 9), normal(0, 1))); r\n" + skewed, false},
		{"replicates that fit and warn", twoModels + "replicate(7, () -> m.with(y = draw(poisson(2), 3)).infer(draws = 50).expect(a))", false},
		{"replicates that need a fit", skewed + "e = infer().expect(a)\nreplicate(7, () -> prob(a > e + draw(normal(0, 1))))", false},
		{"several studies", "u = replicate(5000, () -> draw(uniform(0, 1))); mean(u); sd(u)\n" +
			"for k in 1:3 { v[k] = mean(replicate(5000, () -> draw(poisson(k)))) }\nv\n" +
			"for k in 1:2 { sd(replicate(5000, () -> draw(poisson(k)))) }", false},
		{"a study that needs another", "u = mean(replicate(5000, () -> draw(uniform(0, 1))))\nmean(replicate(5000, () -> draw(normal(u, 1))))", true},
		{"a fit to a few replicates", "y = replicate(9, () -> draw(poisson(3))); y ~ poisson(exp(a)); a ~ normal(0, 1); infer(draws = 5000)", false},
		{"calibration", skewed + "infer(); calibrate(replications = 31, draws = 200)", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			inDirectory(t, map[string]string{"model.mcl": c.script, "study.mcl": "study(f) = replicate(3, f)"})
			shards := makeShards(t, 3, "--seed", "7")
			want, got := invoke(t, "", "run", "model.mcl", "--seed", "7", "--json"), invoke(t, "", append([]string{"merge", "--json"}, shards...)...)
			if want.status != exitOK || got.status != exitOK || got.stdout != want.stdout {
				t.Fatalf("got  %+v\nwant %+v", got, want)
			}
			// The bytes would also agree if the merge ignored the shards.
			if strings.Contains(got.stderr, unforeseen) != c.partly {
				t.Errorf("the merge said %q", got.stderr)
			}
			for _, name := range shards {
				editShard(t, name, func(f *shard.File) { f.Units = nil })
			}
			if emptied := invoke(t, "", append([]string{"merge", "--json"}, shards...)...); !strings.Contains(emptied.stderr, unforeseen) || emptied.stdout != want.stdout {
				t.Errorf("with empty shards, got %+v", emptied)
			}
		})
	}
}

func TestEachUnitIsInOneShard(t *testing.T) {
	for script, want := range map[string][]int{
		skewed + `infer(method = "nuts", chains = 7, draws = 700)`: {3, 2, 2},
		skewed + "calibrate(replications = 31, draws = 100)":       {11, 10, 10},
		skewed + "replicate(4, () -> infer(draws = 50).expect(a))": {2, 1, 1},
	} {
		inDirectory(t, map[string]string{"model.mcl": script})
		var got []int
		for _, name := range slices.Backward(makeShards(t, 3)) {
			editShard(t, name, func(f *shard.File) { got = append(got, len(f.Units)) })
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: the shards hold %v units, want %v", script, got, want)
		}
	}
}

func TestOnlyTheMergeWritesFiles(t *testing.T) {
	inDirectory(t, map[string]string{"y.csv": "y\n1\n2\n0\n", "model.mcl": `y ~ poisson(exp(a)); a ~ normal(0, s); s = 1
model m { z = 1; z ~ normal(b, 1); b ~ normal(0, 1) }
m.infer(method = "exact").save("first.fit"); load("first.fit").expect(b)
infer().save("second.fit")`})
	flags := []string{"--data", "y.csv", "--set", "s=2", "--method", "nuts", "--draws", "600", "--chains", "2", "--limit", "draws=5000"}
	shards := makeShards(t, 2, flags...)
	if entries, _ := os.ReadDir("."); len(entries) != 4 {
		t.Fatalf("the shards left %v", entries)
	}
	outputs := []string{"--output", "draws.csv", "--report", "fit.html"}
	written := func() (contents []string) {
		for _, name := range []string{"first.fit", "second.fit", "draws.csv", "fit.html"} {
			contents = append(contents, contentOf(t, name))
			os.Remove(name)
		}
		return contents
	}
	want, wantFiles := invoke(t, "", slices.Concat([]string{"model.mcl"}, flags, outputs)...), written()

	// The merge has the shards' copies of the script and its data, and says if those here are others.
	os.Remove("model.mcl")
	overwrite(t, "y.csv", []byte("y\n9\n"))
	got := invoke(t, "", slices.Concat([]string{"merge"}, shards, outputs)...)
	if got.status != exitOK || got.stdout != want.stdout || !strings.HasPrefix(got.stderr, "mcl: y.csv has changed") || strings.Contains(got.stderr, unforeseen) {
		t.Fatalf("got  %+v\nwant %+v", got, want)
	}
	if !slices.Equal(written(), wantFiles) {
		t.Error("the merge wrote other files than one run")
	}
}

func TestMergeRefusals(t *testing.T) {
	const script = `data "y.csv"; y ~ poisson(exp(a)); a ~ normal(0, s); s = 1; infer(method = "importance", draws = 600)`
	rerun := func(flags ...string) func(*testing.T) {
		return func(t *testing.T) {
			if got := invoke(t, "", append([]string{"model.mcl", "--shard", "2/3", "--output", "2.shard"}, flags...)...); got.status != exitOK {
				t.Fatalf("got %+v", got)
			}
		}
	}
	changed := func(path, text string) func(*testing.T) {
		return func(t *testing.T) { overwrite(t, path, []byte(text)); rerun()(t) }
	}
	damaged := func(damage func([]byte) []byte) func(*testing.T) {
		return func(t *testing.T) { overwrite(t, "2.shard", damage([]byte(contentOf(t, "2.shard")))) }
	}
	const all, odd = "2.shard 1.shard 3.shard", "2.shard is not from the same run as 3.shard: "
	for _, c := range []struct {
		files   string
		prepare func(*testing.T)
		want    string
	}{
		{"3.shard 1.shard", rerun(), "shard 2/3 is missing"},
		{"3.shard", rerun(), "shards 1/3, 2/3 are missing"},
		{all + " ./1.shard", rerun(), "shard 1/3 is repeated: it is both 1.shard and ./1.shard"},
		{all + " 4.shard", rerun(), "cannot merge 4.shard: no such file"},
		{all + " y.csv", rerun(), "cannot merge y.csv: it is not a shard"},
		{all, damaged(func(b []byte) []byte { return b[:len(b)-5] }), "cannot merge 2.shard: it is truncated: 5 bytes are missing"},
		{all, damaged(func([]byte) []byte { return nil }), "cannot merge 2.shard: it is truncated"},
		{all, damaged(func(b []byte) []byte { b[len(b)/2]++; return b }), "cannot merge 2.shard: it is corrupt"},
		{all, damaged(func(b []byte) []byte { b[len("mcl-shard ")]++; return b }), "cannot merge 2.shard: it was made by another version"},
		{all, func(t *testing.T) { editShard(t, "2.shard", func(f *shard.File) { f.Job.Build = "0.0.1" }) }, "cannot merge 2.shard: it was made by another version of mcl, 0.0.1"},
		{all, func(t *testing.T) { editShard(t, "2.shard", func(f *shard.File) { f.Job.Processor = "vax" }) }, "cannot merge 2.shard: it was made on another kind of processor, vax"},
		{all, changed("model.mcl", script+"; 1"), odd + "it comes from another script"},
		{all, changed("y.csv", "y\n1\n3\n"), odd + "it read other data in y.csv"},
		{all, rerun("--seed", "2"), odd + "its seed is 2 and not 1"},
		{all, rerun("--set", "s=2"), odd + `its --set is ["s=2"] and not []`},
		{all, rerun("--data", "y.csv"), odd + `its --data is ["y.csv"] and not []`},
		{all, rerun("--method", "nuts"), odd + "it has another --method"},
		{all, rerun("--draws", "5"), odd + "it has another --draws"},
		{all, rerun("--chains", "5"), odd + "it has another --chains"},
		{all, rerun("--limit", "draws=5000"), odd + "it has another --limit"},
		{all, rerun("--shard", "2/4"), odd + "it is one of 4 shards and not of 3"},
	} {
		t.Run(c.want, func(t *testing.T) {
			inDirectory(t, map[string]string{"model.mcl": script, "y.csv": "y\n1\n2\n"})
			makeShards(t, 3)
			c.prepare(t)
			got := invoke(t, "", append([]string{"merge"}, strings.Fields(c.files)...)...)
			if got.status != exitError || got.stdout != "" || !strings.Contains(got.stderr, c.want) {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestShardCommandLines(t *testing.T) {
	inDirectory(t, map[string]string{"model.mcl": skewed})
	makeShards(t, 1)
	const first = "- --shard 1/2 --output s"
	for _, c := range []struct {
		line, stdin string
		status      int
		stderr      string
	}{
		{"model.mcl --shard 0/2 --output s", "", exitUsage, "--shard takes K/N"},
		{"model.mcl --shard 3/2 --output s", "", exitUsage, "--shard takes K/N"},
		{"model.mcl --shard 2 --output s", "", exitUsage, "--shard takes K/N"},
		{"model.mcl --shard 1/2", "", exitUsage, "--shard needs --output"},
		{"model.mcl --shard 1/2 --output model.mcl", "", exitUsage, "would overwrite model.mcl"},
		{"model.mcl " + first, "", exitUsage, "one script"},
		{first + " --strict", "", exitUsage, "to mcl merge"},
		{"merge", "", exitUsage, "needs the files"},
		{"merge 1.shard --seed 2", "", exitUsage, "does not take --seed"},
		{"merge 1.shard --output 1.shard", "", exitUsage, "would overwrite 1.shard"},
		{"merge 1.shard --output model.mcl", "", exitUsage, "would overwrite model.mcl"},
		{first, conjugate, exitError, "cannot be sharded"},
		{first, "1 + 1", exitError, "run it without --shard"},
		{first, skewed + "replicate(4, () -> summary(a))", exitError, "cannot be sharded, because one gives a table"},
		{first, skewed + "r = replicate(2, () -> infer(draws = 50)); r[1]", exitError, "these replicates cannot be sharded"},
		{first, "x + 1", exitError, "<stdin>:1:1"},
		{first, "mean(replicate(9, () -> 1))", exitOK, "too few"},
		{first, skewed + "infer(); assert(1 > 2)", exitOK, "the shard stops here"},
		{"- --shard 5/5 --output s --method gibbs", skewed, exitOK, "only 4 chains for 5 shards"},
	} {
		got := invoke(t, c.stdin, strings.Fields(c.line)...)
		if got.status != c.status || !strings.Contains(got.stderr, c.stderr) || (os.Remove("s") == nil) != (c.status == exitOK) {
			t.Errorf("%s on %q: got %+v", c.line, c.stdin, got)
		}
	}
}

// interruptedAfter ends once it has been asked that many times.
type interruptedAfter struct {
	context.Context
	cancel func()
	asked  chan struct{}
}

func (c interruptedAfter) Err() error {
	select {
	case c.asked <- struct{}{}:
	default:
		c.cancel()
	}
	return c.Context.Err()
}

func TestAnInterruptedShardKeepsTheOldFile(t *testing.T) {
	for _, query := range []string{
		`infer(method = "metropolis", draws = 1e6)`, `infer(method = "importance", draws = 1e7)`, `infer(method = "rejection", draws = 1e6)`,
		"calibrate(replications = 1e4)", "replicate(1e4, () -> infer().expect(a))",
	} {
		inDirectory(t, map[string]string{"s": "old"})
		a, _, stderr := newApp(t.Context(), skewed+query)
		a.interruptible = func() (context.Context, context.CancelFunc) {
			ctx, cancel := context.WithCancel(t.Context())
			return interruptedAfter{ctx, cancel, make(chan struct{}, 10_000)}, cancel
		}
		if status := a.main(strings.Fields("- --shard 1/2 --output s")); status != exitInterrupted || contentOf(t, "s") != "old" {
			t.Errorf("%s: got status %d and %s", query, status, stderr)
		}
	}
}
