//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"

// ADD_BITS adds bits k and k + 4 of each byte of Y4 to the two halves of that byte of sum.
#define ADD_BITS(k, sum) \
	VPSRLW $k, Y4, Y5  \
	VPAND  Y14, Y5, Y5 \
	VPADDB Y5, sum, sum

// UNPACK adds the halves of sum's bytes to their counters.
#define UNPACK(k, sum) \
	VPAND   Y15, sum, Y4            \
	VPSRLW  $4, sum, Y5             \
	VPAND   Y15, Y5, Y5             \
	VPADDB  (32*k)(DI), Y4, Y4      \
	VPADDB  (32*k+128)(DI), Y5, Y5  \
	VMOVDQU Y4, (32*k)(DI)          \
	VMOVDQU Y5, (32*k+128)(DI)

// func countBitsAVX2(counters []uint8, d *DenseRows, sources []uint32)
TEXT ·countBitsAVX2(SB), NOSPLIT, $0-56
	MOVQ    counters_base+0(FP), DI
	MOVQ    counters_len+8(FP), DX
	MOVQ    d+24(FP), AX
	MOVQ    DenseRows_Bits(AX), R8
	MOVQ    DenseRows_Stride(AX), R9
	MOVQ    sources_base+32(FP), SI
	VMOVDQU NIBBLE_ONES, Y14
	VMOVDQU LOW_NIBBLES, Y15

chunk:
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	MOVQ  sources_len+40(FP), CX
	PCALIGN $32

source:
	MOVL       -4(SI)(CX*4), AX
	IMULQ      R9, AX
	VMOVDQU    (R8)(AX*1), Y4
	PREFETCHT0 256(R8)(AX*1) // the next block's row follows this one
	VPAND      Y14, Y4, Y5
	VPADDB     Y5, Y0, Y0
	ADD_BITS(1, Y1)
	ADD_BITS(2, Y2)
	ADD_BITS(3, Y3)
	DECQ       CX
	JNZ        source
	UNPACK(0, Y0)
	UNPACK(1, Y1)
	UNPACK(2, Y2)
	UNPACK(3, Y3)
	ADDQ       $const_chunkBytes, R8
	ADDQ       $const_DenseChunk, DI
	SUBQ       $const_DenseChunk, DX
	JG         chunk
	VZEROUPPER
	RET
