//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

// func blockAVX2(b *Block, v, acting, push, conductance []float32)
TEXT ·blockAVX2(SB), NOSPLIT, $0-104
	MOVQ         b+0(FP), AX
	VBROADCASTSS Block_Odds(AX), Y0
	VBROADCASTSS Block_Slope(AX), Y1
	VBROADCASTSS Block_Force(AX), Y2
	VBROADCASTSS Block_Reset(AX), Y3
	VMOVUPS      ONE, Y4
	MOVQ         v_base+8(FP), DI
	MOVQ         v_len+16(FP), CX
	MOVQ         acting_base+32(FP), SI
	MOVQ         push_base+56(FP), R8
	MOVQ         conductance_base+80(FP), R9
	XORL         AX, AX

loop:
	VMOVUPS   (DI)(AX*4), Y5
	VCMPPS    UNORDERED, Y5, Y5, Y6
	VBLENDVPS Y6, Y3, Y5, Y5
	VMULPS    Y1, Y5, Y5            // x
	VMULPS    TWENTY_FOURTH, Y5, Y6
	VADDPS    SIXTH, Y6, Y6
	VMULPS    Y5, Y6, Y6
	VADDPS    HALF, Y6, Y6
	VMULPS    Y5, Y6, Y6
	VADDPS    Y4, Y6, Y6
	VMULPS    Y5, Y6, Y6
	VADDPS    Y4, Y6, Y6
	VMULPS    Y6, Y6, Y6
	VMULPS    Y6, Y6, Y6
	VMULPS    Y6, Y6, Y6
	VMULPS    Y6, Y6, Y6
	VMULPS    Y6, Y6, Y6            // exp
	VMULPS    Y0, Y6, Y6
	VADDPS    Y4, Y6, Y6
	VMOVUPS   (SI)(AX*4), Y5
	VDIVPS    Y6, Y5, Y5            // open
	VMULPS    Y2, Y5, Y6
	VADDPS    (R8)(AX*4), Y6, Y6
	VMOVUPS   Y6, (R8)(AX*4)
	VADDPS    (R9)(AX*4), Y5, Y5
	VMOVUPS   Y5, (R9)(AX*4)
	UNTIL_DONE(loop)
