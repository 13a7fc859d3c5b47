// The body of relaxSingleAVX2 and relaxSingleAVX512.

	MOVQ         s+0(FP), SI
	MOVQ         v_base+8(FP), DI
	MOVQ         v_len+16(FP), CX
	MOVQ         p+32(FP), DX
	MOVQ         charge+40(FP), R8
	MOVQ         weights+48(FP), R9
	MOVQ         poisson+56(FP), R10
	VBROADCASTSS Single_PoissonWeight(DX), V0
	VBROADCASTSS (Single_Channel+Channel_OfCharge)(DX), V1
	VBROADCASTSS (Single_Channel+Channel_OfArrivals)(DX), V2
	VBROADCASTSS DENORMAL_GUARD, V6
	VBROADCASTSS Single_Push(DX), V7
	VBROADCASTSS Single_Bias(DX), V8
	VBROADCASTSS Single_Leak(DX), V9
	VBROADCASTSS Single_Gain(DX), V10
	LEAQ         Strip_Marks(SI), BX
	XORL         AX, AX
	PCALIGN      $32

loop:
	// A large network's neurons come from memory. These are those of the next strip.
	PREFETCHT0 (4*const_StripSize)(DI)(AX*4)
	PREFETCHT0 (4*const_StripSize)(R8)(AX*4)
	VCVTDQ2PS  (R10)(AX*4), V12
	VMULPS     V0, V12, V12
	VADDPS     (R9)(AX*4), V12, V12
	ACT(R8, V1, V2, V14)
	VADDPS     V14, V7, V14
	VMOVUPS    V14, Strip_Push(SI)(AX*4)
	VMOVUPS    (DI)(AX*4), V12
	RELAX(V10)
	NEXT(loop)
	VZEROUPPER
	RET
