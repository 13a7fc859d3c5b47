//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This file follows stepLane in kernel.go, and the relations in scheme.go, operation by operation.
// There is no fused multiply-add, so both give the same bits. Operands read from right to left:
// VSUBPD b, a, c sets c = a − b.
//
// Only the order differs. Each node's elimination waits for its neighbour's division, so all equations
// are set up first, and the sweeps above and below the reset then take turns to fill each other's waits.

#define MU        Y15
#define DIFFUSION Y14
#define STIFFNESS Y13
#define SQUARED   Y12 // the diffusion's square

// What RELATION and EQUATION return. Y4 to Y7 are scratch.
#define LOWER  Y0
#define MIDDLE Y1
#define UPPER  Y2
#define KNOWN  Y3

// The state of the sweeps, once the equations are set up.
#define GAIN        Y15
#define OFFSET      Y14
#define LOWGAIN     Y13
#define LOWOFFSET   Y12
#define OUTGAIN     Y11
#define OUTOFFSET   Y10
#define EDGEGAIN    Y9
#define EDGELEFT    Y8
#define EDGEINVERSE Y7
#define PADDING     Y6 // the padded cells below the node, in each lane; negative under its threshold

#define BLOCK     AX
#define ROW       BX
#define HIGH      DI // the cell of the sweep above the reset,
#define HIGHEQ    SI // and its equation
#define LOW       CX // likewise below the reset
#define LOWEQ     DX
#define FIRSTCELL R8
#define RESETCELL R9
#define TOPCELL   R10
#define LOWESTTOP R11
#define RESETROW  R12

#define CONSTANT(name, value) \
	DATA name<>+0(SB)/8, value;  \
	DATA name<>+8(SB)/8, value;  \
	DATA name<>+16(SB)/8, value; \
	DATA name<>+24(SB)/8, value; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

CONSTANT(zero, $0.0)
CONSTANT(one, $1.0)
CONSTANT(minusOne, $-1.0)
CONSTANT(two, $2.0)
CONSTANT(half, $0.5)
CONSTANT(twelfth, $0.083333333333333333)
CONSTANT(denormalGuard, $1e-150)

// The predicates of VCMPPD.
#define GREATER $0x1e
#define ATLEAST $0x1d

#define IO(field) (block_stepIO+field)(BLOCK)

// NORM sets Y4 = speed, Y6 = spread · diffusion² and Y7 = norm.
#define NORM(f, spread) \
	VADDPD  f, MU, Y4;           \
	VMULPD  spread, SQUARED, Y6; \
	VMULPD  Y4, Y4, Y7;          \
	VADDPD  Y6, Y7, Y7;          \
	VSQRTPD Y7, Y7

// WEIGHT evaluates a weight of the row, after NORM.
#define WEIGHT(weight, to) \
	VMULPD (weight+laneWeight_speed)(ROW), Y4, Y5;            \
	VMULPD (weight+laneWeight_diffusion)(ROW), DIFFUSION, Y6; \
	VADDPD Y6, Y5, Y5;                                        \
	VMULPD (weight+laneWeight_norm)(ROW), Y7, to;             \
	VADDPD Y5, to, to

// RELATION is row.relation: below, at and above in LOWER, MIDDLE and UPPER, Y7 = left, Y6 = right.
// On the way Y5, Y4 and Y6 hold flowBelow, flow and flowAbove.
#define RELATION \
	NORM(laneRow_f(ROW), laneRow_spread(ROW));     \
	WEIGHT(laneRow_below, LOWER);                  \
	WEIGHT(laneRow_above, UPPER);                  \
	VSUBPD LOWER, Y7, MIDDLE;                      \
	VSUBPD UPPER, MIDDLE, MIDDLE;                  \
	VADDPD (laneRow_f-laneRow__size)(ROW), MU, Y5; \
	VMULPD LOWER, Y5, Y5;                          \
	VMULPD MIDDLE, Y4, Y4;                         \
	VADDPD (laneRow_f+laneRow__size)(ROW), MU, Y6; \
	VMULPD UPPER, Y6, Y6;                          \
	VMULPD DIFFUSION, Y7, Y3;                      \
	VMULPD laneRow_leftD(ROW), Y3, Y7;             \
	VMULPD laneRow_leftBelow(ROW), Y5, Y3;         \
	VADDPD Y3, Y7, Y7;                             \
	VADDPD Y6, Y5, Y5;                             \
	VADDPD Y4, Y5, Y5;                             \
	VSUBPD Y6, Y4, Y4;                             \
	VMULPD laneRow_leftRest(ROW), Y4, Y3;          \
	VADDPD Y3, Y7, Y7;                             \
	VMULPD laneRow_rightLeft(ROW), Y7, Y6;         \
	VMULPD laneRow_rightSum(ROW), Y5, Y3;          \
	VSUBPD Y3, Y6, Y6

