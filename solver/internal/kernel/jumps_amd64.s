//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"
#include "noise_amd64.h"

// Operands are in Go's order: VSUBPS b, a, c is c = a − b. The 16 jumps have their times in Y4 and
// Y5, their sizes in Y6 and Y7, and their levels in Y8 and Y9. Y15 is zero.

// PREPARE turns random bits into times, lets the sizes grow, and sets the levels without any jumps.
#define PREPARE(time, size, level) \
	VPSRLD    $8, time, time                \
	VCVTDQ2PS time, time                    \
	VMULPS    PER_24_BITS, time, time       \
	VSUBPS    Y0, time, time                \
	VCMPPS    LESS_OR_EQUAL, time, Y15, Y10 \
	VANDPS    Y10, time, time               \
	VANDPS    Y10, size, size               \
	VMULPS    Y3, time, Y10                 \
	VMULPS    SIXTH, Y10, level             \
	VADDPS    HALF, level, level            \
	VMULPS    Y10, level, level             \
	VADDPS    Y14, level, level             \
	VMULPS    time, level, level            \
	VMULPS    Y3, level, Y10                \
	VADDPS    Y14, Y10, Y10                 \
	VMULPS    Y10, size, size               \
	VMULPS    Y2, level, level              \
	VADDPS    Y1, level, level

// ADD_JUMP adds the size in Y1 to the levels whose times are not before that in Y0.
#define ADD_JUMP(time, level) \
	VCMPPS LESS_OR_EQUAL, time, Y0, Y10 \
	VANDPS Y1, Y10, Y10                 \
	VADDPS Y10, level, level

// KEEP_CROSSINGS sets the times to 1 where the level is below the threshold.
#define KEEP_CROSSINGS(time, level) \
	VCMPPS    LESS_OR_EQUAL, level, Y15, Y10 \
	VBLENDVPS Y10, time, Y14, time

// func followJumpsAVX2(n *Noise, p *JumpPath, list []Jumps) (fires, sum float32)
TEXT ·followJumpsAVX2(SB), NOSPLIT, $128-48
	MOVQ n+0(FP), AX
	LOAD_STATE(AX)
	NEXT(Y4, Y6)
	NEXT(Y5, Y6)
	STORE_STATE(AX)

	// From the end of the list, each element gives its size to all the lanes up to its own.
	MOVQ    list_base+16(FP), SI
	MOVQ    list_len+24(FP), CX
	IMULQ   $Jumps__size, CX
	MOVQ    (Jumps_UpTo-Jumps__size)(SI)(CX*1), DX // the number of jumps
	VPXOR   Y15, Y15, Y15
	VPXOR   Y6, Y6, Y6
	VPXOR   Y7, Y7, Y7
	VMOVUPS ONE, Y14

size:
	SUBQ         $Jumps__size, CX
	VPBROADCASTD Jumps_UpTo(SI)(CX*1), Y0
	VCVTSD2SS    Jumps_Size(SI)(CX*1), X15, X1
	VBROADCASTSS X1, Y1
	VPCMPGTD     FIRST_LANES, Y0, Y2
	VPCMPGTD     SECOND_LANES, Y0, Y3
	VBLENDVPS    Y2, Y1, Y6, Y6
	VBLENDVPS    Y3, Y1, Y7, Y7
	JNZ          size

	MOVQ         p+8(FP), AX
	VBROADCASTSS JumpPath_From(AX), Y0
	VBROADCASTSS JumpPath_V(AX), Y1
	VBROADCASTSS JumpPath_Drift(AX), Y2
	VBROADCASTSS JumpPath_Leak(AX), Y3
	PREPARE(Y4, Y6, Y8)
	PREPARE(Y5, Y7, Y9)
	VMOVUPS      Y4, (SP)
	VMOVUPS      Y5, 32(SP)
	VMOVUPS      Y6, 64(SP)
	VMOVUPS      Y7, 96(SP)
	VPXOR        X2, X2, X2                // the sum
	TESTQ        DX, DX
	JZ           earliest

jump:
	VBROADCASTSS (SP)(CX*4), Y0
	VBROADCASTSS 64(SP)(CX*4), Y1
	VADDSS       X1, X2, X2
	ADD_JUMP(Y4, Y8)
	ADD_JUMP(Y5, Y9)
	INCQ         CX
	CMPQ         CX, DX
	JB           jump

earliest:
	KEEP_CROSSINGS(Y4, Y8)
	KEEP_CROSSINGS(Y5, Y9)
	VMINPS       Y5, Y4, Y4
	VEXTRACTF128 $1, Y4, X5
	VMINPS       X5, X4, X4
	VPERMILPS    $0x4e, X4, X5
	VMINPS       X5, X4, X4
	VPERMILPS    $0xb1, X4, X5
	VMINPS       X5, X4, X4
	VMOVSS       X4, fires+40(FP)
	VMOVSS       X2, sum+44(FP)
	VZEROUPPER
	RET
