// Package supplementary words the supplementary services in ISUP messages, which
// is how legs tell each other about them. Each service has one file. What a
// service means in a leg's own protocol is left to that leg.
package supplementary