// EQUATION is the equation of the node at ROW and HIGH.
#define EQUATION \
	RELATION;                                       \
	VMULPD (cell_mass-cell__size)(HIGH), Y7, KNOWN; \
	VMULPD cell_mass(HIGH), Y6, Y4;                 \
	VSUBPD Y4, KNOWN, KNOWN;                        \
	VMULPD STIFFNESS, LOWER, LOWER;                 \
	VSUBPD Y7, LOWER, LOWER;                        \
	VMULPD STIFFNESS, UPPER, UPPER;                 \
	VSUBPD Y6, UPPER, UPPER;                        \
	VMULPD STIFFNESS, MIDDLE, MIDDLE;               \
	VADDPD Y6, Y7, Y7;                              \
	VADDPD Y7, MIDDLE, MIDDLE

// ELIMINATE updates and stores a sweep's gain and offset. behind multiplies the neighbour that is gone.
#define ELIMINATE(cell, equation, behind, ahead, gain, offset) \
	VMULPD  behind(equation), gain, Y0;               \
	VADDPD  equation_middle(equation), Y0, Y0;        \
	VDIVPD  Y0, Y5, Y0;                               \
	VMULPD  ahead(equation), Y0, gain;                \
	VMULPD  behind(equation), offset, offset;         \
	VSUBPD  equation_known(equation), offset, offset; \
	VMULPD  Y0, offset, offset;                       \
	VMOVUPD gain, cell_gain(cell);                    \
	VMOVUPD offset, cell_offset(cell)

// SUBSTITUTE sets Y1 = gain · y + offset.
#define SUBSTITUTE(y, gain, offset) VMULPD gain, y, Y1; VADDPD offset, Y1, Y1

// MOVE is cell.move with half = in − out, and denormalGuard in Y7.
#define MOVE(in, out, mass) \
	VSUBPD  out, in, Y2;  \
	VADDPD  Y2, Y2, Y2;   \
	VADDPD  mass, Y7, Y3; \
	VADDPD  Y2, Y3, Y3;   \
	VMOVUPD Y3, mass

