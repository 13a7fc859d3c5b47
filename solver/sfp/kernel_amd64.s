//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This file follows stepLane in kernel.go, and the relations in scheme.go, operation by operation.
// There is no fused multiply-add, so both give the same bits. Operands read from right to left:
// VSUBPD b, a, c sets c = a − b.

#define MU        Y15
#define DIFFUSION Y14
#define STIFFNESS Y13
#define SQUARED   Y12 // the diffusion's square
#define GAIN      Y11
#define OFFSET    Y10
#define OUTGAIN   Y9
#define OUTOFFSET Y8

// What EQUATION returns. Y4 to Y7 are scratch.
#define LOWER  Y0
#define MIDDLE Y1
#define UPPER  Y2
#define KNOWN  Y3

#define SCHEME    AX
#define IO  BX
#define ROW       SI
#define CELL      DI
#define FIRSTCELL R8
#define RESETCELL R9
#define ENDCELL   R10

DATA one<>+0(SB)/8, $1.0
DATA minusOne<>+0(SB)/8, $-1.0
DATA two<>+0(SB)/8, $2.0
DATA half<>+0(SB)/8, $0.5
DATA twelfth<>+0(SB)/8, $0.083333333333333333
DATA denormalGuard<>+0(SB)/8, $1e-150
GLOBL one<>(SB), RODATA|NOPTR, $8
GLOBL minusOne<>(SB), RODATA|NOPTR, $8
GLOBL two<>(SB), RODATA|NOPTR, $8
GLOBL half<>(SB), RODATA|NOPTR, $8
GLOBL twelfth<>(SB), RODATA|NOPTR, $8
GLOBL denormalGuard<>(SB), RODATA|NOPTR, $8

// to = scalar · x and to = scalar + x, for a scalar in memory.
#define TIMES(scalar, x, to) VBROADCASTSD scalar, to; VMULPD x, to, to
#define PLUS(scalar, x, to)  VBROADCASTSD scalar, to; VADDPD x, to, to

// NORM sets Y4 = speed, Y6 = spread · diffusion² and Y7 = norm.
#define NORM(f, spread) \
	PLUS(f, MU, Y4);            \
	TIMES(spread, SQUARED, Y6); \
	VMULPD  Y4, Y4, Y7;         \
	VADDPD  Y6, Y7, Y7;         \
	VSQRTPD Y7, Y7

// WEIGHT evaluates a weight of the row, after NORM.
#define WEIGHT(weight, to) \
	TIMES((weight+fluxWeight_speed)(ROW), Y4, Y5);            \
	TIMES((weight+fluxWeight_diffusion)(ROW), DIFFUSION, Y6); \
	VADDPD Y6, Y5, Y5;                                  \
	TIMES((weight+fluxWeight_norm)(ROW), Y7, to);             \
	VADDPD Y5, to, to

// RELATION is row.relation: below, at and above in LOWER, MIDDLE and UPPER, Y7 = left, Y6 = right.
// On the way Y5, Y4 and Y6 hold flowBelow, flow and flowAbove.
#define RELATION \
	NORM(row_f(ROW), row_spread(ROW));  \
	WEIGHT(row_below, LOWER);           \
	WEIGHT(row_above, UPPER);           \
	VSUBPD LOWER, Y7, MIDDLE;           \
	VSUBPD UPPER, MIDDLE, MIDDLE;       \
	PLUS(row_fBelow(ROW), MU, Y5);      \
	VMULPD LOWER, Y5, Y5;               \
	VMULPD MIDDLE, Y4, Y4;              \
	PLUS(row_fAbove(ROW), MU, Y6);      \
	VMULPD UPPER, Y6, Y6;               \
	VMULPD DIFFUSION, Y7, Y3;           \
	TIMES(row_leftD(ROW), Y3, Y7);      \
	TIMES(row_leftBelow(ROW), Y5, Y3);  \
	VADDPD Y3, Y7, Y7;                  \
	VADDPD Y6, Y5, Y5;                  \
	VADDPD Y4, Y5, Y5;                  \
	VSUBPD Y6, Y4, Y4;                  \
	TIMES(row_leftRest(ROW), Y4, Y3);   \
	VADDPD Y3, Y7, Y7;                  \
	TIMES(row_rightLeft(ROW), Y7, Y6);  \
	TIMES(row_rightSum(ROW), Y5, Y3);   \
	VSUBPD Y3, Y6, Y6

