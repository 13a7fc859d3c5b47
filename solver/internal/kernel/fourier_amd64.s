//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// BUTTERFLY combines one vector of the samples at DI and SI, with the root in Y0 and Y1.
#define BUTTERFLY(at) \
	VMOVUPS (Samples_Re+at)(DI), Y2 \
	VMOVUPS (Samples_Im+at)(DI), Y3 \
	VMOVUPS (Samples_Re+at)(SI), Y4 \
	VMOVUPS (Samples_Im+at)(SI), Y5 \
	VADDPS  Y4, Y2, Y6              \
	VADDPS  Y5, Y3, Y7              \
	VMOVUPS Y6, (Samples_Re+at)(DI) \
	VMOVUPS Y7, (Samples_Im+at)(DI) \
	VSUBPS  Y4, Y2, Y2              \
	VSUBPS  Y5, Y3, Y3              \
	VMULPS  Y0, Y2, Y4              \
	VMULPS  Y1, Y3, Y5              \
	VMULPS  Y1, Y2, Y6              \
	VMULPS  Y0, Y3, Y7              \
	VSUBPS  Y5, Y4, Y4              \
	VADDPS  Y7, Y6, Y6              \
	VMOVUPS Y4, (Samples_Re+at)(SI) \
	VMOVUPS Y6, (Samples_Im+at)(SI)

// func butterfliesAVX2(x []Samples, roots []complex64)
TEXT ·butterfliesAVX2(SB), NOSPLIT, $0-48
	MOVQ  x_base+0(FP), DI
	MOVQ  x_len+8(FP), R8
	IMULQ $Samples__size, R8
	ADDQ  DI, R8                 // the end
	MOVQ  roots_len+32(FP), R9
	MOVQ  R9, R10
	IMULQ $Samples__size, R10    // from one half to the other

run:
	MOVQ roots_base+24(FP), AX
	MOVQ R9, CX
	LEAQ (DI)(R10*1), SI

pair:
	VBROADCASTSS (AX), Y0
	VBROADCASTSS 4(AX), Y1
	BUTTERFLY(0)
	BUTTERFLY(32)
	ADDQ         $8, AX
	ADDQ         $Samples__size, DI
	ADDQ         $Samples__size, SI
	DECQ         CX
	JNZ          pair
	MOVQ         SI, DI
	CMPQ         DI, R8
	JB           run
	VZEROUPPER
	RET
