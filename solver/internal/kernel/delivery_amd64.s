//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// COPY_16 turns 16 synapses into ring positions.
#define COPY_16(offset) \
	VPADDW  offset(BX)(AX*2), Y0, Y2 \
	VPAND   Y1, Y2, Y2               \
	VMOVDQU Y2, offset(DX)(AX*2)

// func gatherAVX2(c *SpikeDelivery, rows *Rows[uint16], sources []uint32, turn, mask uint16) (taken, n int)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-64
	MOVQ         c+0(FP), DI
	ADDQ         $SpikeDelivery_gathered, DI
	MOVQ         rows+8(FP), AX         // go_asm.h has no offsets for a generic type
	MOVQ         (AX), R8               // Synapses
	MOVQ         24(AX), R9             // Index
	MOVQ         48(AX), R10            // Stride
	MOVQ         sources_base+16(FP), SI
	MOVQ         sources_len+24(FP), R11
	LEAQ         -4(SI)(R11*4), R11     // the last source
	VPBROADCASTW turn+40(FP), Y0
	VPBROADCASTW mask+42(FP), Y1
	XORL         R12, R12               // n

row:
	MOVL  (SI), AX
	IMULQ R10, AX
	MOVL  (R9)(AX*4), BX
	MOVL  4(R9)(AX*4), CX
	SUBQ  BX, CX              // its length
	CMPQ  CX, $const_maxRowLength
	JA    done
	LEAQ  (R8)(BX*2), BX
	LEAQ  (DI)(R12*2), DX
	XORL  AX, AX

	// Copying too much is cheaper than a branch that depends on the length of a short row.
copy:
	COPY_16(0)
	COPY_16(32)
	COPY_16(64)
	COPY_16(96)
	ADDQ $const_RowPadding, AX
	CMPQ AX, CX
	JB   copy
	ADDQ CX, R12
	ADDQ $4, SI
	CMPQ SI, R11
	JA   done
	CMPQ R12, $const_gatherTarget
	JB   row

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

// func incrementAVX2(c *SpikeDelivery, low []uint8, positions []uint16) (wrapped int)
TEXT ·incrementAVX2(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), R8
	MOVQ SpikeDelivery_spansBegun(R8), R9
	MOVQ (SpikeDelivery_current+span_from)(R8), R11
	MOVQ (SpikeDelivery_current+span_to)(R8), R12
	MOVQ SpikeDelivery_spanCount(R8), R10
	MOVQ low_base+8(FP), DI
	MOVQ positions_base+32(FP), SI
	MOVQ positions_len+40(FP), CX
	XORL AX, AX
	MOVQ CX, BX
	SUBQ $const_perFetch, BX
	JLT  rest
	PCALIGN $64

round:
	CMPQ R11, R12
	JB   fetch
	CMPQ R9, R10
	JAE  fetched
	LEAQ (R9)(R9*1), DX
	MOVQ (SpikeDelivery_spans+span_from)(R8)(DX*8), R11
	MOVQ (SpikeDelivery_spans+span_to)(R8)(DX*8), R12
	INCQ R9

fetch:
	PREFETCHT1 (R11)
	ADDQ       $const_cacheLine, R11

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
	MOVQ R9, SpikeDelivery_spansBegun(R8)
	MOVQ R11, (SpikeDelivery_current+span_from)(R8)
	MOVQ R12, (SpikeDelivery_current+span_to)(R8)
	MOVQ AX, wrapped+56(FP)
	RET
