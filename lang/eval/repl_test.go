package eval

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/base/result"
)

func TestASessionThatOnlyRanHasAnEmptyTranscript(t *testing.T) {
	s := NewSession(Options{})
	if err := s.Run(t.Context(), Script{Text: "x = 1; x"}, func(result.Result) error { return nil }); err != nil {
		t.Fatal(err)
	}
	if got := s.Transcript(".") + s.Definitions(); got != "" {
		t.Errorf("nothing was entered, but the transcript is %q", got)
	}
}
