//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

// Operands are in Go's order: VSUBPS b, a, c is c = a − b. AX counts the neurons, up to CX.

// func propagateCountsAVX2(s *Strip, v []float32, c *Counts, p *Propagator)
TEXT ·propagateCountsAVX2(SB), NOSPLIT, $0-48
	MOVQ         s+0(FP), SI
	MOVQ         v_base+8(FP), DI
	MOVQ         v_len+16(FP), CX
	MOVQ         c+32(FP), AX
	MOVQ         Counts_Up(AX), R8
	MOVQ         Counts_Down(AX), R9
	MOVQ         Counts_Poisson(AX), R10
	VBROADCASTSS Counts_UpSize(AX), Y0
	VBROADCASTSS Counts_DownSize(AX), Y1
	VBROADCASTSS Counts_PoissonSize(AX), Y2
	MOVQ         p+40(FP), AX
	VBROADCASTSS Propagator_Gain(AX), Y3
	VBROADCASTSS Propagator_Drive(AX), Y4
	VBROADCASTSS Propagator_Leak(AX), Y5
	VPXOR        Y6, Y6, Y6
	LEAQ         Strip_Marks(SI), BX
	XORL         AX, AX
	PCALIGN      $32

loop:
	VPMOVZXBD (R8)(AX*1), Y7
	VPMOVZXBD (R9)(AX*1), Y8
	VCVTDQ2PS Y7, Y7
	VCVTDQ2PS Y8, Y8
	VCVTDQ2PS (R10)(AX*4), Y9
	VMULPS    Y0, Y7, Y7
	VMULPS    Y1, Y8, Y8                   // down
	VMULPS    Y2, Y9, Y9
	VADDPS    Y9, Y7, Y7                   // up
	VMOVUPS   (DI)(AX*4), Y9
	VMOVUPS   Y9, Strip_Before(SI)(AX*4)
	VMULPS    Y5, Y9, Y10
	VSUBPS    Y10, Y4, Y10
	VSUBPS    Y8, Y7, Y11
	VADDPS    Y11, Y10, Y10
	VMULPS    Y3, Y10, Y10
	VADDPS    Y10, Y9, Y10
	VMOVUPS   Y10, (DI)(AX*4)
	VADDPS    Y7, Y9, Y9                   // Mark's two distances, negated
	VADDPS    Y8, Y10, Y10
	VMINPS    Y9, Y6, Y9
	VMULPS    Y10, Y9, Y9
	VCMPPS    LESS_OR_EQUAL, Y6, Y9, Y9
	VMOVMSKPS Y9, DX
	MOVB      DX, (BX)
	INCQ      BX
	UNTIL_DONE(loop)
