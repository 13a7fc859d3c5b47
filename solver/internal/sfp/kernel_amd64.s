//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// This file follows stepLane in kernel.go, and the relations in scheme.go, operation by operation.
// There is no fused multiply-add, so both give the same bits. Operands read from right to left:
// VSUBPD b, a, c sets c = a − b.
//
// Only the order differs. A node's norm, equation and elimination each wait long for the one before. So
// a turn of a sweep takes the norm two nodes ahead and the equation one node ahead, and then eliminates.

#define MU        Y15
#define DIFFUSION Y14
#define STIFFNESS Y13
#define OUTOFFSET Y12
#define OUTGAIN   Y11
#define OFFSET    Y10
#define GAIN      Y9
#define NEXTNORM  Y8

// What RELATION and EQUATION return. Y4 to Y7 are scratch.
#define LOWER  Y0
#define MIDDLE Y1
#define UPPER  Y2
#define KNOWN  Y3

#define BLOCK     AX
#define ROW       BX // of the node whose equation is next
#define CELL      DI // likewise
#define LOW       CX // the cell of the substitution below the reset
#define FIRSTCELL R8
#define RESETCELL R9
#define TOPCELL   R10
#define LOWESTTOP R11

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
#define SCRATCH(field) (block_scratch+field)(BLOCK)

// NORM sets the norm of a node, with Y4 = speed and Y6 = spread · diffusion².
#define NORM(f, spread, norm) \
	VADDPD  f, MU, Y4;                      \
	VMOVUPD SCRATCH(scratch_squared), Y6;   \
	VMULPD  spread, Y6, Y6;                 \
	VMULPD  Y4, Y4, norm;                   \
	VADDPD  Y6, norm, norm;                 \
	VSQRTPD norm, norm

// WEIGHT evaluates a weight of the row, with Y4 = speed and Y7 = norm.
#define WEIGHT(weight, to) \
	VMULPD (weight+laneWeight_speed)(ROW), Y4, Y5;            \
	VMULPD (weight+laneWeight_diffusion)(ROW), DIFFUSION, Y6; \
	VADDPD Y6, Y5, Y5;                                        \
	VMULPD (weight+laneWeight_norm)(ROW), Y7, to;             \
	VADDPD Y5, to, to

// RELATION is row.relation, given Y7 = norm: below, at and above in LOWER, MIDDLE and UPPER, Y7 = left
// and Y6 = right. On the way Y5, Y4 and Y6 hold flowBelow, flow and flowAbove.
#define RELATION \
	VADDPD laneRow_f(ROW), MU, Y4;                 \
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

// LOOKAHEAD sets up the equation at ROW, whose norm is NEXTNORM, and takes the norm of the node after
// it. A sweep's direction is +1 or −1. It looks beyond its end, for which the block has a margin.
#define LOOKAHEAD(direction) \
	VMOVAPD NEXTNORM, Y7; \
	NORM((laneRow_f+direction*laneRow__size)(ROW), (laneRow_spread+direction*laneRow__size)(ROW), NEXTNORM); \
	EQUATION

// ADVANCE keeps the equation for the next turn, and moves on by one node.
#define ADVANCE(direction) \
	VMOVUPD LOWER, SCRATCH(scratch_lower);   \
	VMOVUPD MIDDLE, SCRATCH(scratch_middle); \
	VMOVUPD UPPER, SCRATCH(scratch_upper);   \
	VMOVUPD KNOWN, SCRATCH(scratch_known);   \
	ADDQ    $(direction*laneRow__size), ROW; \
	ADDQ    $(direction*cell__size), CELL

