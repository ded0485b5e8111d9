// Package bench measures the built programs. The Python beside it runs our code against its peers.
package bench
