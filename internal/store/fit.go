package store

import (
	"encoding/json"

	"github.com/mesosweep/mesosweep/internal/sweep"
)

// Fit returns the answer of a fit if this is its final round, and else nil.
func (c Header) Fit() (answer *sweep.Fit, err error) {
	if c.Study == nil || c.Study.Kind != sweep.FitStudy || !c.Study.Final {
		return nil, nil
	}
	err = json.Unmarshal(c.Study.State, &answer)
	return answer, err
}
