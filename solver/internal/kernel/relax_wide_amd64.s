//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"
#include "relax_amd64.h"

// These kernels wait on long chains of operations, of which wider vectors need half as many.

#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15
#define NEXT(loop) ADDQ $16, AX; CMPQ AX, CX; JB loop
#define MARK VPXORD Z13, Z13, Z13; VCMPPS LESS_OR_EQUAL, Z12, Z13, K1; KMOVW K1, (BX); ADDQ $2, BX

// func relaxPairAVX512(s *Strip, v []float32, p *Pair, charge0, charge1 *float32, counts0, counts1 *uint8, push float32)
TEXT ·relaxPairAVX512(SB), NOSPLIT, $0-76
#include "pair_amd64.h"

// func relaxSingleAVX512(s *Strip, v []float32, p *Single, charge, weights *float32, poisson *uint32)
TEXT ·relaxSingleAVX512(SB), NOSPLIT, $0-64
#include "single_amd64.h"
