// Package fused holds fast sums of log densities over whole arrays, with their gradients.
package fused

import (
	"github.com/mcl-lang/mcl/internal/dist"
	"github.com/mcl-lang/mcl/internal/ops"
)

// Total returns the fast form of the weighted sum of f.LogPDF, or nil if f has none.
func Total(_ *dist.Family) ops.NewTotal { return nil }
