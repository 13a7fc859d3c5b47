package sweep

// Cost is what a piece of work is expected to take.
type Cost struct {
	CPU    float64 // s
	Memory int64   // bytes, at its peak
	Bytes  int64   // that it leaves on disk
	Files  int
}

// Add includes work that is done before or after.
func (c *Cost) Add(other Cost) {
	c.CPU += other.CPU
	c.Memory = max(c.Memory, other.Memory)
	c.Bytes += other.Bytes
	c.Files += other.Files
}

// Times returns the cost of doing the work so often in a row.
func (c Cost) Times(n float64) Cost {
	return Cost{CPU: n * c.CPU, Memory: c.Memory, Bytes: int64(n * float64(c.Bytes)), Files: int(n * float64(c.Files))}
}
