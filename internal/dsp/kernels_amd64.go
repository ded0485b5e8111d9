package dsp

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func butterflies(dst, src, twiddles *Complex) {
	if accelerated {
		butterfliesAVX2(dst, src, twiddles)
		return
	}
	butterfliesGo(dst, src, twiddles)
}

// butterfliesAVX2 needs a multiple of 8 twiddles.
//
//go:noescape
func butterfliesAVX2(dst, src, twiddles *Complex)
