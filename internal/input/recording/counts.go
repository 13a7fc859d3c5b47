package recording

// pageSize is small enough for thousands of short trials.
const (
	pageBits = 10
	pageSize = 1 << pageBits
)

// counts holds the spikes in each bin. It takes memory only for the stretches that have any.
type counts struct {
	pages  map[int64]*[pageSize]uint32
	page   *[pageSize]uint32 // the one used last
	pageAt int64
}

// add counts a spike, and reports whether that took a new page.
func (c *counts) add(bin int64) (grew bool) {
	if at := bin >> pageBits; at != c.pageAt || c.page == nil {
		if c.pages == nil {
			c.pages = map[int64]*[pageSize]uint32{}
		}
		if grew = c.pages[at] == nil; grew {
			c.pages[at] = new([pageSize]uint32)
		}
		c.page, c.pageAt = c.pages[at], at
	}
	c.page[bin&(pageSize-1)]++
	return grew
}

// addTo adds the counts to a trace that begins at the given bin.
func (c *counts) addTo(trace []float32, first int64) {
	end := first + int64(len(trace))
	for at := first >> pageBits; at<<pageBits < end; at++ {
		if page := c.pages[at]; page != nil {
			for bin := max(at<<pageBits, first); bin < min((at+1)<<pageBits, end); bin++ {
				trace[bin-first] += float32(page[bin&(pageSize-1)])
			}
		}
	}
}

// counts returns the spikes in each bin of a stretch.
func (t *tally) counts(s stretch) []float32 {
	trace := make([]float32, s.length())
	for group := range t.groups {
		t.addGroup(trace, group, s)
	}
	return trace
}

// addGroup adds the spikes of one group of neurons to the trace of a stretch.
func (t *tally) addGroup(trace []float32, group int, s stretch) []float32 {
	if s.trial < len(t.trials) {
		t.trials[s.trial][group].addTo(trace, s.first)
	}
	return trace
}
