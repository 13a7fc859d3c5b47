package warning

// Warnings about the self-consistent closure.
const (
	ClosureFailed Code = "closure-failed" // the self-consistent closure was asked for, and the white one was used
)
