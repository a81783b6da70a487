package eval

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/base/limits"
	"github.com/mcl-lang/mcl/internal/base/parallel"
	"github.com/mcl-lang/mcl/internal/files/safefile"
	"github.com/mcl-lang/mcl/lang/ast"
)

// fileAccess is a session's only way to the files that its options allow.
type fileAccess struct {
	session   *Session
	dirs      map[*ast.Source]string // that each script's relative paths start from
	untrusted []*ast.Source          // the programs of loaded fits, which may reach no file
}

// locate makes a path relative to the script that names it.
func (a *fileAccess) locate(pos ast.Pos, path string) string {
	a.checkTrusted(pos)
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(a.dirs[pos.Source], path)
}

func (a *fileAccess) read(pos ast.Pos, path string) []byte {
	s := a.session
	if s.options.ReadFile == nil {
		panic(diag.Errorf(pos, "cannot read %s: this session has no access to files", path))
	}
	read := s.options.ReadFile
	content, err := parallel.Detach(s.ctx, func() ([]byte, error) { return read(path) }) // a pipe may never end
	if s.poll(); err == nil {
		err = s.options.Limits.Check(limits.File, float64(len(content)), "it has %s bytes")
	}
	if err == nil {
		return content
	}
	if errors.Is(err, limits.ErrExceeded) {
		panic(diag.About(pos, "cannot read "+path, err))
	}
	failure := diag.Errorf(pos, "cannot read %s: %v", path, safefile.WithoutPath(err))
	if failure.Cause = err; errors.Is(err, fs.ErrNotExist) && pos.Source != nil && !filepath.IsAbs(path) {
		failure = failure.Hintf("a path is relative to the script that names it")
	}
	panic(failure)
}

// write writes to a path that locate gave.
func (a *fileAccess) write(pos ast.Pos, path string, fill func(io.Writer) error) {
	s := a.session
	if s.options.WriteFile == nil {
		panic(diag.Errorf(pos, "cannot write %s: this session may not write files", path))
	}
	s.poll()
	if err := s.options.WriteFile(path, func(w io.Writer) error { return fill(safefile.Until(s.ctx, w)) }); err != nil {
		s.poll()
		failure := diag.Errorf(pos, "cannot write %s: %v", path, safefile.WithoutPath(err))
		failure.Cause = err
		panic(failure)
	}
}

// checkTrusted stops the model of a loaded fit, which may come from anyone, from reaching a file.
func (a *fileAccess) checkTrusted(pos ast.Pos) {
	if slices.Contains(a.untrusted, pos.Source) {
		a.session.needInference() // a definition that the model does not need is passed over, as a query is
		panic(diag.Errorf(pos, "the model of a saved fit cannot read or write files"))
	}
}

// checkNotFileBuiltin stops a loaded model from using as a value a builtin that can reach a file, since the script could then call it.
func (a *fileAccess) checkNotFileBuiltin(pos ast.Pos, function value) {
	if b, ok := function.(*builtin); ok && (b.query || b.readsFile) {
		a.checkTrusted(pos)
	}
}