// func stepAVX2(b *block)
TEXT ·stepAVX2(SB), NOSPLIT, $32-8
	MOVQ   b+0(FP), BLOCK
	MOVQ   block_cells(BLOCK), FIRSTCELL
	IMUL3Q $cell__size, (block_cells+8)(BLOCK), TOPCELL
	LEAQ   -cell__size(FIRSTCELL)(TOPCELL*1), TOPCELL
	IMUL3Q $cell__size, block_reset(BLOCK), RESETCELL
	ADDQ   FIRSTCELL, RESETCELL
	IMUL3Q $cell__size, block_lowestTop(BLOCK), LOWESTTOP
	ADDQ   FIRSTCELL, LOWESTTOP
	MOVQ   block_rows(BLOCK), ROW
	IMUL3Q $laneRow__size, block_reset(BLOCK), RESETROW
	ADDQ   ROW, RESETROW

	VMOVUPD IO(stepIO_mu), MU
	VMOVUPD IO(stepIO_diffusion), DIFFUSION
	VMOVUPD IO(stepIO_stiffness), STIFFNESS
	VMULPD  DIFFUSION, DIFFUSION, SQUARED

	// edge.relation: Y0 = below and EDGELEFT = left. Y10 keeps EDGEINVERSE until its register is free.
	NORM((block_edge+laneEdge_f)(BLOCK), (block_edge+laneEdge_spread)(BLOCK))
	VDIVPD  Y7, Y4, Y5
	VADDPD  one<>(SB), Y5, Y1
	VADDPD  two<>(SB), Y5, Y2
	VMULPD  Y2, Y1, Y1
	VMULPD  twelfth<>(SB), Y1, Y0
	VSUBPD  Y4, Y7, Y2
	VMULPD  Y7, Y2, Y2
	VDIVPD  Y6, Y2, Y2
	VMOVUPD (block_edge+laneEdge_perWidth)(BLOCK), Y3
	VADDPD  Y3, Y3, Y1
	VMULPD  DIFFUSION, Y1, Y1
	VMULPD  Y2, Y1, Y1
	VADDPD  Y4, Y1, Y1
	VMULPD  Y3, Y1, EDGELEFT
	VMOVUPD one<>(SB), Y3
	VSUBPD  Y0, Y3, Y2
	VMULPD  STIFFNESS, Y2, Y2
	VADDPD  EDGELEFT, Y2, Y2
	VDIVPD  Y2, Y3, Y10
	VMULPD  STIFFNESS, Y0, Y0
	VSUBPD  Y0, EDGELEFT, Y0
	VMULPD  Y10, Y0, EDGEGAIN

	// stiffness · reinjectionWeight.
	NORM(laneRow_f(RESETROW), laneRow_spread(RESETROW))
	VDIVPD  Y7, Y4, Y6
	VSUBPD  Y4, Y7, Y7
	VMULPD  half<>(SB), Y7, Y4
	VMULPD  (block_entry+laneEntry_unequal)(BLOCK), DIFFUSION, Y5
	VADDPD  Y5, Y4, Y4
	VMULPD  (block_entry+laneEntry_slope)(BLOCK), Y6, Y5
	VADDPD  Y5, Y4, Y4
	VMULPD  STIFFNESS, Y4, Y4
	VMOVUPD Y4, reinjection-32(SP)

	MOVQ FIRSTCELL, HIGH
	MOVQ block_equations(BLOCK), HIGHEQ

setUp:
	ADDQ    $laneRow__size, ROW
	ADDQ    $cell__size, HIGH
	ADDQ    $equation__size, HIGHEQ
	CMPQ    HIGH, TOPCELL
	JEQ     eliminate
	EQUATION
	VMOVUPD LOWER, equation_lower(HIGHEQ)
	VMOVUPD MIDDLE, equation_middle(HIGHEQ)
	VMOVUPD UPPER, equation_upper(HIGHEQ)
	VMOVUPD KNOWN, equation_known(HIGHEQ)
	JMP     setUp

eliminate:
	VMOVAPD Y10, EDGEINVERSE
	VMOVUPD block_padding(BLOCK), PADDING
	VMOVUPD minusOne<>(SB), Y5
	VXORPD  LOWGAIN, LOWGAIN, LOWGAIN
	VXORPD  LOWOFFSET, LOWOFFSET, LOWOFFSET
	MOVQ    block_equations(BLOCK), LOWEQ
	ADDQ    $equation__size, LOWEQ
	LEAQ    cell__size(FIRSTCELL), LOW

atThreshold:
	// The lanes whose threshold is not above this node start their sweep anew. Through the padding,
	// the stored gain of 1 and offset of 0 hand the outflow on to the top.
	VMULPD    (cell_mass-cell__size)(HIGH), EDGELEFT, Y1
	VMULPD    EDGEINVERSE, Y1, Y1
	VCMPPD    ATLEAST, zero<>(SB), PADDING, Y2
	VBLENDVPD Y2, EDGEGAIN, GAIN, GAIN
	VBLENDVPD Y2, Y1, OFFSET, OFFSET
	VBLENDVPD Y2, EDGEGAIN, OUTGAIN, OUTGAIN
	VBLENDVPD Y2, Y1, OUTOFFSET, OUTOFFSET
	VCMPPD    GREATER, zero<>(SB), PADDING, Y2
	VBLENDVPD Y2, one<>(SB), GAIN, Y0
	VANDNPD   OFFSET, Y2, Y1
	VMOVUPD   Y0, cell_gain(HIGH)
	VMOVUPD   Y1, cell_offset(HIGH)
	VADDPD    Y5, PADDING, PADDING

eliminateBelow:
	CMPQ LOW, RESETCELL
	JGE  eliminateAbove
	ELIMINATE(LOW, LOWEQ, equation_lower, equation_upper, LOWGAIN, LOWOFFSET)
	ADDQ $cell__size, LOW
	ADDQ $equation__size, LOWEQ