// ELIMINATE takes the kept equation, which is that of the node before CELL, into GAIN and OFFSET, and
// stores them. behind multiplies the neighbour that is gone.
#define ELIMINATE(direction, behind, ahead) \
	VMULPD  SCRATCH(behind), GAIN, Y4;                      \
	VADDPD  SCRATCH(scratch_middle), Y4, Y4;                \
	VMOVUPD minusOne<>(SB), Y5;                             \
	VDIVPD  Y4, Y5, Y4;                                     \
	VMULPD  SCRATCH(ahead), Y4, GAIN;                       \
	VMULPD  SCRATCH(behind), OFFSET, OFFSET;                \
	VSUBPD  SCRATCH(scratch_known), OFFSET, OFFSET;         \
	VMULPD  Y4, OFFSET, OFFSET;                             \
	VMOVUPD GAIN, (cell_gain-direction*cell__size)(CELL);   \
	VMOVUPD OFFSET, (cell_offset-direction*cell__size)(CELL)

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
TEXT ·stepAVX2(SB), NOSPLIT, $0-8
	MOVQ   b+0(FP), BLOCK
	MOVQ   block_cells(BLOCK), FIRSTCELL
	IMUL3Q $cell__size, (block_cells+8)(BLOCK), TOPCELL
	LEAQ   -cell__size(FIRSTCELL)(TOPCELL*1), TOPCELL
	IMUL3Q $cell__size, block_reset(BLOCK), RESETCELL
	ADDQ   FIRSTCELL, RESETCELL
	IMUL3Q $cell__size, block_lowestTop(BLOCK), LOWESTTOP
	ADDQ   FIRSTCELL, LOWESTTOP

	VMOVUPD IO(stepIO_mu), MU
	VMOVUPD IO(stepIO_diffusion), DIFFUSION
	VMOVUPD IO(stepIO_stiffness), STIFFNESS
	VMULPD  DIFFUSION, DIFFUSION, Y0
	VMOVUPD Y0, SCRATCH(scratch_squared)

	// edge.relation: Y0 = below and Y1 = left.
	NORM((block_edge+laneEdge_f)(BLOCK), (block_edge+laneEdge_spread)(BLOCK), Y7)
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
	VMULPD  Y3, Y1, Y1
	VMOVUPD Y1, SCRATCH(scratch_edgeLeft)
	VMOVUPD one<>(SB), Y3
	VSUBPD  Y0, Y3, Y2
	VMULPD  STIFFNESS, Y2, Y2
	VADDPD  Y1, Y2, Y2
	VDIVPD  Y2, Y3, Y2
	VMOVUPD Y2, SCRATCH(scratch_edgeInverse)
	VMULPD  STIFFNESS, Y0, Y0
	VSUBPD  Y0, Y1, Y0
	VMULPD  Y2, Y0, Y0
	VMOVUPD Y0, SCRATCH(scratch_edgeGain)

	// The sweep below the reset. If it has no node, the lowest cell's gain and offset of 0 stand for it.
	CMPQ   block_reset(BLOCK), $1
	JLE    belowIsDone
	MOVQ   block_rows(BLOCK), ROW
	ADDQ   $laneRow__size, ROW
	LEAQ   cell__size(FIRSTCELL), CELL
	VXORPD GAIN, GAIN, GAIN
	VXORPD OFFSET, OFFSET, OFFSET
	NORM(laneRow_f(ROW), laneRow_spread(ROW), NEXTNORM)
	LOOKAHEAD(1)

eliminateBelow:
	ADVANCE(1)
	CMPQ CELL, RESETCELL
	JEQ  lastBelow
	LOOKAHEAD(1)
	ELIMINATE(1, scratch_lower, scratch_upper)
	JMP  eliminateBelow

lastBelow:
	ELIMINATE(1, scratch_lower, scratch_upper)

belowIsDone:
	IMUL3Q  $laneRow__size, (block_rows+8)(BLOCK), ROW
	ADDQ    block_rows(BLOCK), ROW
	SUBQ    $(2*laneRow__size), ROW
	LEAQ    -cell__size(TOPCELL), CELL
	VMOVUPD block_padding(BLOCK), Y0
	VMOVUPD Y0, SCRATCH(scratch_padding)
	NORM(laneRow_f(ROW), laneRow_spread(ROW), NEXTNORM)
	LOOKAHEAD(-1)

