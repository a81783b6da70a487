package main

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/mcl-lang/mcl/internal/base/diag"
	"github.com/mcl-lang/mcl/internal/files/safefile"
)

// setReport insists on the name of a page, so that a slip cannot overwrite a script or its data.
func (s *settings) setReport(path string) error {
	if ending := strings.ToLower(filepath.Ext(path)); ending != ".html" && ending != ".htm" {
		return usageError("a file name that ends in .html")
	}
	s.reportPath = path
	return nil
}

// checkReport finds what is wrong with --report before the work is done.
func (a *app) checkReport() error {
	switch {
	case a.reportPath == "":
		return nil
	case filepath.Clean(a.reportPath) == filepath.Clean(a.output):
		return usagef("--report and --output both name %s", a.reportPath)
	}
	return safefile.Check(a.reportPath)
}

func (a *app) writeReport(page string) error {
	switch {
	case a.reportPath == "":
		return nil
	case page == "":
		return &diag.Error{Message: "there is no fit to report in " + a.reportPath, Hint: "--report needs a fit: add infer() to the script"}
	}
	return safefile.Write(a.reportPath, func(w io.Writer) error {
		_, err := io.WriteString(w, page)
		return err
	})
}
