#include "go_asm.h"
#include "textflag.h"

// INTERLEAVE stores even[0], odd[0], even[1], ... at index 2*AX of base.
#define INTERLEAVE(even, odd, base) \
	VUNPCKLPS  odd, even, Y10;        \
	VUNPCKHPS  odd, even, Y11;        \
	VPERM2F128 $0x20, Y11, Y10, Y12;  \
	VPERM2F128 $0x31, Y11, Y10, Y13;  \
	VMOVUPS    Y12, (base)(AX*8);     \
	VMOVUPS    Y13, 32(base)(AX*8)

// func butterfliesAVX2(dst, src, twiddles *Complex)
TEXT ·butterfliesAVX2(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), AX
	MOVQ Complex_Re(AX), DI
	MOVQ Complex_Im(AX), SI
	MOVQ twiddles+16(FP), AX
	MOVQ Complex_Re(AX), R12
	MOVQ Complex_Im(AX), R13
	MOVQ (Complex_Re+8)(AX), CX // half the length
	MOVQ src+8(FP), AX
	MOVQ Complex_Re(AX), R8
	MOVQ Complex_Im(AX), R9
	LEAQ (R8)(CX*4), R10
	LEAQ (R9)(CX*4), R11
	XORQ AX, AX

loop:
	VMOVUPS      (R8)(AX*4), Y0
	VMOVUPS      (R9)(AX*4), Y1
	VMOVUPS      (R10)(AX*4), Y2
	VMOVUPS      (R11)(AX*4), Y3
	VADDPS       Y2, Y0, Y4      // sum
	VADDPS       Y3, Y1, Y5
	VSUBPS       Y2, Y0, Y0      // difference
	VSUBPS       Y3, Y1, Y1
	VMOVUPS      (R12)(AX*4), Y2
	VMOVUPS      (R13)(AX*4), Y3
	VMULPS       Y2, Y0, Y6      // difference times twiddle
	VFNMADD231PS Y3, Y1, Y6
	VMULPS       Y3, Y0, Y7
	VFMADD231PS  Y2, Y1, Y7
	INTERLEAVE(Y4, Y6, DI)
	INTERLEAVE(Y5, Y7, SI)
	ADDQ         $8, AX
	CMPQ         AX, CX
	JLT          loop
	VZEROUPPER
	RET
