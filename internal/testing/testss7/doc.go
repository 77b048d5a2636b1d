// Package testss7 runs libss7, an independent ISUP, behind an M3UA link.
//
// libss7 is under the GPL, so it is linked only into the small C programs of
// testdata, which are built when a test needs them.
package testss7
