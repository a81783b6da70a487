// Package prefault asks Linux, when it is imported, to back the first few megabytes of the heap with huge pages.
//
// A run of a few milliseconds spends much of its time on the first touch of each small page, most of all in a
// virtual machine. The request is only advice: where it is refused, nothing changes.
package prefault
