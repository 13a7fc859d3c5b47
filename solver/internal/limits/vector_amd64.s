//go:build !purego

#include "textflag.h"

#define PAIR(product, sum) \
	VMULPS Y0, Y1, product \
	VADDPS Y0, Y1, sum

// func multiplyAndAdd(rounds int)
TEXT ·multiplyAndAdd(SB), NOSPLIT, $0-8
	MOVQ   rounds+0(FP), CX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1

round:
	PAIR(Y2, Y3)
	PAIR(Y4, Y5)
	PAIR(Y6, Y7)
	PAIR(Y8, Y9)
	PAIR(Y10, Y11)
	PAIR(Y12, Y13)
	DECQ CX
	JG   round
	VZEROUPPER
	RET
