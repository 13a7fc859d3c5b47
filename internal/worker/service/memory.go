package service

// assumedMemory stands in when the system does not tell.
const assumedMemory = 4 << 30

// MemoryLimit returns the bytes that this process may use: the machine's memory, or less if a
// container or a batch scheduler sets a limit through control groups.
func MemoryLimit() int64 {
	if limit := systemMemory(); limit > 0 {
		return limit
	}
	return assumedMemory
}
