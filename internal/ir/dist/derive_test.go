package dist

import (
	"runtime"
	"testing"
	"weak"
)

func TestDerivedFormsDoNotKeepATransientFamilyAlive(t *testing.T) {
	own := Custom(2, Normal.LogPDF, Normal.Quantile, nil)
	forms := func() [3]*Family {
		return [...]*Family{own.Ordered(), own.Censored(AtLimits), Mixture([]*Family{Normal, own.Truncated()})}
	}
	if first, second := forms(), forms(); first != second {
		t.Error("the same form was made twice")
	}
	held := weak.Make(own)
	own = nil
	if runtime.GC(); held.Value() != nil {
		t.Error("the family outlives its user")
	}
}
