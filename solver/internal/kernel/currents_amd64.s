//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

// Operands are in Go's order: VSUBPS b, a, c is c = a − b. AX counts the neurons, up to CX.

// LOAD_ARGUMENTS reads the first three arguments of a method of Strip.
#define LOAD_ARGUMENTS \
	MOVQ s+0(FP), SI      \
	MOVQ v_base+8(FP), DI \
	MOVQ v_len+16(FP), CX \
	MOVQ kick+32(FP), R8  \
	XORL AX, AX

// func channelAVX2(c *Channel, charge, arrivals, push, conductance []float32)
TEXT ·channelAVX2(SB), NOSPLIT, $0-104
	MOVQ         c+0(FP), AX
	VBROADCASTSS Channel_OfCharge(AX), Y0
	VBROADCASTSS Channel_OfArrivals(AX), Y1
	VBROADCASTSS Channel_Force(AX), Y2
	VMOVUPS      DENORMAL_GUARD, Y3
	MOVQ         charge_base+8(FP), DI
	MOVQ         charge_len+16(FP), CX
	MOVQ         arrivals_base+32(FP), SI
	MOVQ         push_base+56(FP), R8
	MOVQ         conductance_base+80(FP), R9
	XORL         AX, AX

loop:
	VMOVUPS (DI)(AX*4), Y4     // held
	VADDPS  (SI)(AX*4), Y3, Y5 // arrived
	VMULPS  Y0, Y4, Y6
	VMULPS  Y1, Y5, Y7
	VADDPS  Y7, Y6, Y6         // acting
	VADDPS  Y5, Y4, Y4
	VSUBPS  Y6, Y4, Y4
	VMOVUPS Y4, (DI)(AX*4)
	VMULPS  Y2, Y6, Y7
	VADDPS  (R8)(AX*4), Y7, Y7
	VMOVUPS Y7, (R8)(AX*4)
	TESTQ   R9, R9
	JZ      next
	VADDPS  (R9)(AX*4), Y6, Y6
	VMOVUPS Y6, (R9)(AX*4)

next:
	UNTIL_DONE(loop)

// func adaptAVX2(a *Adaptation, w, v, push []float32)
TEXT ·adaptAVX2(SB), NOSPLIT, $0-80
	MOVQ         a+0(FP), AX
	VBROADCASTSS Adaptation_Rate(AX), Y0
	VBROADCASTSS Adaptation_Slope(AX), Y1
	VBROADCASTSS Adaptation_Offset(AX), Y2
	VBROADCASTSS Adaptation_Reset(AX), Y3
	MOVQ         w_base+8(FP), DI
	MOVQ         w_len+16(FP), CX
	MOVQ         v_base+32(FP), SI
	MOVQ         push_base+56(FP), R8
	XORL         AX, AX

loop:
	VMOVUPS   (SI)(AX*4), Y4
	VCMPPS    UNORDERED, Y4, Y4, Y5
	VBLENDVPS Y5, Y3, Y4, Y4
	VMULPS    Y1, Y4, Y4
	VADDPS    Y2, Y4, Y4
	VMOVUPS   (DI)(AX*4), Y5
	VSUBPS    Y5, Y4, Y4
	VMULPS    Y0, Y4, Y4
	VADDPS    Y4, Y5, Y5
	VMOVUPS   Y5, (DI)(AX*4)
	VMOVUPS   (R8)(AX*4), Y6
	VSUBPS    Y5, Y6, Y6
	VMOVUPS   Y6, (R8)(AX*4)
	UNTIL_DONE(loop)

// func addConstantAVX2(sums, values []float32, constant float32)
TEXT ·addConstantAVX2(SB), NOSPLIT, $0-52
	MOVQ         sums_base+0(FP), DI
	MOVQ         sums_len+8(FP), CX
	MOVQ         values_base+24(FP), SI
	VBROADCASTSS constant+48(FP), Y0
	XORL         AX, AX

loop:
	VADDPS  (SI)(AX*4), Y0, Y1
	VMOVUPS Y1, (DI)(AX*4)
	UNTIL_DONE(loop)

// func addScaledAVX2(sums, values []float32, scale float32)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-52
	MOVQ         sums_base+0(FP), DI
	MOVQ         sums_len+8(FP), CX
	MOVQ         values_base+24(FP), SI
	VBROADCASTSS scale+48(FP), Y0
	XORL         AX, AX

loop:
	VMULPS  (SI)(AX*4), Y0, Y1
	VADDPS  (DI)(AX*4), Y1, Y1
	VMOVUPS Y1, (DI)(AX*4)
	UNTIL_DONE(loop)

// func sumKicksAVX2(s *Strip, n int, spread float32)
TEXT ·sumKicksAVX2(SB), NOSPLIT, $0-20
	MOVQ         s+0(FP), SI
	MOVQ         n+8(FP), CX
	VBROADCASTSS spread+16(FP), Y0
	XORL         AX, AX

loop:
	VMOVUPS Strip_Up(SI)(AX*4), Y1
	VSUBPS  Strip_Down(SI)(AX*4), Y1, Y1
	VADDPS  Strip_Push(SI)(AX*4), Y1, Y1
	VMULPS  Strip_Noise(SI)(AX*4), Y0, Y2
	VADDPS  Y2, Y1, Y1
	VMOVUPS Y1, Strip_Kick(SI)(AX*4)
	UNTIL_DONE(loop)

