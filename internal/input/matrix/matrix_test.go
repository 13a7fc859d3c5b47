package matrix

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mesosweep/mesosweep/internal/param"
)

var (
	regions = []string{"V2", "MT", "Area 7"}
	square  = []float64{0, 1.5, 2, 3, 0, 4.25, 5, 6, 0}
	column  = []float64{0.5, 2, -3}
)

func saved(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func over(t *testing.T, content string, regions []string) (Field, error) {
	t.Helper()
	table, err := Read(saved(t, "m.csv", content))
	if err != nil {
		return Field{}, err
	}
	return table.Over("m.csv", regions, "drive")
}

func npy(shape, fortran string, values ...float64) string {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': %s, 'shape': %s, }\n", fortran, shape)
	data, _ := binary.Append([]byte("\x93NUMPY\x01\x00"+string(rune(len(header)))+"\x00"+header), binary.LittleEndian, values)
	return string(data)
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, c := range []struct {
		want  []float64
		forms map[string]string
	}{{square, map[string]string{
		"named":             "to \\ from,V2,MT,Area 7\nV2,0,1.5,2\nMT,3,0,4.25\nArea 7,5,6,0\n",
		"another order":     ",MT,Area 7,V2\nArea 7,6,0,5\nv2,1.5,2,0\nMT,0,4.25,3\n",
		"sorted columns":    "Area 7,MT,region,V2\n2,1.5,V2,0\n4.25,0,MT,3\n0,6,Area 7,5\n",
		"more regions":      ",V2,X,MT,Area 7\nV2,0,9,1.5,2\nX,9,9,9,9\nMT,3,9,0,4.25\nArea 7,5,9,6,0\n",
		"German, titled":    "Subject five\r\n\r\n;V2;MT;Area 7;\r\nV2;0;1,5;2;\r\nMT;3;0;4,25;\r\nArea 7;5;6;0;\r\n",
		"header only":       "MT,V2,Area 7\n0,3,4.25\n1.5,0,2\n6,5,0\n",
		"commented header":  "# MT,V2,Area 7\n0 3 4.25\n1.5 0 2\n6 5 0\n",
		"row names only":    "MT,0,3,4.25\nV2,1.5,0,2\nArea 7,6,5,0\n",
		"index and names":   ",name,V2,MT,Area 7\n0,V2,0,1.5,2\n1,MT,3,0,4.25\n2,Area 7,5,6,0\n",
		"write.table":       "\"V2\" \"MT\" \"Area 7\"\n\"V2\" 0 1.5 2\n\"MT\" 3 0 4.25\n\"Area 7\" 5 6 0\n",
		"write.csv":         "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1.5,2\n\"2\",3,0,4.25\n\"3\",5,6,0\n",
		"write.csv, no row": "\"V1\",\"V2\",\"V3\"\n0,1.5,2\n3,0,4.25\n5,6,0\n",
		"savetxt":           "0.0e+00 1.5e+00 2.0e+00\n3.0e+00 0.0e+00 4.25e+00\n5.0e+00 6.0e+00 0.0e+00\n",
		"MATLAB":            "   0   1.5   2\n   3   0   4.25\n   5   6   0\n",
		"titled, unnamed":   "Weights of subject five\n0,1.5,2\n3,0,4.25\n5,6,0",
		"pandas":            ",0,1,2\n0,0,1.5,2\n1,3,0,4.25\n2,5,6,0\n",
		"pandas, no index":  "0,1,2\n0,1.5,2\n3,0,4.25\n5,6,0\n",
		"numbered from one": "roi,1,2,3\n1,0,1.5,2\n2,3,0,4.25\n3,5,6,0\n",
		"npy":               npy("(3, 3)", "False", square...),
		"transposed npy":    npy("(3, 3)", "True", 0, 3, 5, 1.5, 0, 6, 2, 4.25, 0),
	}}, {column, map[string]string{
		"bare":            "0.5\n2\n-3\n",
		"decimal commas":  "drive\n0,5\n2\n-3\n",
		"named":           "region,value\nArea 7,-3\nV2,0.5\nMT,2\n",
		"no header":       "Area 7,-3\nV2,0.5\nMT,2\n",
		"several":         "name\tlobe\tn\tdrive\nV2\toccipital\t10\t0.5\nMT\ttemporal\t20\t2\nArea 7\tparietal\t30\t-3\n",
		"pandas":          ",0\n0,0.5\n1,2\n2,-3\n",
		"named series":    ",0\nMT,2\nV2,0.5\nArea 7,-3\n",
		"an empty column": "region,,drive\nV2,,0.5\nMT,,2\nArea 7,,-3\n",
		"a row":           "0.5 2 -3\n",
		"a named row":     "MT,V2,Area 7\n2,0.5,-3\n",
		"npy":             npy("(3,)", "False", column...),
	}}} {
		for name, content := range c.forms {
			if f, err := over(t, content, regions); err != nil || !slices.Equal(f.Values, c.want) || f.IsMatrix != (len(c.want) == 9) {
				t.Errorf("%s: got %v, %v", name, f, err)
			}
		}
	}
}

func TestNumbersMayNameRegions(t *testing.T) {
	for _, corner := range []string{"", "id", "target", `to \ from`} {
		for _, names := range [][]string{{"17", "1002"}, {"V1", "46"}, {"2", "9/46d"}} {
			content := fmt.Sprintf("%s,%[3]s,%[2]s\n%[2]s,1,2\n%[3]s,3,4\n", corner, names[0], names[1])
			if f, err := over(t, content, names); err != nil || !slices.Equal(f.Values, []float64{2, 1, 4, 3}) {
				t.Errorf("%q: got %v, %v", content, f, err)
			}
		}
	}
}

func TestMissingCellsAndUnitsAreKept(t *testing.T) {
	f, err := over(t, ",1,nan\n1,,2\nNA,2,\n", regions)
	if err != nil || fmt.Sprint(f.Values) != fmt.Sprint([]float64{math.NaN(), 1, math.NaN(), 1, math.NaN(), 2, math.NaN(), 2, math.NaN()}) {
		t.Errorf("got %v, %v", f, err)
	}
	if f, err := over(t, "region,drive\nV2,\nMT,2\nArea 7,3\n", regions); fmt.Sprint(f.Values) != "[NaN 2 3]" {
		t.Errorf("got %v, %v", f, err)
	}
	for content, unit := range map[string]string{
		"drive (uS)\n1\n2\n3\n": "uS", "drive_mV\n1\n2\n3\n": "mv", "length (mm)\n1\n2\n3\n": "", "drive\npA\n1\n2\n3\n": "pa",
		"to \\ from (s),0,1,2\n0,1,1,1\n1,1,1,1\n2,1,1,1\n": "s",
	} {
		if f, err := over(t, content, regions); err != nil || f.Unit != unit {
			t.Errorf("%q: got %v, %v", content, f, err)
		}
	}
}

func expectRefusal(t *testing.T, err error, words string) {
	t.Helper()
	if _, isBadInput := errors.AsType[*param.Error](err); !isBadInput || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want bad input with %q", err, words)
	}
}

