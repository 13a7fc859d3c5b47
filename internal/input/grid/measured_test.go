package grid_test

import (
	"bytes"
	"maps"
	"reflect"
	"testing"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/mat"

	"github.com/mesosweep/mesosweep/internal/store"
)

const threeRegions = "regions: [A, B, C]\npopulations: [E]\nclosure: white\n"

func TestAMeasuredFCAsPeopleSaveIt(t *testing.T) {
	var array bytes.Buffer
	if err := npyio.Write(&array, mat.NewDense(3, 3, []float64{1, 0.5, -0.25, 0.5, 1, 0.75, -0.25, 0.75, 1})); err != nil {
		t.Fatal(err)
	}
	want := [][]float64{{1, 0.5, -0.25}, {0.5, 1, 0.75}, {-0.25, 0.75, 1}}
	for name, content := range map[string]string{
		"named.csv":    ",A,B,C\nA,1,0.5,-0.25\nB,0.5,1,0.75\nC,-0.25,0.75,1\n",
		"shuffled.csv": "from \\ to,C,A,B\nb,0.75,0.5,0\nc,0,-0.25,0.75\na,-0.25,0,0.5\n",
		"excel.csv":    "\ufeffA;B;C\r\n1;0,5;-0,25\r\n0,5;1;0,75\r\n-0,25;0,75;1\r\n",
		"pandas.csv":   ",0,1,2\n0,,0.5,-0.25\n1,0.5,,0.75\n2,-0.25,0.75,\n",
		"plain.txt":    "nan 5e-1 -2.5e-1\n5e-1 nan 7.5e-1\n-2.5e-1 7.5e-1 nan\n",
		"fisher.txt":   "inf 0.5 -0.25\n0.5 18.7 0.75\n-0.25 0.75 inf\n",
		"upper.csv":    "0,0.5,-0.25\n0,0,0.75\n0,0,0\n",
		"lower.csv":    ",A,B,C\nA,1,,\nB,0.5,1,\nC,-0.25,0.75,1\n",
		"saved, 1.npy": array.String(),
	} {
		inFolder(t, "study/net.yaml", threeRegions+"fc: "+name, "study/"+name, content)
		if c, _, err := tryCampaign("--config study/net.yaml"); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := c.Points[0].Recipe.MeasuredFC; !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %v", name, got)
		}
	}
}

func TestABadMeasuredFC(t *testing.T) {
	for content, words := range map[string][]string{
		"1,0.5\n0.5,1\n":         {"2 rows", "3"},
		"1,0.5,0.2\n0.5,1,0.1\n": {"2 rows and 3 columns"},
		"0.1\n0.2\n0.3\n":        {"3 rows and 1 column"},
		",A,B,X\nA,1,0.5,0.2\nB,0.5,1,0.1\nX,0.2,0.1,1\n":                    {"no row for C"},
		",A,B,C,D\nA,1,0.5,0.2,0\nB,0.5,1,0.1,0\nC,0.2,0.1,1,0\nD,0,0,0,1\n": {`none named "D"`},
		"1,0.5,1.2\n0.5,1,0.1\n1.2,0.1,1\n":                                  {"1.2 for A and C", "-1 to 1"},
		"1,0.5,0.2\n0.4,1,0.1\n0.2,0.1,1\n":                                  {"not symmetric", "0.4", "0.5"},
		"1,0.5,0.2\n0,1,0.1\n0.2,0.1,1\n":                                    {"not symmetric"},
		"1,0.5,nan\n0.5,1,0.1\nnan,0.1,1\n":                                  {"no number for A and C"},
		"1,0,0\n0,1,0\n0,0,1\n":                                              {"every pair"},
		"source,signal,region,with,correlation\nsfp,bold,A,B,0.5\nsfp,bold,A,C,0.2\nsfp,bold,B,C,0.1\n": {"matrix"},
	} {
		inFolder(t, "net.yaml", threeRegions, "fc.csv", content)
		refused(t, "--config net.yaml --fc fc.csv", append(words, "fc.csv")...)
	}
	refused(t, "--config net.yaml --fc lost.csv", "lost.csv")
	refused(t, "--fc fc.csv", "at least 3 regions")
	warned(t, "--tr 1", "without regions")
}

func TestTheSettingsOfBoldChangeTheResultAndNoRun(t *testing.T) {
	inFolder(t, "net.yaml", threeRegions, "a.csv", "0,0.5,0.2\n0,0,0.1\n0,0,0\n", "b.csv", "0,0.5,0.2\n0,0,0.3\n0,0,0\n")
	entry := func(args string) store.Entry { return store.NewEntry(campaign(t, "--config net.yaml "+args).Points[0]) }
	plain := entry("")
	if spelt := entry("--tr 2000ms --bold-gain 0.020"); spelt.Key != plain.Key {
		t.Error("the defaults give another key when they are spelt out")
	}
	seen := map[string]bool{plain.Key: true}
	for _, args := range []string{"--tr 0.72", "--bold-gain 0.01", "--fc a.csv", "--fc b.csv"} {
		if e := entry(args); seen[e.Key] || !maps.Equal(e.Runs, plain.Runs) {
			t.Errorf("%s gives a known result, or other runs", args)
		} else {
			seen[e.Key] = true
		}
	}
}
