// Package mcl embeds the mcl probabilistic modelling language in a Go program.
package mcl
