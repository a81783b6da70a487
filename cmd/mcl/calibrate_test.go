package main

import (
	"strings"
	"testing"
)

func TestAReportShowsTheLatestCalibration(t *testing.T) {
	inDirectory(t, nil)
	got := invoke(t, `y = [1, 2, 3]; y ~ normal(m, s); s ~ half_normal(2); m ~ normal(0, 3); report("before.html")
		calibrate(method = "laplace", correct = false, draws = 100); report("after.html")`, "--strict")
	if got.status != exitWarning || !strings.Contains(got.stdout, "200 replications, 0 failed, 200 warned") {
		t.Fatalf("got %+v", got)
	}
	for _, part := range []string{"<h2>Calibration</h2>", "rank of the true value", "Warning (miscalibrated)"} {
		if strings.Contains(contentOf(t, "before.html"), part) || !strings.Contains(contentOf(t, "after.html"), part) {
			t.Errorf("%q is not only in the later report", part)
		}
	}
}
