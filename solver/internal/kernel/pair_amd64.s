//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

// Operands are in Go's order: VSUBPS b, a, c is c = a − b. AX counts the neurons, up to CX.

// ACT is the first part of Channel.Step, for the arrivals in Y12. It leaves what acts in out.
#define ACT(charge, ofCharge, ofArrivals, out) \
	VADDPS  Y6, Y12, Y12         \
	VMOVUPS (charge)(AX*4), Y13  \
	VMULPS  ofCharge, Y13, out   \
	VADDPS  Y12, Y13, Y13        \
	VMULPS  ofArrivals, Y12, Y12 \
	VADDPS  Y12, out, out        \
	VSUBPS  out, Y13, Y13        \
	VMOVUPS Y13, (charge)(AX*4)

// CHANNEL is AddCounts and then ACT.
#define CHANNEL(charge, counts, weight, ofCharge, ofArrivals, out) \
	VPMOVZXBD (counts)(AX*1), Y12 \
	VCVTDQ2PS Y12, Y12            \
	VMULPS    weight, Y12, Y12    \
	ACT(charge, ofCharge, ofArrivals, out)

#define BOTH_CHANNELS \
	CHANNEL(R8, R10, Y0, Y1, Y2, Y14) \
	CHANNEL(R9, R11, Y3, Y4, Y5, Y15)

// RELAX is Relax for the potentials in Y12 and the kick in Y14.
#define RELAX(gain) \
	VMOVUPS   Y12, Strip_Before(SI)(AX*4) \
	VMULPS    Y9, Y12, Y13                \
	VSUBPS    Y13, Y8, Y13                \
	VADDPS    Y14, Y13, Y13               \
	VMULPS    gain, Y13, Y13              \
	VADDPS    Y13, Y12, Y12               \
	VMOVUPS   Y12, (DI)(AX*4)             \
	VPXOR     Y13, Y13, Y13               \
	VCMPPS    LESS_OR_EQUAL, Y12, Y13, Y12 \
	VMOVMSKPS Y12, DX                     \
	MOVB      DX, (BX)                    \
	INCQ      BX

#define SECOND (Pair_Channels+Channel__size)

// func relaxPairAVX2(s *Strip, v []float32, p *Pair, charge0, charge1 *float32, counts0, counts1 *uint8)
TEXT ·relaxPairAVX2(SB), NOSPLIT, $0-72
	MOVQ         s+0(FP), SI
	MOVQ         v_base+8(FP), DI
	MOVQ         v_len+16(FP), CX
	MOVQ         p+32(FP), DX
	MOVQ         charge0+40(FP), R8
	MOVQ         charge1+48(FP), R9
	MOVQ         counts0+56(FP), R10
	MOVQ         counts1+64(FP), R11
	VBROADCASTSS Pair_Weights(DX), Y0
	VBROADCASTSS (Pair_Channels+Channel_OfCharge)(DX), Y1
	VBROADCASTSS (Pair_Channels+Channel_OfArrivals)(DX), Y2
	VBROADCASTSS (Pair_Weights+4)(DX), Y3
	VBROADCASTSS (SECOND+Channel_OfCharge)(DX), Y4
	VBROADCASTSS (SECOND+Channel_OfArrivals)(DX), Y5
	VMOVUPS      DENORMAL_GUARD, Y6
	VBROADCASTSS Pair_Push(DX), Y7
	VBROADCASTSS Pair_Bias(DX), Y8
	VBROADCASTSS Pair_Leak(DX), Y9
	LEAQ         Strip_Marks(SI), BX
	XORL         AX, AX
	CMPB         Pair_Shunted(DX), $0
	JNE          shunted
	VBROADCASTSS Pair_Gain(DX), Y10
	PCALIGN      $32

currents:
	BOTH_CHANNELS
	VADDPS  Y14, Y7, Y14
	VADDPS  Y15, Y14, Y14
	VMOVUPS Y14, Strip_Push(SI)(AX*4)
	VMOVUPS (DI)(AX*4), Y12
	RELAX(Y10)
	UNTIL_DONE(currents)

	// Two passes, since the division would make one chain of operations too long to overlap with the next.
shunted:
	VBROADCASTSS (Pair_Channels+Channel_Force)(DX), Y10
	VBROADCASTSS (SECOND+Channel_Force)(DX), Y11
	PCALIGN      $32

conductances:
	BOTH_CHANNELS
	VADDPS  Y15, Y14, Y12
	VMOVUPS Y12, Strip_Conductance(SI)(AX*4)
	VMULPS  Y10, Y14, Y14
	VMULPS  Y11, Y15, Y15
	VADDPS  Y14, Y7, Y14
	VADDPS  Y15, Y14, Y14
	VMOVUPS Y14, Strip_Push(SI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      conductances
	XORL    AX, AX
	VMOVUPS FOUR, Y1
	VMOVUPS SIX, Y2
	PCALIGN $32

relax:
	VMOVUPS Strip_Conductance(SI)(AX*4), Y3
	VADDPS  Y9, Y3, Y4                      // x, as in Shunt
	VADDPS  Y1, Y4, Y5
	VMULPS  Y4, Y5, Y5
	VADDPS  Y2, Y5, Y5
	VADDPS  Y2, Y4, Y4
	VDIVPS  Y5, Y4, Y4
	VMOVUPS (DI)(AX*4), Y12
	VMULPS  Y12, Y3, Y3
	VMOVUPS Strip_Push(SI)(AX*4), Y14
	VSUBPS  Y3, Y14, Y14
	RELAX(Y4)
	UNTIL_DONE(relax)

// func relaxSingleAVX2(s *Strip, v []float32, p *Single, charge, weights *float32, poisson *uint32)
TEXT ·relaxSingleAVX2(SB), NOSPLIT, $0-64
	MOVQ         s+0(FP), SI
	MOVQ         v_base+8(FP), DI
	MOVQ         v_len+16(FP), CX
	MOVQ         p+32(FP), DX
	MOVQ         charge+40(FP), R8
	MOVQ         weights+48(FP), R9
	MOVQ         poisson+56(FP), R10
	VBROADCASTSS Single_PoissonWeight(DX), Y0
	VBROADCASTSS (Single_Channel+Channel_OfCharge)(DX), Y1
	VBROADCASTSS (Single_Channel+Channel_OfArrivals)(DX), Y2
	VMOVUPS      DENORMAL_GUARD, Y6
	VBROADCASTSS Single_Push(DX), Y7
	VBROADCASTSS Single_Bias(DX), Y8
	VBROADCASTSS Single_Leak(DX), Y9
	VBROADCASTSS Single_Gain(DX), Y10
	LEAQ         Strip_Marks(SI), BX
	XORL         AX, AX
	PCALIGN      $32

loop:
	// A large network's neurons come from memory. These are those of the next strip.
	PREFETCHT0 (4*const_StripSize)(DI)(AX*4)
	PREFETCHT0 (4*const_StripSize)(R8)(AX*4)
	VCVTDQ2PS  (R10)(AX*4), Y12
	VMULPS     Y0, Y12, Y12
	VADDPS     (R9)(AX*4), Y12, Y12
	ACT(R8, Y1, Y2, Y14)
	VADDPS     Y14, Y7, Y14
	VMOVUPS    Y14, Strip_Push(SI)(AX*4)
	VMOVUPS    (DI)(AX*4), Y12
	RELAX(Y10)
	UNTIL_DONE(loop)
