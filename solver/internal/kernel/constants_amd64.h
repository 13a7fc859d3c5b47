// The rows of the table in kernel_amd64.go.
#define INT_1         ·constants+0(SB)
#define INT_31        ·constants+32(SB)
#define SQRT_HALF     ·constants+64(SB)
#define SIGN          ·constants+96(SB)
#define ONE           ·constants+128(SB)
#define FOUR          ·constants+160(SB)
#define FOUR_THIRDS   ·constants+192(SB)
#define FOUR_FIFTHS   ·constants+224(SB)
#define FOUR_SEVENTHS ·constants+256(SB)
#define TWO_LN2       ·constants+288(SB)
#define EIGHTH_TURN   ·constants+320(SB)
#define SIN_3         ·constants+352(SB)
#define SIN_5         ·constants+384(SB)
#define SIN_7         ·constants+416(SB)
#define HALF          ·constants+448(SB)
#define LAST_PIECE    ·constants+480(SB)
#define OFF_TABLE     ·constants+512(SB)
#define SIX           ·constants+544(SB)
#define DENORMAL_GUARD ·constants+576(SB)
#define NIBBLE_ONES   ·constants+608(SB)
#define LOW_NIBBLES   ·constants+640(SB)
#define PER_24_BITS   ·constants+672(SB)
#define SIXTH         ·constants+704(SB)
#define TWENTY_FOURTH ·constants+736(SB)
#define FIRST_LANES   ·constants+768(SB)
#define SECOND_LANES  ·constants+800(SB)

// UNTIL_DONE ends a loop over eight neurons at a time, and returns after the last.
#define UNTIL_DONE(loop) \
	ADDQ $8, AX \
	CMPQ AX, CX \
	JB   loop   \
	VZEROUPPER  \
	RET

// Predicates of VCMPPS.
#define LESS_OR_EQUAL $2
#define UNORDERED     $3
