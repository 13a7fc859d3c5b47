package warning

// ClosureFailed means that the self-consistent closure was asked for, and the white one was used.
const ClosureFailed Code = "closure-failed"
