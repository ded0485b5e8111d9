//go:build !amd64

package dsp

const hasAVX2 = false

func butterflies(dst, src, twiddles *Complex) { butterfliesGo(dst, src, twiddles) }