atThreshold:
	// The lanes whose threshold is not above the node over CELL start their sweep anew. Through the
	// padding, the stored gain of 1 and offset of 0 hand the outflow on to the top.
	VMOVUPD   cell_mass(CELL), Y4
	VMULPD    SCRATCH(scratch_edgeLeft), Y4, Y4
	VMULPD    SCRATCH(scratch_edgeInverse), Y4, Y4
	VMOVUPD   SCRATCH(scratch_padding), Y6
	VCMPPD    ATLEAST, zero<>(SB), Y6, Y5
	VBLENDVPD Y5, SCRATCH(scratch_edgeGain), GAIN, GAIN
	VBLENDVPD Y5, Y4, OFFSET, OFFSET
	VBLENDVPD Y5, SCRATCH(scratch_edgeGain), OUTGAIN, OUTGAIN
	VBLENDVPD Y5, Y4, OUTOFFSET, OUTOFFSET
	VCMPPD    GREATER, zero<>(SB), Y6, Y5
	VBLENDVPD Y5, one<>(SB), GAIN, Y4
	VMOVUPD   Y4, (cell_gain+cell__size)(CELL)
	VANDNPD   OFFSET, Y5, Y4
	VMOVUPD   Y4, (cell_offset+cell__size)(CELL)
	VSUBPD    one<>(SB), Y6, Y6
	VMOVUPD   Y6, SCRATCH(scratch_padding)

eliminateAbove:
	CMPQ   CELL, RESETCELL
	JEQ    aboveIsDone
	ADVANCE(-1)
	LOOKAHEAD(-1)
	ELIMINATE(-1, scratch_upper, scratch_lower)
	VMULPD OUTGAIN, OFFSET, Y4
	VADDPD Y4, OUTOFFSET, OUTOFFSET
	VMULPD GAIN, OUTGAIN, OUTGAIN
	LEAQ   cell__size(CELL), DX
	CMPQ   DX, LOWESTTOP
	JLT    eliminateAbove
	JMP    atThreshold

aboveIsDone:
	// The reset's equation is at hand. From here on OUTGAIN and OUTOFFSET hold backGain and backOffset.
	// KNOWN becomes the numerator and MIDDLE the denominator.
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
	NORM(laneRow_f(ROW), laneRow_spread(ROW), Y7)
	VDIVPD  Y7, Y4, Y6
	VSUBPD  Y4, Y7, Y7
	VMULPD  half<>(SB), Y7, Y4
	VMULPD  (block_entry+laneEntry_unequal)(BLOCK), DIFFUSION, Y5
	VADDPD  Y5, Y4, Y4
	VMULPD  (block_entry+laneEntry_slope)(BLOCK), Y6, Y5
	VADDPD  Y5, Y4, Y4
	VMULPD  STIFFNESS, Y4, Y4 // stiffness · reinjectionWeight
	VMULPD  (cell_gain-cell__size)(CELL), LOWER, Y5
	VADDPD  Y5, MIDDLE, MIDDLE
	VSUBPD  UPPER, Y4, Y4
	VSUBPD  MIDDLE, Y4, Y4 // back
	VMULPD  (cell_offset-cell__size)(CELL), LOWER, Y5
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
	LEAQ    -cell__size(RESETCELL), LOW

substituteBelow:
	CMPQ    LOW, FIRSTCELL
	JLE     substituteAbove
	SUBSTITUTE(Y4, cell_gain(LOW), cell_offset(LOW))
	MOVE(Y1, Y4, cell_mass(LOW))
	VMOVAPD Y1, Y4
	SUBQ    $cell__size, LOW

substituteAbove:
	CMPQ    CELL, TOPCELL
	JEQ     atTop
	SUBSTITUTE(Y0, (cell_gain+cell__size)(CELL), (cell_offset+cell__size)(CELL))
	MOVE(Y0, Y1, cell_mass(CELL))
	VMOVAPD Y1, Y0
	ADDQ    $cell__size, CELL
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
