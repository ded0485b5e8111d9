// Package peer asks the system whether a loopback TCP socket is this user's.
// Only Linux can tell; elsewhere the answer is no.
package peer
