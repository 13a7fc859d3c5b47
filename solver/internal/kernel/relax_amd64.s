//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"
#include "relax_amd64.h"

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15
#define NEXT(loop) ADDQ $8, AX; CMPQ AX, CX; JB loop
#define MARK VPXOR Y13, Y13, Y13; VCMPPS LESS_OR_EQUAL, Y12, Y13, Y12; VMOVMSKPS Y12, DX; MOVB DX, (BX); INCQ BX

// func relaxPairAVX2(s *Strip, v []float32, p *Pair, charge0, charge1 *float32, counts0, counts1 *uint8, push float32)
TEXT ·relaxPairAVX2(SB), NOSPLIT, $0-76
#include "pair_amd64.h"

// func relaxSingleAVX2(s *Strip, v []float32, p *Single, charge, weights *float32, poisson *uint32)
TEXT ·relaxSingleAVX2(SB), NOSPLIT, $0-64
#include "single_amd64.h"
