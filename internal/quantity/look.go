package quantity

import (
	"image/color"
	"slices"

	"github.com/mesosweep/mesosweep/internal/figure"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Look is how a source is drawn, wherever that is.
type Look struct {
	Source, Title       string
	Color               color.NRGBA
	Line, Marks, Joined figure.Style
}

// Looks is in the order of drawing: the thing checked lies on top of its check.
var Looks = []Look{
	{sweep.Recording, "Recording", figure.Green, figure.Bold, figure.Rings, figure.JoinedRings},
	{model.SNN, "SNN", figure.Ink, figure.Bold, figure.Rings, figure.JoinedRings},
	{model.SFP, "SFP", figure.Vermilion, figure.Line, figure.Dots, figure.JoinedDots},
	{model.FP, "Noise-free FP", figure.Purple, figure.Line, figure.Dots, figure.JoinedDots},
	{sweep.Linear, "Linear theory", figure.Blue, figure.Dashed, figure.Dots, figure.Dashed},
	{sweep.LinearWhite, "Linear theory, white closure", figure.Sky, figure.Dashed, figure.Dots, figure.Dashed},
}

// Colors returns each source's colour, for figures that are drawn elsewhere.
func Colors() map[string]string {
	colors := map[string]string{}
	for _, l := range Looks {
		colors[l.Source] = figure.Hex(l.Color)
	}
	return colors
}

// Rank returns a source's place in the order of drawing.
func Rank(source string) int {
	return slices.IndexFunc(Looks, func(l Look) bool { return l.Source == source })
}

// LookOf returns the look of a source.
func LookOf(source string) Look {
	if i := Rank(source); i >= 0 {
		return Looks[i]
	}
	return Look{source, source, figure.Grey, figure.Line, figure.Dots, figure.JoinedDots}
}

// Series returns an empty series of the source.
func (l Look) Series(style figure.Style) figure.Series {
	return figure.Series{Name: l.Title, Color: l.Color, Style: style}
}
