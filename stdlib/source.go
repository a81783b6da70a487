package stdlib

import "embed"

//go:embed *.mcl
var sources embed.FS

// Source returns a file of the library that is written in mcl, such as "copulas.mcl".
func Source(name string) (text string, found bool) {
	content, err := sources.ReadFile(name)
	return string(content), err == nil
}
