//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// ADD_WEIGHT adds the weight in lane k to its sum. Two lanes may have the same sum.
#define ADD_WEIGHT(k) \
	MOVL   (4*k)(SP), DX        \
	LEAQ   (DI)(DX*4), DX       \
	VMOVSS (32+4*k)(SP), X5     \
	VADDSS (DX), X5, X5         \
	VMOVSS X5, (DX)

// func deliverWeightedAVX2(row *WeightedRow, n int, ahead []uint32)
TEXT ·deliverWeightedAVX2(SB), NOSPLIT, $64-40
	MOVQ         row+0(FP), AX
	MOVQ         WeightedRow_Synapses(AX), SI
	MOVQ         WeightedRow_Sums(AX), DI
	MOVQ         (WeightedRow_Sums+8)(AX), DX
	DECL         DX
	VMOVD        DX, X0
	VPBROADCASTD X0, Y0                     // the mask
	VPBROADCASTD WeightedRow_Turn(AX), Y1
	VBROADCASTSS WeightedRow_Unit(AX), Y2
	MOVQ         n+8(FP), CX
	MOVQ         ahead_base+16(FP), R8
	MOVQ         ahead_len+24(FP), R9
	LEAQ         (R8)(R9*4), R9
	ANDQ         $-const_cacheLine, R8
	TESTQ        CX, CX
	JZ           fetchRest

add:
	CMPQ       R8, R9
	JAE        fetched
	PREFETCHT1 (R8)
	ADDQ       $const_cacheLine, R8

fetched:
	VMOVDQU   (SI), Y3
	VPADDD    Y1, Y3, Y4
	VPAND     Y0, Y4, Y4
	VMOVDQU   Y4, (SP)
	VPSRLD    $const_WeightShift, Y3, Y3
	VCVTDQ2PS Y3, Y3
	VMULPS    Y2, Y3, Y3
	VMOVUPS   Y3, 32(SP)
	ADD_WEIGHT(0); ADD_WEIGHT(1); ADD_WEIGHT(2); ADD_WEIGHT(3)
	ADD_WEIGHT(4); ADD_WEIGHT(5); ADD_WEIGHT(6); ADD_WEIGHT(7)
	ADDQ      $32, SI
	SUBQ      $8, CX
	JNZ       add

fetchRest:
	CMPQ       R8, R9
	JAE        done
	PREFETCHT1 (R8)
	ADDQ       $const_cacheLine, R8
	JMP        fetchRest

done:
	VZEROUPPER
	RET
