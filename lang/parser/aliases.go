package parser

import "github.com/mcl-lang/mcl/internal/base/limits"

// Limits bounds the size and the depth of a script. The zero value gives the defaults.
// It is an alias so that other modules can name it. Its contents may change.
type Limits = limits.Set
