package plan

import (
	"slices"
	"testing"
)

func TestEveryMethodIsTriedOrSaysWhyNot(t *testing.T) {
	order := chooserOrder()
	for _, try := range order {
		if try.method != byParts && methodNamed(try.method).run == nil {
			t.Errorf("the chooser tries %s, which has no row", try.method)
		}
	}
	for _, method := range methodTable() {
		tried := slices.ContainsFunc(order, func(try attempt) bool { return try.method == method.name })
		if tried == (method.whyNotAutomatic != "") {
			t.Errorf("%s needs either a place in chooserOrder or a whyNotAutomatic, and not both", method.name)
		}
		if method.obstacle == nil || method.run == nil {
			t.Errorf("%s lacks its obstacle or its run", method.name)
		}
	}
}
