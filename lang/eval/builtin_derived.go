package eval

// derivedBuiltins make distributions from other distributions, or from functions.
func derivedBuiltins() []*builtin {
	return []*builtin{
		{
			signature: "ordered(d)", run: runOrdered,
			doc: "A vector of draws from d, restricted to increase and renormalised. Its length is that of d's parameters, or else of the left side of ~. " +
				"Elements that differ must have constant parameters, unless they are two normals.",
			example: "logpdf(ordered(normal(0, 1)), [-1, 0.5])",
		},
	}
}
