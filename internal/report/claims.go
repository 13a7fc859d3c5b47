package report

import (
	"fmt"

	"github.com/mesosweep/mesosweep/internal/table"
)

// Claim is a statement that the campaign puts to the test.
type Claim struct{ Claim, Measured, Verdict, Note string }

// The verdicts on a claim.
const (
	Holds        = "holds"
	Differs      = "differs"
	Inconclusive = "inconclusive"
)

// claimTable returns the rows of claims.csv.
func claimTable(claims []Claim) table.Table {
	t := table.Table{Columns: []string{"claim", "measured", "verdict", "note"}}
	for _, c := range claims {
		t.Add(table.Word(c.Claim), table.Word(c.Measured), table.Word(c.Verdict), table.Word(c.Note))
	}
	return t
}

func claimsHeadline(claims []Claim) string {
	count := map[string]int{}
	for _, c := range claims {
		count[c.Verdict]++
	}
	if count[Holds] == len(claims) {
		return "Every claim held."
	}
	text := fmt.Sprintf("%d of %s held", count[Holds], plural(len(claims), "claim"))
	if count[Differs] > 0 {
		text += fmt.Sprintf("; on %d our result differs", count[Differs])
	}
	if count[Inconclusive] > 0 {
		text += fmt.Sprintf("; on %d the data cannot tell", count[Inconclusive])
	}
	return text + "."
}