// func shuntAVX2(s *Strip, v []float32, kick *Column, leak float32)
TEXT ·shuntAVX2(SB), NOSPLIT, $0-44
	LOAD_ARGUMENTS
	VBROADCASTSS leak+40(FP), Y0
	VMOVUPS      FOUR, Y1
	VMOVUPS      SIX, Y2

loop:
	VMOVUPS Strip_Conductance(SI)(AX*4), Y3
	VADDPS  Y0, Y3, Y4                      // x
	VADDPS  Y1, Y4, Y5
	VMULPS  Y4, Y5, Y5
	VADDPS  Y2, Y5, Y5
	VADDPS  Y2, Y4, Y4
	VDIVPS  Y5, Y4, Y4
	VMOVUPS Y4, Strip_Gain(SI)(AX*4)
	VMULPS  (DI)(AX*4), Y3, Y3
	VMOVUPS (R8)(AX*4), Y4
	VSUBPS  Y3, Y4, Y4
	VMOVUPS Y4, Strip_Kick(SI)(AX*4)
	UNTIL_DONE(loop)

// func relaxAVX2(s *Strip, v []float32, kick, gain *Column, bias, leak float32)
TEXT ·relaxAVX2(SB), NOSPLIT, $0-56
	LOAD_ARGUMENTS
	MOVQ         gain+40(FP), R9
	VBROADCASTSS bias+48(FP), Y0
	VBROADCASTSS leak+52(FP), Y1
	VPXOR        Y2, Y2, Y2
	LEAQ         Strip_Marks(SI), BX

loop:
	VMOVUPS   (DI)(AX*4), Y3
	VMOVUPS   Y3, Strip_Before(SI)(AX*4)
	VMULPS    Y1, Y3, Y4
	VSUBPS    Y4, Y0, Y4
	VADDPS    (R8)(AX*4), Y4, Y4
	VMULPS    (R9)(AX*4), Y4, Y4
	VADDPS    Y4, Y3, Y3
	VMOVUPS   Y3, (DI)(AX*4)
	VCMPPS    LESS_OR_EQUAL, Y3, Y2, Y3
	VMOVMSKPS Y3, DX
	MOVB      DX, (BX)
	INCQ      BX
	UNTIL_DONE(loop)

// LOAD_TWO_PIECES loads the pieces whose numbers lie on the stack at the given offset.
#define LOAD_TWO_PIECES(offset, out) \
	MOVL    offset(SP), R10                   \
	MOVL    (offset+4)(SP), R11               \
	VMOVQ   Curve_Pieces(BX)(R10*8), out      \
	VMOVHPS Curve_Pieces(BX)(R11*8), out, out

// CURVE_AT is Curve.At in place, for the curve at BX. VMAXPS turns NaN into the zero in Y15.
// Loading the pieces one by one is three times as fast as VGATHERDPS on AMD's processors.
#define CURVE_AT(x) \
	VSUBPS      Y0, x, x             \
	VMULPS      Y1, x, x             \
	VMAXPS      Y15, x, x            \
	VMINPS      LAST_PIECE, x, x     \
	VCVTTPS2DQ  x, Y10               \
	VMOVDQU     Y10, (SP)            \
	VCVTDQ2PS   Y10, Y10             \
	VSUBPS      Y10, x, x            \
	LOAD_TWO_PIECES(0, X10)          \
	LOAD_TWO_PIECES(8, X11)          \
	LOAD_TWO_PIECES(16, X12)         \
	LOAD_TWO_PIECES(24, X13)         \
	VINSERTF128 $1, X12, Y10, Y10    \
	VINSERTF128 $1, X13, Y11, Y11    \
	VSHUFPS     $0x88, Y11, Y10, Y12 \
	VSHUFPS     $0xdd, Y11, Y10, Y13 \
	VMULPS      Y13, x, x            \
	VADDPS      Y12, x, x

// func relaxCurvedAVX2(s *Strip, v []float32, kick, gain *Column, c *Curve)
// Each look-up has a pass of its own, since two short chains of operations overlap better than a long one.
TEXT ·relaxCurvedAVX2(SB), NOSPLIT, $32-56
	LOAD_ARGUMENTS
	MOVQ         gain+40(FP), R9
	MOVQ         c+48(FP), BX
	VBROADCASTSS Curve_Low(BX), Y0
	VBROADCASTSS Curve_PerMV(BX), Y1
	VPXOR        Y15, Y15, Y15

first:
	VMOVUPS (DI)(AX*4), Y6
	VMOVUPS Y6, Strip_Before(SI)(AX*4)
	CURVE_AT(Y6)
	VMOVUPS Y6, (DI)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      first
	XORL    AX, AX

second:
	VMOVUPS   Strip_Before(SI)(AX*4), Y4
	VMOVUPS   (R9)(AX*4), Y3
	VMULPS    (R8)(AX*4), Y3, Y5
	VADDPS    Y5, Y4, Y5                 // kicked
	VMOVUPS   (DI)(AX*4), Y6             // first
	VMULPS    Y3, Y6, Y7
	VADDPS    Y7, Y5, Y7
	CURVE_AT(Y7)
	VADDPS    Y6, Y7, Y7
	VMULPS    HALF, Y7, Y7
	VMULPS    Y3, Y7, Y7
	VADDPS    Y7, Y5, Y5
	VCMPPS    UNORDERED, Y5, Y5, Y6
	VBLENDVPS Y6, OFF_TABLE, Y5, Y5
	VCMPPS    UNORDERED, Y4, Y4, Y6
	VBLENDVPS Y6, Y4, Y5, Y5
	VMOVUPS   Y5, (DI)(AX*4)
	UNTIL_DONE(second)
