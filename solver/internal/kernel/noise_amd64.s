//go:build !purego

#include "go_asm.h"
#include "textflag.h"
#include "constants_amd64.h"
#include "noise_amd64.h"

// Operands are in Go's order: VSUBPS b, a, c is c = a − b.

// SERIES is sum = ((q·c3 + c2)·q + c1)·q + c0.
#define SERIES(sum, q, c3, c2, c1, c0) \
	VMULPS c3, q, sum   \
	VADDPS c2, sum, sum \
	VMULPS q, sum, sum  \
	VADDPS c1, sum, sum \
	VMULPS q, sum, sum  \
	VADDPS c0, sum, sum

// func normalsAVX2(n *Noise, dst []float32)
// Three passes over dst: their short chains of dependent operations overlap better than one long one.
TEXT ·normalsAVX2(SB), NOSPLIT, $0-32
	MOVQ    n+0(FP), AX
	MOVQ    dst_base+8(FP), SI
	MOVQ    dst_len+16(FP), DX
	ANDQ    $-16, DX
	JZ      done
	LEAQ    (SI)(DX*4), DX
	LOAD_STATE(AX)
	VMOVDQU ONE, Y15
	VMOVDQU INT_31, Y14
	MOVQ    SI, DI

draw:
	NEXT(Y4, Y5)
	VPSRLD    $1, Y4, Y4
	VPOR      INT_1, Y4, Y4
	VCVTDQ2PS Y4, Y4
	VMOVDQU   Y4, (DI)      // u
	NEXT(Y4, Y5)
	VMOVDQU   Y4, 32(DI)
	ADDQ      $64, DI
	CMPQ      DI, DX
	JB        draw
	STORE_STATE(AX)
	MOVQ      SI, DI

radius:
	VMOVDQU   (DI), Y4
	VPSUBD    SQRT_HALF, Y4, Y5
	VPSRAD    $23, Y5, Y5       // e
	VPSLLD    $23, Y5, Y6
	VPSUBD    Y6, Y4, Y4        // m
	VSUBPS    Y15, Y4, Y6
	VADDPS    Y15, Y4, Y4
	VDIVPS    Y4, Y6, Y4        // s
	VMULPS    Y4, Y4, Y6
	SERIES(Y7, Y6, FOUR_SEVENTHS, FOUR_FIFTHS, FOUR_THIRDS, FOUR)
	VMULPS    Y4, Y7, Y7
	VPSUBD    Y5, Y14, Y5
	VCVTDQ2PS Y5, Y5
	VMULPS    TWO_LN2, Y5, Y5
	VSUBPS    Y7, Y5, Y5
	VSQRTPS   Y5, Y5
	VMOVUPS   Y5, (DI)
	ADDQ      $64, DI
	CMPQ      DI, DX
	JB        radius
	MOVQ      SI, DI

direction:
	VMOVDQU   32(DI), Y4
	VPSLLD    $1, Y4, Y5
	VCVTDQ2PS Y5, Y5
	VMULPS    EIGHTH_TURN, Y5, Y5 // angle
	VMULPS    Y5, Y5, Y6
	SERIES(Y7, Y6, SIN_7, SIN_5, SIN_3, Y15)
	VMULPS    Y5, Y7, Y7          // s
	VMULPS    Y7, Y7, Y5          // sinSquared
	VSUBPS    Y5, Y15, Y6         // cosSquared
	VSUBPS    Y5, Y6, Y5
	VPAND     SIGN, Y4, Y4
	VPXOR     Y4, Y5, Y5          // cos
	VSQRTPS   Y6, Y6
	VADDPS    Y7, Y7, Y7
	VMULPS    Y6, Y7, Y7          // sin
	VMULPS    (DI), Y5, Y5
	VMULPS    (DI), Y7, Y7
	VMOVUPS   Y5, (DI)
	VMOVUPS   Y7, 32(DI)
	ADDQ      $64, DI
	CMPQ      DI, DX
	JB        direction
	VZEROUPPER

done:
	RET

// DESCEND takes the nodes in node one level down the tree. A comparison gives −1 where it holds.
#define DESCEND(level, random, node) \
	VPERMD   level, node, Y8 \
	VPCMPGTD Y8, random, Y8  \
	VPADDD   node, node, node \
	VPSUBD   Y8, node, node

// SEARCH sets node to the number of the tree's thresholds that each random number exceeds.
#define SEARCH(random, node) \
	VPCMPGTD Y10, random, node \
	VPSRLD   $31, node, node   \
	DESCEND(Y11, random, node) \
	DESCEND(Y12, random, node) \
	DESCEND(Y13, random, node)

// func poissonAVX2(n *Noise, counts []uint32, p *Poisson)
TEXT ·poissonAVX2(SB), NOSPLIT, $0-40
	MOVQ         n+0(FP), AX
	MOVQ         counts_base+8(FP), DI
	MOVQ         counts_len+16(FP), DX
	MOVQ         p+32(FP), BX
	MOVQ         Poisson_thresholds(BX), SI
	VPBROADCASTD Poisson_tree(BX), Y10
	VMOVDQU      (Poisson_tree+32)(BX), Y11
	VMOVDQU      (Poisson_tree+64)(BX), Y12
	VMOVDQU      (Poisson_tree+96)(BX), Y13
	VPBROADCASTD (Poisson_tree+124)(BX), Y14 // the tree's highest threshold
	VPBROADCASTD Poisson_minCount(BX), Y15
	LOAD_STATE(AX)
	PCALIGN      $32

batch:
	NEXT(Y4, Y6)
	NEXT(Y5, Y6)
	SEARCH(Y4, Y6)
	SEARCH(Y5, Y7)
	VPMAXSD   Y4, Y5, Y8
	VPCMPGTD  Y14, Y8, Y8
	VMOVMSKPS Y8, CX
	TESTL     CX, CX
	JNZ       beyond

store:
	VPADDD  Y15, Y6, Y6
	VPADDD  Y15, Y7, Y7
	VMOVDQU Y6, (DI)
	VMOVDQU Y7, 32(DI)
	ADDQ    $64, DI
	SUBQ    $16, DX
	JG      batch
	STORE_STATE(AX)
	VZEROUPPER
	RET

	// Compare with each threshold that the tree has no room for.
beyond:
	MOVQ (Poisson_thresholds+8)(BX), CX

threshold:
	CMPQ         CX, $const_treeSize
	JLE          store
	VPBROADCASTD -4(SI)(CX*4), Y8
	VPCMPGTD     Y8, Y4, Y9
	VPCMPGTD     Y8, Y5, Y8
	VPSUBD       Y9, Y6, Y6
	VPSUBD       Y8, Y7, Y7
	DECQ         CX
	JMP          threshold
