// What the one-pass kernels share. The file that includes this names the vectors V0 to V15, and defines NEXT, which
// ends a loop, and MARK, which marks the potentials in V12 that are at or above 0.
//
// Operands are in Go's order: VSUBPS b, a, c is c = a − b. AX counts the neurons, up to CX.

// ACT is the first part of Channel.Step, for the arrivals in V12. It leaves what acts in out.
#define ACT(charge, ofCharge, ofArrivals, out) \
	VADDPS  V6, V12, V12         \
	VMOVUPS (charge)(AX*4), V13  \
	VMULPS  ofCharge, V13, out   \
	VADDPS  V12, V13, V13        \
	VMULPS  ofArrivals, V12, V12 \
	VADDPS  V12, out, out        \
	VSUBPS  out, V13, V13        \
	VMOVUPS V13, (charge)(AX*4)

// CHANNEL is AddCounts and then ACT.
#define CHANNEL(charge, counts, weight, ofCharge, ofArrivals, out) \
	VPMOVZXBD (counts)(AX*1), V12 \
	VCVTDQ2PS V12, V12            \
	VMULPS    weight, V12, V12    \
	ACT(charge, ofCharge, ofArrivals, out)

#define BOTH_CHANNELS \
	CHANNEL(R8, R10, V0, V1, V2, V14) \
	CHANNEL(R9, R11, V3, V4, V5, V15)

// RELAX is Relax for the potentials in V12 and the kick in V14.
#define RELAX(gain) \
	VMOVUPS   V12, Strip_Before(SI)(AX*4) \
	VMULPS    V9, V12, V13                \
	VSUBPS    V13, V8, V13                \
	VADDPS    V14, V13, V13               \
	VMULPS    gain, V13, V13              \
	VADDPS    V13, V12, V12               \
	VMOVUPS   V12, (DI)(AX*4)             \
	MARK

#define SECOND (Pair_Channels+Channel__size)
