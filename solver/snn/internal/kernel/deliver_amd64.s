//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// LOAD_ROWS sets R8 to the synapses, R9 to the index and R10 to its stride. go_asm.h has no offsets for a generic type.
#define LOAD_ROWS(rows) \
	MOVQ (rows), R8   \
	MOVQ 24(rows), R9 \
	MOVQ 48(rows), R10

// ROW_AHEAD sets out to where the index has the row that many sources after SI, or the last one at R11.
#define ROW_AHEAD(sources, out) \
	LEAQ    (4*sources)(SI), out \
	CMPQ    out, R11             \
	CMOVQHI R11, out             \
	MOVL    (out), out           \
	IMULQ   R10, out

// func gatherAVX2(c *Courier, rows *Rows[uint16], sources []uint32, turn, mask uint16) (taken, n int)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-64
	MOVQ         c+0(FP), DI
	MOVQ         rows+8(FP), AX
	LOAD_ROWS(AX)
	MOVQ         sources_base+16(FP), SI
	MOVQ         sources_len+24(FP), R11
	LEAQ         -4(SI)(R11*4), R11
	VPBROADCASTW turn+40(FP), Y0
	VPBROADCASTW mask+42(FP), Y1
	XORL         R12, R12                // n

row:
	ROW_AHEAD(2*const_lookahead, AX)
	PREFETCHT0 (R9)(AX*4)
	ROW_AHEAD(const_lookahead, AX)
	MOVL       (R9)(AX*4), AX
	LEAQ       (R8)(AX*2), R13           // the row to fetch, while this one is copied
	PREFETCHT0 (R13)
	MOVL       (SI), AX
	IMULQ      R10, AX
	MOVL       (R9)(AX*4), BX
	MOVL       4(R9)(AX*4), CX
	SUBQ       BX, CX                    // its length
	CMPQ       CX, $const_satchel
	JA         done
	LEAQ       (R8)(BX*2), BX
	LEAQ       (DI)(R12*2), DX
	XORL       AX, AX

copy:
	PREFETCHT0 63(R13)(AX*2)
	VPADDW     (BX)(AX*2), Y0, Y2
	VPADDW     32(BX)(AX*2), Y0, Y3
	VPAND      Y1, Y2, Y2
	VPAND      Y1, Y3, Y3
	VMOVDQU    Y2, (DX)(AX*2)
	VMOVDQU    Y3, 32(DX)(AX*2)
	ADDQ       $32, AX
	CMPQ       AX, CX
	JB         copy
	ADDQ       CX, R12
	ADDQ       $4, SI
	CMPQ       SI, R11
	JA         done
	CMPQ       R12, $const_parcel
	JB         row

done:
	SUBQ sources_base+16(FP), SI
	SHRQ $2, SI
	MOVQ SI, taken+48(FP)
	MOVQ R12, n+56(FP)
	VZEROUPPER
	RET

// COUNT adds one at the position that is k after AX.
#define COUNT(k, wrapped) \
	MOVWLZX (2*k)(SI)(AX*2), DX \
	INCB    (DI)(DX*1)          \
	JZ      wrapped

#define COUNT_4 COUNT(0, done); COUNT(1, second); COUNT(2, third); COUNT(3, fourth); ADDQ $4, AX

// func count(c *Courier, low []uint8, positions []uint16) (wrapped int)
TEXT ·count(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), R8
	MOVQ Courier_fetched(R8), R9
	MOVQ Courier_wanted(R8), R10
	MOVQ low_base+8(FP), DI
	MOVQ positions_base+32(FP), SI
	MOVQ positions_len+40(FP), CX
	XORL AX, AX
	MOVQ CX, BX
	SUBQ $const_perFetch, BX
	JLT  rest
	PCALIGN $64

round:
	CMPQ       R9, R10
	JAE        fetched
	MOVQ       Courier_lines(R8)(R9*8), DX
	PREFETCHT1 (DX)
	INCQ       R9

fetched:
	// perFetch synapses
	COUNT_4; COUNT_4; COUNT_4; COUNT_4
	CMPQ AX, BX
	JLE  round

rest:
	CMPQ AX, CX
	JAE  done
	COUNT(0, done)
	INCQ AX
	JMP  rest

fourth:
	INCQ AX

third:
	INCQ AX

second:
	INCQ AX

done:
	MOVQ R9, Courier_fetched(R8)
	MOVQ AX, wrapped+56(FP)
	RET
