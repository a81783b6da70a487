package model

import (
	"slices"

	"github.com/mcl-lang/mcl/internal/ir/graph"
	"github.com/mcl-lang/mcl/internal/ir/ops"
)

// Augment completes the data. Each censored value becomes an unknown within its interval, and each draw
// from a mixture of one family gets a label. The other unknowns keep their posterior.
// It also returns the new unknowns, which no fit reports, since they are not in the model as it is written.
// It passes over weighted terms, so it belongs before Simplify.
func (p *Posterior) Augment() (*Posterior, []*Site) {
	augmented := &Posterior{Unknowns: slices.Clone(p.Unknowns), Removed: p.Removed, Notes: slices.Clone(p.Notes)}
	var latents []*Site
	for _, term := range p.Terms {
		var latent *Site
		switch {
		case term.Site == nil || term.Weights != nil || term.Dist.Family == nil:
		case term.isCensoredData():
			latent, term = term.trueValues()
			augmented.Notes = append(augmented.Notes, latent.Variable.Name+" is imputed where it is censored")
		case term.Dist.Family.IsMixture():
			if latent, term = term.labelled(); latent != nil {
				augmented.Notes = append(augmented.Notes, "the mixture is written with labels")
			}
		}
		if augmented.Terms = append(augmented.Terms, term); latent != nil {
			augmented.Unknowns, latents = append(augmented.Unknowns, latent), append(latents, latent)
		}
	}
	return augmented, latents
}

// hiddenSite numbers its elements as those of the site that it serves, which keeps its name unique.
func hiddenSite(name string, size int, d Dist, serves *Site) *Site {
	elements, width := make([]int32, size), len(serves.Elements)/size
	for i := range elements {
		elements[i] = serves.Elements[i*width] / int32(width)
	}
	leaf := graph.NewLeaf(size)
	variable := &Quantity{Name: name, Shape: ops.Shape{int(slices.Max(elements)) + 1}, Pos: serves.Pos}
	positions := make([]int32, variable.Shape[0])
	for i, element := range elements {
		positions[element] = int32(i)
	}
	variable.Value = graph.Gather(leaf, positions)
	return &Site{Variable: variable, Elements: elements, Leaf: leaf, Dist: d, Pos: serves.Pos}
}
