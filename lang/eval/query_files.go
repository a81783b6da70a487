package eval

import (
	"errors"
	"io"
	"io/fs"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
	"github.com/mcl-lang/mcl/internal/files/fitfile"
	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/internal/infer/plan"
	"github.com/mcl-lang/mcl/internal/infer/problem"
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
	path := s.locate(c.pos, name)
	made := c.posterior()
	env := s.nextEnv() // saving leaves the streams of later queries as they were
	saved, err := made.Saved(env)
	s.checkRun(c.pos, err)
	file := archiveOf(made.inst, c.pos)
	file.Fit = saved
	checkArchive(s, c.pos, made, file)
	s.writeFile(c.pos, path, func(w io.Writer) error { return fitfile.Write(w, file) })
	return text(name)
}

// checkArchive rebuilds the model as load will, under another seed and with no files, and compares the two.
func checkArchive(s *Session, pos ast.Pos, made *fitValue, file *fitfile.File) {
	other := NewSession(Options{Seed: s.options.Seed + 1, Threads: s.options.Threads, Limits: s.options.Limits})
	other.builtins = s.builtins
	var problem *problem.Problem
	err := other.guard(s.ctx, func() { _, problem = rebuildModel(other, pos, "the saved model", file) })
	if err == nil {
		err = made.CheckRebuilt(s.nextEnv(), problem, file.Fit)
	}
	if err != nil {
		s.poll()
		panic(diag.Errorf(pos, "cannot save this fit: %s", messageOf(err)).
			Hintf("where a draw, a read or a query stands inside the model, give it a name of its own, outside any loop"))
	}
}

func messageOf(err error) string {
	if known := (*diag.Error)(nil); errors.As(err, &known) {
		return known.Message
	}
	return err.Error()
}

func runLoad(c *invocation) value {
	s := c.session()
	path := s.locate(c.pos, c.text("file", ""))
	env := s.nextEnv() // like a query, it waits for its turn: an earlier statement may write the file
	file, err := fitfile.Read(s.readFile(c.pos, path))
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
	err := diag.Errorf(pos, "cannot load %s: %s", path, messageOf(cause))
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

// checkFileAccess stops the model of a loaded fit, which may come from anyone, from reaching a file.
func (s *Session) checkFileAccess(pos ast.Pos) {
	if slices.Contains(s.untrusted, pos.Source) {
		s.needInference() // a definition that the model does not need is passed over, as a query is
		panic(diag.Errorf(pos, "the model of a saved fit cannot read or write files"))
	}
}

// checkNotFileBuiltin keeps a loaded model from passing on, as a value, a builtin that another's call could aim at a file.
func (s *Session) checkNotFileBuiltin(pos ast.Pos, function value) {
	if b, ok := function.(*builtin); ok && (b.query || b.readsFile) {
		s.checkFileAccess(pos)
	}
}

// scriptName gives the script's constant or function of that name, for the arguments of a query on a loaded fit.
func scriptName(f frame, e *ast.Name) value {
	s := f.session()
	if f.inst.loadedFrom() == nil || slices.Contains(s.untrusted, e.Source) {
		return nil
	}
	if function := s.file.space.functions[e.Name]; function != nil {
		return closureOf(function, nil, s.file)
	}
	return s.file.find(e.Name, f.model)
}

// loads reports whether some statement calls load, so that a name after a dot may be one that no script defines.
func (s *Session) loads(statements []ast.Stmt) bool {
	loaders := s.builtins.where(func(b *builtin) bool { return b.readsFile && b.givesFit() })
	return slices.ContainsFunc(statements, func(stmt ast.Stmt) bool { return s.uses(stmt).meets(loaders) })
}

// writeFile writes to a path that locate gave.
func (s *Session) writeFile(pos ast.Pos, path string, fill func(io.Writer) error) {
	if s.options.WriteFile == nil {
		panic(diag.Errorf(pos, "cannot write %s: this session may not write files", path))
	}
	s.poll()
	if err := s.options.WriteFile(path, func(w io.Writer) error { return fill(safefile.Until(s.ctx, w)) }); err != nil {
		s.poll()
		reason := err
		if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
			reason = pathError.Err
		}
		failure := diag.Errorf(pos, "cannot write %s: %v", path, reason)
		failure.Cause = err
		panic(failure)
	}
}
