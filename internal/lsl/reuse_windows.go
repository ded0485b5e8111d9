package lsl

import "syscall"

// allowReuse leaves it to the bind that follows to report a failure.
func allowReuse(socket uintptr) {
	_ = syscall.SetsockoptInt(syscall.Handle(socket), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
}