// EQUATION is the equation of the node at ROW and CELL.
#define EQUATION \
	RELATION;                                       \
	VMULPD (cell_mass-cell__size)(CELL), Y7, KNOWN; \
	VMULPD cell_mass(CELL), Y6, Y4;                 \
	VSUBPD Y4, KNOWN, KNOWN;                        \
	VMULPD STIFFNESS, LOWER, LOWER;                 \
	VSUBPD Y7, LOWER, LOWER;                        \
	VMULPD STIFFNESS, UPPER, UPPER;                 \
	VSUBPD Y6, UPPER, UPPER;                        \
	VMULPD STIFFNESS, MIDDLE, MIDDLE;               \
	VADDPD Y6, Y7, Y7;                              \
	VADDPD Y7, MIDDLE, MIDDLE

// ELIMINATE updates and stores GAIN and OFFSET. behind multiplies the neighbour that is gone.
#define ELIMINATE(behind, ahead) \
	VMULPD       behind, GAIN, Y4;       \
	VADDPD       MIDDLE, Y4, Y4;         \
	VBROADCASTSD minusOne<>(SB), Y5;     \
	VDIVPD       Y4, Y5, Y4;             \
	VMULPD       ahead, Y4, GAIN;        \
	VMULPD       behind, OFFSET, OFFSET; \
	VSUBPD       KNOWN, OFFSET, OFFSET;  \
	VMULPD       Y4, OFFSET, OFFSET;     \
	VMOVUPD      GAIN, cell_gain(CELL);  \
	VMOVUPD      OFFSET, cell_offset(CELL)

// SUBSTITUTE sets Y1 = gain · Y0 + offset.
#define SUBSTITUTE(gain, offset) VMULPD gain, Y0, Y1; VADDPD offset, Y1, Y1

// MOVE is cell.move with half = in − out, and denormalGuard in Y7.
#define MOVE(in, out, mass) \
	VSUBPD  out, in, Y2;  \
	VADDPD  Y2, Y2, Y2;   \
	VADDPD  mass, Y7, Y3; \
	VADDPD  Y2, Y3, Y3;   \
	VMOVUPD Y3, mass

// func stepAVX2(s *scheme, cells []cell, x *stepIO)
TEXT ·stepAVX2(SB), NOSPLIT, $128-40
	MOVQ   s+0(FP), SCHEME
	MOVQ   cells_base+8(FP), FIRSTCELL
	MOVQ   cells_len+16(FP), CX
	MOVQ   x+32(FP), IO
	MOVQ   (scheme_grid+grid_reset)(SCHEME), DX
	IMUL3Q $cell__size, DX, RESETCELL
	ADDQ   FIRSTCELL, RESETCELL
	IMUL3Q $cell__size, CX, ENDCELL
	ADDQ   FIRSTCELL, ENDCELL
	IMUL3Q $row__size, CX, ROW
	ADDQ   scheme_rows(SCHEME), ROW

	VMOVUPD      stepIO_mu(IO), MU
	VMOVUPD      stepIO_diffusion(IO), DIFFUSION
	VBROADCASTSD stepIO_stiffness(IO), STIFFNESS
	VMULPD       DIFFUSION, DIFFUSION, SQUARED

	// edge.relation: Y0 = below, Y1 = left.
	NORM((scheme_edge+edge_f)(SCHEME), (scheme_edge+edge_spread)(SCHEME))
	VDIVPD Y7, Y4, Y5
	PLUS(one<>(SB), Y5, Y1)
	PLUS(two<>(SB), Y5, Y2)
	VMULPD Y2, Y1, Y1
	TIMES(twelfth<>(SB), Y1, Y0)
	VSUBPD Y4, Y7, Y2
	VMULPD Y7, Y2, Y2
	VDIVPD Y6, Y2, Y2
	VBROADCASTSD (scheme_edge+edge_perWidth)(SCHEME), Y3
	VADDPD Y3, Y3, Y1
	VMULPD DIFFUSION, Y1, Y1
	VMULPD Y2, Y1, Y1
	VADDPD Y4, Y1, Y1
	VMULPD Y3, Y1, Y1

	VBROADCASTSD one<>(SB), Y3
	VSUBPD  Y0, Y3, Y2
	VMULPD  STIFFNESS, Y2, Y2
	VADDPD  Y1, Y2, Y2
	VDIVPD  Y2, Y3, Y2
	VMULPD  STIFFNESS, Y0, Y0
	VSUBPD  Y0, Y1, Y0
	VMULPD  Y2, Y0, GAIN
	VMULPD  (cell_mass-cell__size)(ENDCELL), Y1, Y1
	VMULPD  Y2, Y1, OFFSET
	VMOVUPD GAIN, edgeGain-32(SP)
	VMOVUPD OFFSET, edgeOffset-64(SP)
	VMOVAPD GAIN, OUTGAIN
	VMOVAPD OFFSET, OUTOFFSET
	MOVQ    ENDCELL, CELL