func TestTablesThatDoNotFitAreRefused(t *testing.T) {
	for words, content := range map[string]string{
		"no row for Area 7":    ",V2,MT\nV2,0,1\nMT,1,0\n",
		"network needs 3":      "0,1\n1,0\n",
		"2 rows and 3 columns": "0,1,2\n3,4,5.5\n",
		"transpose":            "from/to,V2,MT,Area 7\nV2,0,1,2\nMT,3,0,4\nArea 7,5,6,0\n",
		`"MT" twice`:           "MT,1\nMT,2\nV2,3\n",
		"line 2: the row ends": "0,1,2\n3,4\n5,6,7\n",
		`"4x" is not`:          "0,1,2\n3,4x,5\n5,6,7\n",
		`"1O" is not`:          "0,1,2\n1O,4,5\n5,6,7\n",
		"list of connections":  "source,target,weight\nV2,MT,1\nMT,V2,2\n",
		"none is named drive":  "region,a,b\nV2,1,2\nMT,1,2\nArea 7,1,2\n",
		"holds no numbers":     "V2\nMT\n",
		"too many regions":     strings.Repeat("1\n", 1e6),
		"the limit is 1000":    npy("(100000, 100000)", "False"),
		"ends before":          npy("(3, 3)", "False", 1),
		"a vector or a matrix": npy("(1, 1, 1)", "False", 1),
	} {
		_, err := over(t, content, regions)
		expectRefusal(t, err, words)
	}
}

