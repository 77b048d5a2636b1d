//go:build !linux

// Command relay compares bearer control with rtpengine, on Linux.
package main

import "log"

func main() { log.Fatal("relay: this benchmark needs Linux") }