eliminateAbove:
	SUBQ   $cell__size, HIGH
	SUBQ   $equation__size, HIGHEQ
	CMPQ   HIGH, RESETCELL
	JLE    aboveIsDone
	ELIMINATE(HIGH, HIGHEQ, equation_upper, equation_lower, GAIN, OFFSET)
	VMULPD OUTGAIN, OFFSET, Y0
	VADDPD Y0, OUTOFFSET, OUTOFFSET
	VMULPD GAIN, OUTGAIN, OUTGAIN
	CMPQ   HIGH, LOWESTTOP
	JGE    atThreshold
	JMP    eliminateBelow

aboveIsDone:
	CMPQ LOW, RESETCELL
	JLT  eliminateBelow

	// From here on OUTGAIN and OUTOFFSET hold backGain and backOffset. KNOWN becomes the numerator
	// and MIDDLE the denominator.
	VMULPD  IO(stepIO_immediate), OUTGAIN, OUTGAIN
	VMULPD  IO(stepIO_immediate), OUTOFFSET, OUTOFFSET
	VADDPD  IO(stepIO_inflow), OUTOFFSET, OUTOFFSET
	CMPQ    RESETCELL, FIRSTCELL
	JNE     atReset
	VMOVAPD OUTOFFSET, KNOWN
	VMOVUPD one<>(SB), MIDDLE
	VSUBPD  OUTGAIN, MIDDLE, MIDDLE
	JMP     solve

atReset:
	VMOVUPD equation_lower(LOWEQ), LOWER
	VMOVUPD equation_upper(LOWEQ), UPPER
	VMOVUPD equation_known(LOWEQ), KNOWN
	VMULPD  LOWER, LOWGAIN, MIDDLE
	VADDPD  equation_middle(LOWEQ), MIDDLE, MIDDLE
	VMOVUPD reinjection-32(SP), Y4
	VSUBPD  UPPER, Y4, Y4
	VSUBPD  MIDDLE, Y4, Y4 // back
	VMULPD  LOWER, LOWOFFSET, Y5
	VSUBPD  Y5, KNOWN, KNOWN
	VMULPD  OFFSET, UPPER, Y5
	VSUBPD  Y5, KNOWN, KNOWN
	VMULPD  OUTOFFSET, Y4, Y5
	VSUBPD  Y5, KNOWN, KNOWN
	VMULPD  GAIN, UPPER, Y5
	VADDPD  Y5, MIDDLE, MIDDLE
	VMULPD  OUTGAIN, Y4, Y5
	VADDPD  Y5, MIDDLE, MIDDLE

solve:
	// Y0 is y above the reset, Y4 is y below it, and Y1 is next.
	VDIVPD  MIDDLE, KNOWN, Y0
	SUBSTITUTE(Y0, OUTGAIN, OUTOFFSET)
	VSUBPD  Y1, Y0, Y4
	VMOVUPD denormalGuard<>(SB), Y7
	MOVQ    RESETCELL, HIGH
	LEAQ    -cell__size(RESETCELL), LOW

substituteBelow:
	CMPQ    LOW, FIRSTCELL
	JLE     substituteAbove
	SUBSTITUTE(Y4, cell_gain(LOW), cell_offset(LOW))
	MOVE(Y1, Y4, cell_mass(LOW))
	VMOVAPD Y1, Y4
	SUBQ    $cell__size, LOW

substituteAbove:
	CMPQ    HIGH, TOPCELL
	JEQ     atTop
	SUBSTITUTE(Y0, (cell_gain+cell__size)(HIGH), (cell_offset+cell__size)(HIGH))
	MOVE(Y0, Y1, cell_mass(HIGH))
	VMOVAPD Y1, Y0
	ADDQ    $cell__size, HIGH
	JMP     substituteBelow

atTop:
	CMPQ    LOW, FIRSTCELL
	JGT     substituteBelow
	VMOVUPD Y0, IO(stepIO_outflow)
	JLT     done // there are no cells below the reset
	VXORPD  Y1, Y1, Y1
	MOVE(Y1, Y4, cell_mass(LOW))

done:
	VZEROUPPER
	RET
