//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

// Operands are in Go's order: VSUBPS b, a, c is c = a − b. AX counts the neurons, up to CX.

// ADD_COUNTS is the loop of addCountsGo, with the instruction that loads eight counts.
#define ADD_COUNTS(LOAD, counts) \
	XORL      AX, AX             \
loop:                            \
	LOAD      counts, Y1         \
	VCVTDQ2PS Y1, Y1             \
	VMULPS    Y0, Y1, Y1         \
	VADDPS    (DI)(AX*4), Y1, Y1 \
	VMOVUPS   Y1, (DI)(AX*4)     \
	UNTIL_DONE(loop)

// func addCountsAVX2(sums []float32, counts []uint8, weight float32)
TEXT ·addCountsAVX2(SB), NOSPLIT, $0-52
	MOVQ         sums_base+0(FP), DI
	MOVQ         sums_len+8(FP), CX
	MOVQ         counts_base+24(FP), SI
	VBROADCASTSS weight+48(FP), Y0
	ADD_COUNTS(VPMOVZXBD, (SI)(AX*1))

// func addWideCountsAVX2(sums []float32, counts []uint32, weight float32)
TEXT ·addWideCountsAVX2(SB), NOSPLIT, $0-52
	MOVQ         sums_base+0(FP), DI
	MOVQ         sums_len+8(FP), CX
	MOVQ         counts_base+24(FP), SI
	VBROADCASTSS weight+48(FP), Y0
	ADD_COUNTS(VMOVDQU, (SI)(AX*4))

// LOAD_INPUT sets Y4 to the potentials, which it keeps in the strip, Y5 to up − down and Y6 to the noise.
#define LOAD_INPUT(spread) \
	VMOVUPS (DI)(AX*4), Y4                  \
	VMOVUPS Y4, Strip_Before(SI)(AX*4)      \
	VMOVUPS Strip_Up(SI)(AX*4), Y5          \
	VSUBPS  Strip_Down(SI)(AX*4), Y5, Y5    \
	VMULPS  Strip_Noise(SI)(AX*4), spread, Y6

// func propagateAVX2(v []float32, s *Strip, p *Propagator)
TEXT ·propagateAVX2(SB), NOSPLIT, $0-40
	MOVQ         v_base+0(FP), DI
	MOVQ         v_len+8(FP), CX
	MOVQ         s+24(FP), SI
	MOVQ         p+32(FP), AX
	VBROADCASTSS Propagator_Gain(AX), Y0
	VBROADCASTSS Propagator_Drive(AX), Y1
	VBROADCASTSS Propagator_Leak(AX), Y2
	VBROADCASTSS Propagator_Spread(AX), Y3
	XORL         AX, AX

loop:
	LOAD_INPUT(Y3)
	VMULPS  Y2, Y4, Y7
	VSUBPS  Y7, Y1, Y7
	VADDPS  Y5, Y7, Y7     // push
	VMULPS  Y0, Y7, Y7
	VADDPS  Y6, Y7, Y7
	VADDPS  Y7, Y4, Y4
	VMOVUPS Y4, (DI)(AX*4)
	UNTIL_DONE(loop)

// DISTANCE is out = (potentials − Level)·Side − jumps·Jumps.
#define DISTANCE(potentials, jumps, out) \
	VMOVUPS potentials, out \
	VSUBPS  Y0, out, out    \
	VMULPS  Y1, out, out    \
	VMULPS  jumps, Y2, Y7   \
	VSUBPS  Y7, out, out

// func markAVX2(v []float32, s *Strip, toward, away *[StripSize]float32, b *Barrier)
TEXT ·markAVX2(SB), NOSPLIT, $0-56
	MOVQ         v_base+0(FP), DI
	MOVQ         v_len+8(FP), CX
	MOVQ         s+24(FP), SI
	MOVQ         toward+32(FP), R8
	MOVQ         away+40(FP), R9
	MOVQ         b+48(FP), AX
	VBROADCASTSS Barrier_Level(AX), Y0
	VBROADCASTSS Barrier_Side(AX), Y1
	VBROADCASTSS Barrier_Jumps(AX), Y2
	VBROADCASTSS Barrier_Limit(AX), Y3
	VPXOR        Y4, Y4, Y4
	LEAQ         Strip_Marks(SI), BX
	XORL         AX, AX

loop:
	DISTANCE(Strip_Before(SI)(AX*4), (R8)(AX*4), Y5)
	DISTANCE((DI)(AX*4), (R9)(AX*4), Y6)
	VMAXPS    Y5, Y4, Y5
	VMULPS    Y6, Y5, Y5
	VCMPPS    LESS_OR_EQUAL, Y3, Y5, Y5
	VMOVMSKPS Y5, DX
	ORB       DX, (BX)
	INCQ      BX
	UNTIL_DONE(loop)
