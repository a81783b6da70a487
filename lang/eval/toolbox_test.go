package eval

import (
	"fmt"
	"io/fs"
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

func printedFields(t *testing.T, o Options, text string) (printed string) {
	t.Helper()
	err := NewSession(o).Run(t.Context(), Script{Name: "test.mcl", Text: text}, func(r result.Result) error {
		printed += fmt.Sprintln(r.Fields())
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return printed
}

func TestReplicatesDoNotDependOnThreads(t *testing.T) {
	const script = `
		model m { y = [0, 1]; y ~ student_t(4, mu, s); mu ~ normal(0, 1) }
		s = 1
		shift = m.expect(mu)
		kept = m.infer(draws = 500)
		replicate(700, () -> mean(draw(normal(0, 1), 3)))
		replicate(6, () -> m.with(y = draw(normal(shift, 1), 2), s = 2).expect(mu))
		replicate(600, () -> if draw(bernoulli(0.01)) then m.expect(mu^2, draws = 200).value else 0)
		replicate(8, () -> kept.prob(mu > draw(normal(0, 1))))
		replicate(5, () -> replicate(3, () -> draw(uniform(0, 1))))
		for i in 1:2 { z = draw(normal(i, 1)); replicate(300, () -> draw(normal(z, 1))) }
		m.expect(mu, draws = 300)`
	want := printedFields(t, Options{Seed: 1, Threads: 1}, script)
	for _, threads := range []int{2, 7} {
		if printedFields(t, Options{Seed: 1, Threads: threads}, script) != want {
			t.Errorf("%d threads print other results than one", threads)
		}
	}
}

func TestTheLibraryYieldsToAUsersFile(t *testing.T) {
	const script = "import \"draws.mcl\"\nlength(box_muller(3))"
	for want, read := range map[string]func(string) ([]byte, error){
		"3":     nil,
		"1 + 2": func(string) ([]byte, error) { return nil, fs.ErrNotExist },
		"2":     func(string) ([]byte, error) { return []byte("box_muller(n) = [n, n]"), nil },
	} {
		if got := printedFields(t, Options{ReadFile: read}, script); got != printedFields(t, Options{}, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
