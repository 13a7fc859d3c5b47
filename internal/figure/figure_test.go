package figure

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/plot/vg"
)

func sample() Figure {
	curve := Series{Name: "SFP", Color: Vermilion}
	for i := 1; i <= 200; i++ {
		x := float64(i)
		curve.AddRange(x, 1/x, 0.8/x, 1.2/x)
	}
	return Figure{Title: "<a>", Panels: []Panel{
		{Title: "</text>\x00😀", X: Axis{Label: "Frequency", Unit: "Hz", Log: true}, Y: Axis{Label: "P N/ν₀", Log: true}, Series: []Series{curve},
			Links: []Link{{X: 2, Y: 0.5, Anchor: `"><b`, Hint: "</title>"}}},
		{Title: "Map", Y: Axis{Words: []string{"=1+1", "white"}}, Heat: &Heat{
			X: []float64{1, 2, 3}, Y: []float64{0, 1}, Z: [][]float64{{1, 2, 3}, {4, math.NaN(), 6}},
			Scale: Axis{Label: "Rate", Unit: "Hz"}, Boundary: "edge", Level: [][]float64{{-3, -1, 3}, {-3, -1, 3}},
		}},
	}}
}

// texts returns what an SVG says, and fails unless it is well formed.
func texts(t *testing.T, svg []byte) (all []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			all = append(all, string(text))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	f := sample()
	for _, svg := range [][]byte{f.SVG(), []byte(strings.Join(f.InlineSVG(), ""))} {
		said := texts(t, svg)
		for _, want := range []string{"(a) </text> 😀", "Frequency (Hz)", "Rate (Hz)", "=1+1", "edge", "100"} {
			if !slices.Contains(said, want) {
				t.Errorf("%q is missing from %q", want, said)
			}
		}
	}
}

func TestCSVHasEveryNumber(t *testing.T) {
	rows, err := csv.NewReader(bytes.NewReader(sample().CSV())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for row, want := range map[int]string{2: "2,0.5,0.4,0.6,", 201: "1,'=1+1,,,1", 205: "2,white,,,", 207: "2.25,-0.5,,,"} {
		if got := strings.Join(rows[row][4:], ","); got != want {
			t.Errorf("row %d is %s, want %s", row, got, want)
		}
	}
}

func TestSameBytesFromAnyGoroutine(t *testing.T) {
	var drawn [4][]byte
	var group sync.WaitGroup
	f := sample()
	for i := range drawn {
		group.Go(func() {
			pdf, err := f.PDF()
			if err != nil || !bytes.HasPrefix(pdf, []byte("%PDF")) || len(pdf) > 40_000 {
				t.Errorf("a PDF of %d bytes: %v", len(pdf), err)
			}
			drawn[i] = slices.Concat(pdf, f.SVG(), f.CSV())
		})
	}
	group.Wait()
	for _, other := range drawn[1:] {
		if !bytes.Equal(drawn[0], other) {
			t.Error("two drawings differ")
		}
	}
}

func TestTypefaceHasTheSignsInUse(t *testing.T) {
	face := typesetter().Fonts.Lookup(typeface, 10)
	for _, r := range "⁻⁰¹²³⁴⁵⁶⁷⁸⁹₀νημσπ×−–…±→∞" {
		if glyph, _ := face.Face.GlyphIndex(nil, r); glyph == 0 && missingSuperscripts[r] == "" {
			t.Errorf("no glyph for %c", r)
		}
	}
}

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 0.1 + 0.2: "0.3", -12: "−12", 1e5: "10⁵", 2.5e-7: "2.5×10⁻⁷", 12345: "12300", 999.9: "1000"} {
		if got := Number(v, 3); got != want {
			t.Errorf("Number(%g) = %s, want %s", v, got, want)
		}
	}
}

func TestValuesLandWhereTheAxisSays(t *testing.T) {
	p := Panel{X: Axis{Log: true, Min: 1, Max: 100}, Y: Axis{Min: -1, Max: 3}}
	f := newFrame(newSVG(vg.Point{}, "", ""), p, slot{span: 1})
	got := f.runs([]float64{10, 0, 100}, []float64{1, 1, 3})
	if len(got) != 2 || got[0][0] != f.Center() || got[1][0] != f.Max {
		t.Errorf("points at %v in %v", got, f.Rectangle)
	}
}

func TestContourOfAPlaneIsItsZeroLine(t *testing.T) {
	h := Heat{X: []float64{1, 10, 100, 1000}, Y: []float64{0, 1, 2.5, 3}, Boundary: "zero"}
	for _, y := range h.Y {
		h.Level = append(h.Level, []float64{y - 2.7, y - 1.7, y - 0.7, y + 0.3})
	}
	inside := 0
	for _, end := range h.contour(Axis{Log: true}, Axis{}) {
		if x, y := end[0], end[1]; x >= 0 && y >= 0 {
			if inside++; math.Abs(x+y-2.7) > 1e-12 {
				t.Errorf("(%g, %g) is off the line", x, y)
			}
		}
	}
	if inside < 8 {
		t.Errorf("only %d ends", inside)
	}
}

func TestLeadPanelOverlapsNoOther(t *testing.T) {
	slots, size := Figure{Lead: true, Panels: make([]Panel, 7)}.layout()
	var places [][2]int
	for _, s := range slots {
		places = append(places, [2]int{s.column, s.row})
	}
	if want := [][2]int{{0, 0}, {2, 0}, {3, 0}, {2, 1}, {3, 1}, {0, 2}, {1, 2}}; !slices.Equal(places, want) || size.Y != 3*slots[1].size().Y {
		t.Errorf("panels at %v in %v", places, size)
	}
}

func TestAnyNumbersGiveAWellFormedFigure(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	odd := []float64{0, 0, 1, 1 + 1e-15, -1, 20, 20.001, 1e-45, 5e-324, 3e38, math.MaxFloat64, -math.MaxFloat64, math.NaN(), math.Inf(1), math.Inf(-1)}
	numbers := func(count int) (values []float64) {
		for range count {
			values = append(values, odd[random.IntN(len(odd))])
		}
		return values
	}
	axis := func() Axis { return Axis{Log: random.IntN(2) == 0, Zero: random.IntN(2) == 0} }
	for range 2000 {
		n := random.IntN(4)
		s := Series{Style: Style(random.IntN(int(Specks) + 1)), Color: Blue, X: numbers(n), Y: numbers(n), Low: numbers(n), High: numbers(n)}
		p := Panel{X: axis(), Y: axis(), Series: []Series{s}, Rules: []Rule{{At: numbers(1)[0], Horizontal: n%2 == 0}}}
		if n == 0 {
			p.Heat = &Heat{X: []float64{1, 2}, Y: []float64{3}, Z: [][]float64{numbers(2)}, Scale: axis(), Boundary: "b", Level: [][]float64{numbers(2)}}
		}
		f := Figure{Panels: []Panel{p}}
		svg := f.SVG()
		texts(t, svg)
		for _, bad := range []string{"NaN", "Inf", "9223372036854"} {
			if bytes.Contains(svg, []byte(bad)) || bytes.Contains(f.CSV(), []byte(bad)) {
				t.Fatalf("%s in the figure of %+v, %+v", bad, p, p.Heat)
			}
		}
	}
}
