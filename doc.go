// Package mcl embeds the mcl probabilistic modelling language in a Go program.
//
// [Compile] makes a [Model] of a script, [Model.Bind] gives it data, and [Model.Infer] fits it. [Fit.Query] and
// [Model.Query] answer any query of the language, and [Model.Density] evaluates the log density and its gradient.
// A [Session] runs whole scripts, as the command does.
//
// Everything here is safe for concurrent use. The package prints nothing, and touches no file unless [Options]
// grant it. The same script, data and seed give the same numbers, whatever else is running.
//
// Every exported name here is covered by the promise in docs/compatibility.md.
package mcl
