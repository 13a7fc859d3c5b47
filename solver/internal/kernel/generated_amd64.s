//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

#define ROW     SI
#define ROWS    R8  // that are left, this one included
#define LEFT    CX  // synapses of this row
#define NUMBERS R9
#define END     DI  // of the numbers that are written out
#define NEXT    R10 // the next number to deliver
#define SUMS    R11
#define FACTORS R12

#define KEYS   Y0 // the row's next eight numbers
#define STRIDE Y1 // eight times the row's
#define FIRST  Y10
#define SECOND Y11
#define SIZE   Y12
#define MASK   Y13
#define UNIT   X14

// HASH is Synapse for eight numbers. It replaces each by its neuron in the upper half, and its level in the lower.
#define HASH(at) \
	VMOVDQU  at, Y2            \
	VPSRLD   $16, Y2, Y3       \
	VPXOR    Y3, Y2, Y2        \
	VPMULLD  FIRST, Y2, Y2     \
	VPSRLD   $15, Y2, Y3       \
	VPXOR    Y3, Y2, Y2        \
	VPMULLD  SECOND, Y2, Y2    \
	VPSRLQ   $32, Y2, Y3       \
	VPMULUDQ SIZE, Y2, Y2      \
	VPMULUDQ SIZE, Y3, Y3      \
	VPSRLQ   $16, Y2, Y2       \
	VPSLLQ   $16, Y3, Y3       \
	VPBLENDD $0xaa, Y3, Y2, Y2 \
	VPAND    MASK, Y2, Y2      \
	VMOVDQU  Y2, at

#define ADD(offset) \
	MOVL    offset(NEXT), AX         \
	MOVWLZX AX, BX                   \
	SHRL    $16, AX                  \
	VMULSS  (FACTORS)(BX*4), UNIT, X4 \
	VADDSS  (SUMS)(AX*4), X4, X4     \
	VMOVSS  X4, (SUMS)(AX*4)

#define WRITE(offset) VMOVDQU KEYS, offset(END); VPADDD STRIDE, KEYS, KEYS

#define BROADCAST(value, x, y) MOVL value, AX; VMOVD AX, x; VPBROADCASTD x, y

// func deliverGeneratedAVX2(scratch *Generator, rows []GeneratedRow, to *Targets)
TEXT ·deliverGeneratedAVX2(SB), NOSPLIT, $0-40
	MOVQ   scratch+0(FP), NUMBERS
	MOVQ   rows_base+8(FP), ROW
	MOVQ   rows_len+16(FP), ROWS
	MOVQ   to+32(FP), DX
	MOVQ   Targets_Sums(DX), SUMS
	MOVQ   Targets_Factors(DX), FACTORS
	VMOVSS Targets_Unit(DX), UNIT
	VPBROADCASTD (Targets_Sums+8)(DX), SIZE
	BROADCAST($const_firstMultiplier, X10, FIRST)
	BROADCAST($const_secondMultiplier, X11, SECOND)
	BROADCAST($(const_WeightLevels-1-0x10000), X13, MASK)
	LEAQ   (4*const_generatedBatch)(NUMBERS), DX
	MOVQ   NUMBERS, END

row:
	VPBROADCASTD GeneratedRow_Key(ROW), KEYS
	VPBROADCASTD GeneratedRow_Stride(ROW), STRIDE
	MOVL         GeneratedRow_Count(ROW), LEFT
	VPMULLD      FIRST_LANES, STRIDE, Y2
	VPADDD       Y2, KEYS, KEYS
	VPSLLD       $3, STRIDE, STRIDE

chunk:
	WRITE(0)
	WRITE(32)
	WRITE(64)
	WRITE(96)
	MOVL    $const_generatedChunk, AX
	CMPL    LEFT, AX
	CMOVLCS LEFT, AX
	LEAQ    (END)(AX*4), END
	SUBL    AX, LEFT
	CMPQ    END, DX
	JAE     deliver

resume:
	TESTL LEFT, LEFT
	JNE   chunk
	ADDQ  $GeneratedRow__size, ROW
	DECQ  ROWS
	JGT   row

deliver:
	// The hashing runs four vectors ahead, and so overlaps with the waits for the sums.
	MOVQ NUMBERS, NEXT
	HASH(0(NEXT))
	HASH(32(NEXT))
	HASH(64(NEXT))
	HASH(96(NEXT))
	LEAQ -32(END), R13
	CMPQ NEXT, R13
	JGT  singles
	PCALIGN $32

eight:
	HASH(128(NEXT))
	ADD(0)
	ADD(4)
	ADD(8)
	ADD(12)
	ADD(16)
	ADD(20)
	ADD(24)
	ADD(28)
	ADDQ $32, NEXT
	CMPQ NEXT, R13
	JLE  eight

singles:
	CMPQ NEXT, END
	JAE  delivered
	ADD(0)
	ADDQ $4, NEXT
	JMP  singles

delivered:
	MOVQ  NUMBERS, END
	TESTQ ROWS, ROWS
	JGT   resume
	VZEROUPPER
	RET
