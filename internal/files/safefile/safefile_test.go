package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func content(text string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		if _, err := io.WriteString(w, text); err != nil {
			return err
		}
		return failure
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect checks what a file holds, and how many entries its directory has.
func expect(t *testing.T, path, text string, entries int) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if all, _ := os.ReadDir(filepath.Dir(path)); string(got) != text || len(all) != entries {
		t.Errorf("got %q among %v, want %q among %d entries", got, all, text, entries)
	}
}

func TestWritesWholeOrNotAtAll(t *testing.T) {
	path, failure := filepath.Join(t.TempDir(), "draws.csv"), errors.New("stopped")
	must(t, Check(path))
	expect(t, path, "", 0)
	must(t, Write(path, content("first", nil)))
	if err := Write(path, content("half", failure)); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expect(t, path, "first", 1)
	must(t, Write(path, content("next", nil)))
	expect(t, path, "next", 1)
}

func TestKeepsPermissionsAndLinks(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	must(t, os.Symlink("file", link))
	must(t, Write(link, content("old", nil)))
	must(t, os.Chmod(path, 0o660))
	must(t, Write(link, content("new", nil)))
	expect(t, path, "new", 2)
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o660 {
		t.Errorf("the permissions became %v", info.Mode())
	}
	if info, _ := os.Lstat(link); info.Mode()&fs.ModeSymlink == 0 {
		t.Error("the link was replaced")
	}
}

func TestErrorsNameThePathAskedFor(t *testing.T) {
	dir := t.TempDir()
	paths := []string{dir, filepath.Join(dir, "absent", "file"), filepath.Join(dir, "loop")}
	must(t, os.Symlink("loop", paths[2]))
	if os.Getuid() > 0 {
		paths = append(paths, filepath.Join(dir, "read-only"))
		must(t, os.WriteFile(paths[3], nil, 0o444))
	}
	for _, path := range paths {
		for _, err := range []error{Check(path), Write(path, content("x", nil))} {
			if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") || strings.Contains(err.Error(), ".tmp") {
				t.Errorf("%s: got %v", path, err)
			}
		}
	}
}
