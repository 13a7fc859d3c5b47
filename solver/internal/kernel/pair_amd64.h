// The body of relaxPairAVX2 and relaxPairAVX512.

	MOVQ         s+0(FP), SI
	MOVQ         v_base+8(FP), DI
	MOVQ         v_len+16(FP), CX
	MOVQ         p+32(FP), DX
	MOVQ         charge0+40(FP), R8
	MOVQ         charge1+48(FP), R9
	MOVQ         counts0+56(FP), R10
	MOVQ         counts1+64(FP), R11
	VBROADCASTSS Pair_Weights(DX), V0
	VBROADCASTSS (Pair_Channels+Channel_OfCharge)(DX), V1
	VBROADCASTSS (Pair_Channels+Channel_OfArrivals)(DX), V2
	VBROADCASTSS (Pair_Weights+4)(DX), V3
	VBROADCASTSS (SECOND+Channel_OfCharge)(DX), V4
	VBROADCASTSS (SECOND+Channel_OfArrivals)(DX), V5
	VBROADCASTSS DENORMAL_GUARD, V6
	VBROADCASTSS push+72(FP), V7
	VBROADCASTSS Pair_Bias(DX), V8
	VBROADCASTSS Pair_Leak(DX), V9
	LEAQ         Strip_Marks(SI), BX
	XORL         AX, AX
	CMPB         Pair_Shunted(DX), $0
	JNE          shunted
	VBROADCASTSS Pair_Gain(DX), V10
	PCALIGN      $32

currents:
	BOTH_CHANNELS
	VADDPS  V14, V7, V14
	VADDPS  V15, V14, V14
	VMOVUPS V14, Strip_Push(SI)(AX*4)
	VMOVUPS (DI)(AX*4), V12
	RELAX(V10)
	NEXT(currents)
	VZEROUPPER
	RET

	// Two passes, since the division would make one chain of operations too long to overlap with the next.
shunted:
	VBROADCASTSS (Pair_Channels+Channel_Force)(DX), V10
	VBROADCASTSS (SECOND+Channel_Force)(DX), V11
	PCALIGN      $32

conductances:
	BOTH_CHANNELS
	VADDPS  V15, V14, V12
	VMOVUPS V12, Strip_Conductance(SI)(AX*4)
	VMULPS  V10, V14, V14
	VMULPS  V11, V15, V15
	VADDPS  V14, V7, V14
	VADDPS  V15, V14, V14
	VMOVUPS V14, Strip_Push(SI)(AX*4)
	NEXT(conductances)
	XORL    AX, AX
	VBROADCASTSS FOUR, V1
	VBROADCASTSS SIX, V2
	PCALIGN $32

relax:
	VMOVUPS Strip_Conductance(SI)(AX*4), V3
	VADDPS  V9, V3, V4                      // x, as in Shunt
	VADDPS  V1, V4, V5
	VMULPS  V4, V5, V5
	VADDPS  V2, V5, V5
	VADDPS  V2, V4, V4
	VDIVPS  V5, V4, V4
	VMOVUPS (DI)(AX*4), V12
	VMULPS  V12, V3, V3
	VMOVUPS Strip_Push(SI)(AX*4), V14
	VSUBPS  V3, V14, V14
	RELAX(V4)
	NEXT(relax)
	VZEROUPPER
	RET
