package figure

import (
	"image/color"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// The one typeface has the widths of Arial and Helvetica, so an SVG need not carry it.
var typeface = font.Font{Typeface: "Liberation", Variant: "Sans"}

var typesetter = sync.OnceValue(func() text.Plain {
	face, err := opentype.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is compiled in
	}
	return text.Plain{Fonts: font.NewCache(font.Collection{{Font: typeface, Face: face}})}
})

// missingSuperscripts are the superscripts that the typeface lacks, and the signs that stand in for them.
var missingSuperscripts = map[rune]string{'⁻': "−", '⁰': "0", '⁹': "9"}

// measurable replaces those superscripts by one that is as wide.
func measurable(s string) string {
	return strings.Map(func(r rune) rune {
		if missingSuperscripts[r] != "" {
			return '²'
		}
		return r
	}, s)
}

func widthOf(style text.Style, s string) vg.Length { return style.Width(measurable(s)) }

func textStyle(size vg.Length, c color.NRGBA, x text.XAlignment) text.Style {
	return text.Style{Color: c, Font: font.From(typeface, size), XAlign: x, YAlign: text.YCenter, Handler: typesetter()}
}

// shorten returns one line of text that is no wider than the room.
func shorten(style text.Style, s string, room vg.Length) string {
	const longest = 200
	s = printable(s)
	letters := []rune(s)
	for keep := min(len(letters), longest); keep > 1 && widthOf(style, s) > room; {
		keep -= 1 + keep/20
		s = string(letters[:keep]) + "…"
	}
	return s
}

func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, s)
}