eliminateAbove:
	SUBQ   $row__size, ROW
	SUBQ   $cell__size, CELL
	CMPQ   CELL, RESETCELL
	JEQ    putBack
	EQUATION
	ELIMINATE(UPPER, LOWER)
	VMULPD OUTGAIN, OFFSET, Y4
	VADDPD Y4, OUTOFFSET, OUTOFFSET
	VMULPD GAIN, OUTGAIN, OUTGAIN
	JMP    eliminateAbove

putBack:
	// From here on OUTGAIN and OUTOFFSET hold backGain and backOffset.
	VBROADCASTSD stepIO_immediate(IO), Y4
	VMULPD Y4, OUTGAIN, OUTGAIN
	VMULPD Y4, OUTOFFSET, OUTOFFSET
	VADDPD stepIO_inflow(IO), OUTOFFSET, OUTOFFSET
	CMPQ   RESETCELL, FIRSTCELL
	JNE    lowerPart
	VMOVAPD OUTOFFSET, KNOWN
	VBROADCASTSD one<>(SB), MIDDLE
	VSUBPD OUTGAIN, MIDDLE, MIDDLE
	JMP    solve

lowerPart:
	VMOVUPD GAIN, gain-96(SP)
	VMOVUPD OFFSET, offset-128(SP)
	VXORPD  GAIN, GAIN, GAIN
	VXORPD  OFFSET, OFFSET, OFFSET
	MOVQ    scheme_rows(SCHEME), ROW
	MOVQ    FIRSTCELL, CELL

eliminateBelow:
	ADDQ $row__size, ROW
	ADDQ $cell__size, CELL
	EQUATION
	CMPQ CELL, RESETCELL
	JEQ  atReset
	ELIMINATE(LOWER, UPPER)
	JMP  eliminateBelow

atReset:
	VMULPD LOWER, GAIN, Y4
	VADDPD Y4, MIDDLE, MIDDLE

	// reinjectionWeight, then Y4 = back.
	NORM(row_f(ROW), row_spread(ROW))
	VDIVPD Y7, Y4, Y6
	VSUBPD Y4, Y7, Y7
	TIMES(half<>(SB), Y7, Y4)
	TIMES((scheme_reinjection+reinjection_unequal)(SCHEME), DIFFUSION, Y5)
	VADDPD Y5, Y4, Y4
	TIMES((scheme_reinjection+reinjection_slope)(SCHEME), Y6, Y5)
	VADDPD Y5, Y4, Y4
	VMULPD STIFFNESS, Y4, Y4
	VSUBPD UPPER, Y4, Y4
	VSUBPD MIDDLE, Y4, Y4

	// KNOWN becomes the numerator and MIDDLE the denominator.
	VMULPD LOWER, OFFSET, Y5
	VSUBPD Y5, KNOWN, KNOWN
	VMULPD offset-128(SP), UPPER, Y5
	VSUBPD Y5, KNOWN, KNOWN
	VMULPD OUTOFFSET, Y4, Y5
	VSUBPD Y5, KNOWN, KNOWN
	VMULPD gain-96(SP), UPPER, Y5
	VADDPD Y5, MIDDLE, MIDDLE
	VMULPD OUTGAIN, Y4, Y5
	VADDPD Y5, MIDDLE, MIDDLE

solve:
	// Y6 = start, Y0 = y, Y1 = next.
	VDIVPD       MIDDLE, KNOWN, Y6
	VMOVAPD      Y6, Y0
	VBROADCASTSD denormalGuard<>(SB), Y7

substituteAbove:
	ADDQ    $cell__size, CELL
	CMPQ    CELL, ENDCELL
	JEQ     atThreshold
	SUBSTITUTE(cell_gain(CELL), cell_offset(CELL))
	MOVE(Y0, Y1, (cell_mass-cell__size)(CELL))
	VMOVAPD Y1, Y0
	JMP     substituteAbove

atThreshold:
	SUBSTITUTE(edgeGain-32(SP), edgeOffset-64(SP))
	VMOVUPD Y1, stepIO_outflow(IO)
	MOVE(Y0, Y1, (cell_mass-cell__size)(CELL))
	CMPQ    RESETCELL, FIRSTCELL
	JEQ     done
	VMOVAPD Y6, Y0
	SUBSTITUTE(OUTGAIN, OUTOFFSET)
	VSUBPD  Y1, Y6, Y0
	MOVQ    RESETCELL, CELL

substituteBelow:
	SUBQ    $cell__size, CELL
	CMPQ    CELL, FIRSTCELL
	JEQ     atLowerBound
	SUBSTITUTE(cell_gain(CELL), cell_offset(CELL))
	MOVE(Y1, Y0, cell_mass(CELL))
	VMOVAPD Y1, Y0
	JMP     substituteBelow

atLowerBound:
	VXORPD Y1, Y1, Y1
	MOVE(Y1, Y0, cell_mass(CELL))

done:
	VZEROUPPER
	RET
