package samplers

import (
	"github.com/mcl-lang/mcl/internal/base/result"
	"github.com/mcl-lang/mcl/internal/base/rng"
)

// These aliases let other modules name the internal types in this package's API. Their contents may change.
type (
	// Key names a random stream. Any integer seed converts to one.
	Key = rng.Key
	// Stream is a source of random numbers, for one goroutine.
	Stream = rng.Stream
	// NUTSTransition describes the move of a NUTS chain that led to a draw.
	NUTSTransition = result.Transition
)
