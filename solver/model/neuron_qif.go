package model

// QIF is the quadratic neuron: f(V) = V²/Delta.
const QIF Kind = "qif"

func init() {
	kinds[QIF] = dynamics{drift: func(n Neuron, v float64) float64 { return v * v / n.Delta }, uses: []string{"delta"}}
}