func TestTablesNameTheirRegions(t *testing.T) {
	for content, want := range map[string]string{
		",A,B\nB,0,1\nA,1,0\n": "[B A]", "A B\n0 1\n1 0\n": "[A B]", "0 1\n1 0\n": "[R1 R2]", ",0,1\n0,0,1\n1,1,0\n": "[R1 R2]",
		"region\nleft V1\nright V1\n": "[left V1 right V1]", "A, B, C": "[A B C]", "Atlas\n\nlobe,name\nx,A\ny,B\n": "[A B]", "left A\nleft B": "[left A left B]",
		"A 1.5 2 3\nB 4 5.5 6\n": "[A B]",
	} {
		table, err := Read(saved(t, "m.txt", content))
		if err != nil {
			t.Errorf("%q: %v", content, err)
		} else if names, err := table.Regions("m.txt"); fmt.Sprint(names) != want {
			t.Errorf("%q: got %q, %v", content, names, err)
		}
	}
	cutShort := Table{Height: 1, Width: 2, Rows: []string{"A"}, Columns: []string{"A", "B"}}
	_, err := cutShort.Regions("m.txt")
	expectRefusal(t, err, "1 rows and 2 columns")
}

func archive(t *testing.T, namesAndContents ...string) string {
	t.Helper()
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for pair := range slices.Chunk(namesAndContents, 2) {
		member, _ := w.Create(pair[0])
		_, _ = member.Write([]byte(pair[1]))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return saved(t, "c.zip", data.String())
}

func TestConnectomeArchives(t *testing.T) {
	const centres = "rA1 -9.8 -47.0 -3.1\nlA1 -9.8 42.2 -0.1 None\n"
	packed, _ := base64.StdEncoding.DecodeString("QlpoOTFBWSZTWc4w4F4AAALYAAAQQABYACAAIYNBmguKEnF3JFOFCQzjDgXg") // bzip2 of "0 2\n3 0\n"
	weights, lengths, err := ReadConnectome(archive(t,
		"c/", "", "c/centres.txt", centres, "c/weights.txt.bz2", string(packed), "__MACOSX/c/._weights.txt.bz2", "x", "c/tract_lengths.txt", "0 40\n50 0\n"))
	if err != nil || fmt.Sprint(weights.Rows, weights.Values, lengths.Columns, lengths.Values) != "[rA1 lA1] [0 2 3 0] [rA1 lA1] [0 40 50 0]" {
		t.Errorf("got %v, %v, %v", weights, lengths, err)
	}
	for words, path := range map[string]string{
		"no weights.txt":      archive(t, "centres.txt", centres),
		"name 2 regions":      archive(t, "centres.txt", centres, "weights.txt", "0 1 1\n1 0 1\n1 1 0\n"),
		"keep one":            archive(t, "a/weights.txt", "1", "b/weights.txt", "1"),
		"the limit is 32 MiB": archive(t, "weights.txt", strings.Repeat("0", param.MaxMatrixBytes+1)),
		"zip archive":         saved(t, "c.zip", "0 1\n1 0\n"),
	} {
		_, _, err := ReadConnectome(path)
		expectRefusal(t, err, words)
	}
}

func FuzzTables(f *testing.F) {
	for _, text := range []string{",A,B\nA,0,1\nB,1.5,0\n", "0 1\n1 0\n", "region;x\nA;1,5\nB;\n", "id,1,2\n1,0,1\n2,1,0\n", "A\nB\n"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := parseText("m.csv", data)
		if err != nil {
			return
		}
		if len(table.Values) != table.Height*table.Width {
			t.Fatalf("%+v", table)
		}
		names, _ := table.Regions("m.csv")
		for _, regions := range [][]string{names, {"A", "B"}} {
			field, err := table.Over("m.csv", regions, "x")
			if n := len(regions); err == nil && len(field.Values) != n && len(field.Values) != n*n {
				t.Fatalf("%+v over %q", field, regions)
			}
		}
	})
}
