//go:build !purego

#include "textflag.h"

// ROW sets AX to the address of the row that rows[BX] names.
#define ROW \
	MOVL  (R8)(BX*4), AX; \
	IMULQ CX, AX;         \
	ADDQ  DX, AX

// STORE sums the lanes of Y0, halves the sum and writes it to out[BX].
#define STORE \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVHLPS     X0, X0, X1; \
	VADDPS       X1, X0, X0; \
	VMOVSHDUP    X0, X1;     \
	VADDSS       X1, X0, X0; \
	VMULSS       X8, X0, X0; \
	VMOVSS       X0, (DI)(BX*4)

// func distancesAVX2(out, from, vectors []float32, rows []uint32)
TEXT ·distancesAVX2(SB), NOSPLIT, $0-96
	MOVQ  out_base+0(FP), DI
	MOVQ  from_base+24(FP), SI
	MOVQ  from_len+32(FP), CX
	MOVQ  vectors_base+48(FP), DX
	MOVQ  rows_base+72(FP), R8
	MOVQ  rows_len+80(FP), R9
	TESTQ R9, R9
	JZ    done
	SHLQ  $2, CX          // bytes in a row
	MOVL  $0x3f000000, AX // 0.5
	VMOVD AX, X8
	XORQ  BX, BX

fetch:
	ROW
	PREFETCHT0 (AX)
	PREFETCHT0 64(AX)
	INCQ       BX
	CMPQ       BX, R9
	JB         fetch

	XORQ BX, BX
	CMPQ CX, $128
	JNE  anyRow

	// With 32 elements, from stays in registers.
	VMOVUPS (SI), Y4
	VMOVUPS 32(SI), Y5
	VMOVUPS 64(SI), Y6
	VMOVUPS 96(SI), Y7

row32:
	ROW
	VSUBPS      (AX), Y4, Y0
	VSUBPS      32(AX), Y5, Y1
	VSUBPS      64(AX), Y6, Y2
	VSUBPS      96(AX), Y7, Y3
	VMULPS      Y0, Y0, Y0
	VFMADD231PS Y1, Y1, Y0
	VFMADD231PS Y2, Y2, Y0
	VFMADD231PS Y3, Y3, Y0
	STORE
	INCQ        BX
	CMPQ        BX, R9
	JB          row32
	VZEROUPPER
	RET

anyRow:
	ROW
	VXORPS Y0, Y0, Y0
	XORQ   R10, R10

lanes:
	VMOVUPS     (SI)(R10*1), Y1
	VSUBPS      (AX)(R10*1), Y1, Y1
	VFMADD231PS Y1, Y1, Y0
	ADDQ        $32, R10
	CMPQ        R10, CX
	JB          lanes
	STORE
	INCQ        BX
	CMPQ        BX, R9
	JB          anyRow
	VZEROUPPER

done:
	RET

// func prefetch(links *uint32)
TEXT ·prefetch(SB), NOSPLIT, $0-8
	MOVQ       links+0(FP), AX
	PREFETCHT0 (AX)
	PREFETCHT0 64(AX)
	RET
