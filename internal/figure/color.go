package figure

import (
	"fmt"
	"image/color"
)

// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
var (
	Ink        = rgb(0x1c2128)
	Grey       = rgb(0x737b85)
	Vermilion  = rgb(0xd55e00)
	Blue       = rgb(0x0072b2)
	Green      = rgb(0x009e73)
	Orange     = rgb(0xe69f00)
	Purple     = rgb(0xcc79a7)
	Sky        = rgb(0x56b4e9)
	white      = rgb(0xffffff)
	gridColor  = withAlpha(Ink, 22)
	blankColor = rgb(0xf1f2f4)
)

var viridis = []uint32{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725}

// Ramp returns the i-th of count ordered colours, all dark enough for a line on white.
func Ramp(i, count int) color.NRGBA { return shade(0.05 + 0.75*float64(i)/float64(max(count-1, 1))) }

// shade returns viridis at a share from 0 to 1.
func shade(share float64) color.NRGBA {
	at := min(max(share, 0), 1) * float64(len(viridis)-1)
	i := min(int(at), len(viridis)-2)
	from, to := rgb(viridis[i]), rgb(viridis[i+1])
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (at-float64(i))*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// Hex returns a colour as in "#d55e00".
func Hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

func withAlpha(c color.NRGBA, alpha uint8) color.NRGBA {
	c.A = alpha
	return c
}
