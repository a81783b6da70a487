package eval

import (
	"errors"
	"io"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/lang/ast"
)

func fileQueries() []*builtin {
	return []*builtin{
		{
			signature: "save(file)", query: true, stream: noStream, run: runSave,
			doc:     "Writes a fit to a file, with its model, data, settings and seed, and gives the path. Every later release can load it.",
			example: `y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); infer().save("mean.fit")`,
		},
		{
			signature: "load(file)", fixed: []string{"file"}, gives: &result.Fit{}, readsFile: true, run: runLoad,
			doc:     "The fit that save wrote. It answers queries as the original did, and needs neither its script nor its data files.",
			example: `y = [4.9, 5.6]; y ~ normal(mu, 1); mu ~ normal(0, 10); load(save("mean.fit")).prob(mu > 5)`,
		},
	}
}

func runSave(c *invocation) value {
	s, name := c.session(), c.text("file", "")
	path := s.files.locate(c.pos, name)
	made := c.posterior()
	env := s.nextEnv() // saving leaves the streams of later queries as they were
	saved, err := made.Saved(env)
	s.checkRun(c.pos, err)
	file := archiveOf(made.inst, c.pos)
	file.Fit = saved
	checkArchive(s, c.pos, made, file)
	s.files.write(c.pos, path, func(w io.Writer) error { return fitfile.Write(w, file) })
	return text(name)
}

func runLoad(c *invocation) value {
	s := c.session()
	path := s.files.locate(c.pos, c.text("file", ""))
	env := s.nextEnv() // a dry run stops here, since an earlier statement may write the file
	file, err := fitfile.Read(s.files.read(c.pos, path))
	if err != nil {
		panic(cannotLoad(c.pos, path, err))
	}
	var loaded *fitValue
	if failure := attempt(func() {
		inst, problem := rebuildModel(s, c.pos, path, file)
		made, err := plan.Restore(problem, env, file.Fit)
		s.checkRun(c.pos, err)
		loaded = &fitValue{Fit: made, inst: inst, key: rng.Key(file.Fit.Stream)}
	}); failure != nil {
		panic(cannotLoad(c.pos, path, failure))
	}
	return loaded
}

func cannotLoad(pos ast.Pos, path string, cause error) *diag.Error {
	err := diag.Errorf(pos, "cannot load %s: %s", path, diag.Place(pos, cause).Message)
	switch err.Cause = cause; {
	case errors.Is(cause, limits.ErrExceeded):
		return diag.About(pos, "cannot load "+path, cause)
	case errors.Is(cause, fitfile.ErrNewer):
		return err.Hintf("install a newer mcl")
	case errors.Is(cause, fitfile.ErrNotAFit):
		return err.Hintf("load opens what save wrote; for data, use read")
	}
	return err.Hintf("copy the file again, or run its script and save again")
}

// loads reports whether some statement calls load, so that a name after a dot may be one that no script defines.
func (s *Session) loads(statements []ast.Stmt) bool {
	loaders := s.builtins.where(func(b *builtin) bool { return b.readsFile && b.givesFit() })
	return slices.ContainsFunc(statements, func(stmt ast.Stmt) bool { return s.uses(stmt).meets(loaders) })
}
