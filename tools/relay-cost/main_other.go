//go:build !linux

// Command relay-cost compares bearer control with rtpengine, on Linux.
package main

import "log"

func main() { log.Fatal("relay-cost: this benchmark needs Linux") }
