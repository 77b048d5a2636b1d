// Package provision describes what an operator sets up on a node: links,
// trunks, lines, routes and timers. It holds plain data and its defaults, so
// that the configuration file, the store and call control share one model.
package provision
