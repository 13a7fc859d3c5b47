//go:build !purego

#include "textflag.h"

#define ADD_BYTES(at) \
	VMOVDQU at(DI), Y0     \
	VPADDB  at(SI), Y0, Y0 \
	VMOVDQU Y0, at(DI)

// func addBytesAVX2(sums, counts *ByteRow)
TEXT ·addBytesAVX2(SB), NOSPLIT, $0-16
	MOVQ sums+0(FP), DI
	MOVQ counts+8(FP), SI
	PREFETCHT0 2048(SI)
	PREFETCHT0 2112(SI)
	PREFETCHT0 2175(SI)
	ADD_BYTES(0)
	ADD_BYTES(32)
	ADD_BYTES(64)
	ADD_BYTES(96)
	VZEROUPPER
	RET

// func prefetchAVX2(at *uint8)
TEXT ·prefetchAVX2(SB), NOSPLIT, $0-8
	MOVQ       at+0(FP), AX
	PREFETCHT0 (AX)
	RET
