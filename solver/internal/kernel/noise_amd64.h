// The generator of noise.go, for the kernels that draw from it.

#define ROTATE(x, by, tmp) \
	VPSRLD $(32-by), x, tmp \
	VPSLLD $by, x, x        \
	VPOR   tmp, x, x

#define LOAD_STATE(n) \
	VMOVDQU (n), Y0   \
	VMOVDQU 32(n), Y1 \
	VMOVDQU 64(n), Y2 \
	VMOVDQU 96(n), Y3

#define STORE_STATE(n) \
	VMOVDQU Y0, (n)   \
	VMOVDQU Y1, 32(n) \
	VMOVDQU Y2, 64(n) \
	VMOVDQU Y3, 96(n)

// NEXT is Noise.next, with the state in Y0 to Y3.
#define NEXT(out, tmp) \
	VPADDD Y3, Y0, out  \
	ROTATE(out, 7, tmp) \
	VPADDD Y0, out, out \
	VPSLLD $9, Y1, tmp  \
	VPXOR  Y0, Y2, Y2   \
	VPXOR  Y1, Y3, Y3   \
	VPXOR  Y2, Y1, Y1   \
	VPXOR  Y3, Y0, Y0   \
	VPXOR  tmp, Y2, Y2  \
	ROTATE(Y3, 11, tmp)
