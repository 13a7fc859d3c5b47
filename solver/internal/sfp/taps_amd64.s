//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define ADD(offset, sum) VMULPD offset(SI)(DX*8), Y4, Y5; VADDPD Y5, sum, sum

// func sumLongRunAVX2(sums *[longRun]float64, taps []tap, past []float64, now int)
TEXT ·sumLongRunAVX2(SB), NOSPLIT, $0-64
	MOVQ   sums+0(FP), DI
	MOVQ   taps_base+8(FP), BX
	MOVQ   taps_len+16(FP), CX
	MOVQ   past_base+32(FP), SI
	MOVQ   now+56(FP), AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	TESTQ  CX, CX
	JEQ    done

next:
	MOVL         AX, DX
	SUBL         tap_lag(BX), DX
	ANDL         tap_mask(BX), DX
	ADDQ         tap_first(BX), DX
	VBROADCASTSD tap_weight(BX), Y4
	ADD(0, Y0)
	ADD(32, Y1)
	ADD(64, Y2)
	ADD(96, Y3)
	ADDQ         $tap__size, BX
	DECQ         CX
	JNE          next

done:
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VZEROUPPER
	RET
