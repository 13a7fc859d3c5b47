package analysis

import (
	"encoding/csv"
	"errors"
	"math"
	"math/cmplx"
	"os"
	"slices"
	"strconv"
	"testing"
)

// driveOf returns 30 s of a drive that is constant over stretches of a width. Both are in ms.
func driveOf(bin, width float64, stretch func(i float64) float64) []float64 {
	drive := make([]float64, int(math.Round(30_000/bin)))
	for i := range drive {
		drive[i] = stretch(math.Floor((float64(i) + 0.5) * bin / width))
	}
	return drive
}

// testdata/balloon.py made the table, and gives its method.
func TestBalloonAgreesWithSciPy(t *testing.T) {
	file, err := os.Open("testdata/balloon.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	cases := []struct {
		start, width float64
		stretch      func(float64) float64
	}{
		{0.1, 25, func(i float64) float64 { return 0.1 + 0.3*math.Sin(i*i) }}, // it is often negative, as the SFP's rate can be
		{0.1, 1000, func(i float64) float64 {
			if i >= 3 && i < 13 {
				return 2.5 // its undershoot takes the flow down to a third
			}
			return 0.1
		}},
		{0, 1000, func(float64) float64 { return 400 }},
	}
	for column, c := range cases {
		for _, bin := range []float64{0.5, c.width} {
			b := NewBalloon(bin, 0.72, c.start)
			for piece := range slices.Chunk(driveOf(bin, c.width, c.stretch), 777) {
				b.Write(piece)
			}
			got, err := b.Volumes()
			if err != nil || len(got) != len(rows)-1 {
				t.Fatalf("%s: %d volumes, and the error %v", rows[0][column], len(got), err)
			}
			var want []float64
			var worst float64
			for i, row := range rows[1:] {
				x, _ := strconv.ParseFloat(row[column], 64)
				want, worst = append(want, x), max(worst, math.Abs(got[i]-x))
			}
			// The signal is a few percent at most, so the error is set against its own swing.
			relative := worst / (slices.Max(want) - slices.Min(want))
			t.Logf("%s in bins of %g ms: off by %.2g, or %.2g of the swing", rows[0][column], bin, worst, relative)
			if !(relative < 1e-4) {
				t.Fail()
			}
		}
	}
}

func TestBalloonStaysAtItsSteadyState(t *testing.T) {
	b := NewBalloon(0.1, 2, 0.4)
	b.Write(driveOf(0.1, 1, func(float64) float64 { return 0.4 }))
	if got, _ := b.Volumes(); len(got) != 15 || slices.Max(got)-slices.Min(got) > 1e-14 {
		t.Errorf("the volumes are %v", got)
	}
}

func TestBalloonStopsWithTheFlow(t *testing.T) {
	b := NewBalloon(1, 2, 4)
	b.Write(make([]float64, 30_000))
	if got, err := b.Volumes(); !errors.Is(err, ErrNoFlow) || len(got) != 2 {
		t.Errorf("the volumes are %v, and the error is %v", got, err)
	}
}

func TestBalloonTransferIsTheResponseToASmallSine(t *testing.T) {
	const bin, tr, amplitude, seconds, settled = 5, 0.25, 1e-4, 160, 60
	for _, steady := range []float64{0, 0.2, 3} {
		for _, freq := range []float64{0.01, 0.1, 0.5} {
			b := NewBalloon(bin, tr, steady)
			for i := range seconds * 1000 / bin {
				b.Write([]float64{steady + amplitude*math.Cos(2*math.Pi*freq*(float64(i)+0.5)*bin/1000)})
			}
			volumes, _ := b.Volumes()
			var got complex128
			for i := int(settled / tr); i < len(volumes); i++ {
				got += cmplx.Rect(2*volumes[i]*tr/(seconds-settled)/amplitude, -2*math.Pi*freq*float64(i+1)*tr)
			}
			if want := BalloonTransfer(steady)(freq); !(cmplx.Abs(got/want-1) < 1e-4) {
				t.Errorf("at a drive of %g and %g Hz the response is %v, and the transfer %v", steady, freq, got, want)
			}
		}
	}
}
