package figure

import (
	"encoding/base64"
	"image/png"
	"math"
	"regexp"
	"strings"
	"testing"
)

func TestAPictureAveragesItsCellsAndKeepsItsRowsInOrder(t *testing.T) {
	nan := math.NaN()
	heat := &Heat{X: []float64{1, 2, 3, 4}, Y: []float64{1, 2}, Z: [][]float64{{0, 0, nan, nan}, {0, 1, 1, nan}}, Pixels: 2}
	for falling, firstRow := range map[bool]int{true: 0, false: 1} {
		f := Figure{Panels: []Panel{{Y: Axis{Falling: falling}, Heat: heat}}}
		encoded := regexp.MustCompile(`base64,([^"]+)`).FindSubmatch(f.SVG())[1]
		picture, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(string(encoded))))
		if err != nil {
			t.Fatal(err)
		}
		for at, want := range map[[2]int]string{
			{0, firstRow}: Hex(shade(0)), {1, firstRow}: Hex(blankColor), {0, 1 - firstRow}: Hex(shade(32.0 / 63)), {1, 1 - firstRow}: Hex(shade(1)),
		} {
			r, g, b, _ := picture.At(at[0], at[1]).RGBA()
			if got := Hex(rgb(r>>8<<16 | g>>8<<8 | b>>8)); got != want {
				t.Errorf("falling %v: pixel %v is %s, and should be %s", falling, at, got, want)
			}
		}
	}
}
