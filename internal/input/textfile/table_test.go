package textfile

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/mesosweep/mesosweep/internal/param"
)

// read returns the columns "time" and "rate" of a table, or the first two if it has no header.
func read(text string) (unit string, numbers []float64, err error) {
	f := &File{Reader: bufio.NewReader(strings.NewReader(text)), Path: "a.csv"}
	t, err := f.Table(func(name string) bool {
		key, _ := SplitUnit(name)
		return key == "time" || key == "rate"
	})
	if err != nil {
		return "", nil, err
	}
	var columns []int
	for i, key := range []string{"time", "rate"} {
		if at := slices.IndexFunc(t.Columns, func(c Column) bool { return c.Key == key }); at >= 0 {
			columns, unit = append(columns, at), unit+t.Columns[at].Unit
		} else if !t.HasHeader && i < len(t.Columns) {
			columns = append(columns, i)
		}
	}
	for t.Next() {
		for _, at := range columns {
			x, err := t.Number(at, &param.Spec{Name: "value", Max: 1e9})
			if err != nil {
				return "", nil, err
			}
			numbers = append(numbers, x)
		}
	}
	return unit, numbers, t.Err()
}

func encode(e encoding.Encoding, text string) string {
	encoded, _ := e.NewEncoder().String(text)
	return encoded
}

const clean = "time_ms,rate\n0.5,-20\n1234.5,3\n"

var (
	unmarkedUTF16 = encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)
	markedUTF32   = encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)
)

var savedForms = map[string]string{
	"clean":             clean,
	"byte-order mark":   "\ufeff" + clean,
	"CRLF":              strings.ReplaceAll(clean, "\n", "\r\n"),
	"CR":                strings.ReplaceAll(clean, "\n", "\r"),
	"UTF-16":            encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
	"Windows-1252":      "Mesur\xe9\ntime_ms,rate\n0.5,\xa0-20\n1234.5,3",
	"semicolons":        "sep=;\nTime [ms];Rate;\n0,5;−20;\n;;\n1.234,5;3;\n",
	"tabs":              "TIME (MS)\tRATE\n0,5\t-20\n\n1\u202f234,5\t3\n",
	"spaces":            "  time (ms)   rate\n  0.5   -2e1\n 1234.5 3\n",
	"quotes":            "\"time\n(ms)\",\"rate\",\"say \"\"a,b\"\"\"\n\"0.5\", \"-20\",\n\"1,234.5\",3,\"x\ny\"\n",
	"titles":            "Rate against time, cell 3\ntime,12:00\nseed,1\n\n" + clean,
	"row of units":      "time,rate\n(ms),\n0.5,-20\n1234.5,3\n",
	"pandas":            ",rate,time in ms\n0,-20,0.5\n1,3,1234.5\n",
	"R":                 "\"time/ms\" \"rate\"\n\"1\" 0.5 -20\n\"2\" 1234.5 3\n",
	"savetxt":           "# time_ms, rate\n5.000000000000000000e-01 -2.0e+01\n1.2345e+03 3.0e+00\n",
	"joined files":      "# time and rate\ntime_ms,rate\n0.5,-20\n# time and rate\ntime_ms,rate\n1234.5,3\n",
	"Markdown":          "| time_ms | rate |\n|---|---|\n| 0.5 | -20 |\n| 1234.5 | 3 |\n",
	"header with units": "Time\u00a0（ms）, Rate \n0.5 , -20\n1234.5 , ３\n",
}

func TestSavedFormsGiveTheCleanResult(t *testing.T) {
	for name, text := range savedForms {
		if unit, got, err := read(text); err != nil || unit != "ms" || !slices.Equal(got, []float64{0.5, -20, 1234.5, 3}) {
			t.Errorf("%s: %q, %v, %v", name, unit, got, err)
		}
	}
}

func TestSettingsKeepTheirCharacters(t *testing.T) {
	const text = "name: Größe\nstep: 50 µs\n"
	for saved, want := range map[string]string{
		text:              text,
		"\ufeff" + text:   text,
		"# \xe9\n" + text: "# \ufffd\n" + text,
		encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text): text,
		unmarkedUTF16: "",
		markedUTF32:   "",
	} {
		path := filepath.Join(t.TempDir(), "a.yaml")
		if err := os.WriteFile(path, []byte(saved), 0o644); err != nil {
			t.Fatal(err)
		}
		if got, err := ReadAll(path, 1<<20); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v", saved, got, err)
		}
	}
}

func TestMarksAreSettledByTheFile(t *testing.T) {
	for text, want := range map[string][]float64{
		"time,rate\n1.234,5\n":           {1.234, 5},
		"time;rate\n1,234;5\n":           {1.234, 5},
		"time;rate\n1.234;0.5\n":         {1.234, 0.5},
		"time\trate\n1,234\t0,5\n":       {1.234, 0.5},
		"time\trate\n1,234\t1,000,000\n": {1234, 1e6},
		"time;rate\n1.234;1.000,5\n":     {1234, 1000.5},
		"rate\n20,5\n21\n":               {20.5, 21},
		"Title\n1,5 2,5\n3 4\n":          {1.5, 2.5, 3, 4},
		"1,5\n2,6\n":                     {1, 5, 2, 6},
		"# only a comment\n":             nil,
	} {
		if _, got, err := read(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestDoubtfulRowsAreRefusedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"time\trate\n1\t2\n1,234\t5\n": "line 3: value = 1,234 is ambiguous",
		"time;rate\n1.234;5\n":         "line 2: value = 1.234 is ambiguous",
		"time,rate\n1,2\n\n1,5,2\n":    "line 4: the row has 3 cells",
		"time rate\n1 2\n3\n":          "line 3: the row has 1 cells",
		"time,rate\n1,\n":              "line 2: value is missing",
		"rate\n1\n\"\"\n2\n":           "line 3: value is missing",
		"time,rate\n#N/A,2\n":          `line 2: value = "#N/A"`,
		"time,rate\n1,nan\n":           `line 2: value = "nan"`,
		"time,rate\n1,1e999\n":         "line 2",
		"time,rate\n1,(2)\n":           "line 2",
		"time,rate\n1,2 3\n":           "line 2",
		"time,rate\n1,1.2.3\n":         "line 2",
		"time,rate\n1,2\nTotal,2\n":    "line 3",
		"time,rate\n1,\"2\n3,4\n":      "line 2: a quotation mark",
		"1,2\ntime,rate\n3,4\n":        "line 1: a row of numbers",
		"1,x\n2,y\n3,4\n":              "line 1",
		"time,rate\n1,2\x00\n":         "zero bytes",
		unmarkedUTF16:                  "save it as UTF-8",
		markedUTF32:                    "save it as UTF-8",
		strings.Repeat("1", 2<<20):     "too long",
	} {
		if _, got, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, %v; want %s", text, got, err, want)
		}
	}
}

func TestNumbersReadAsStrconvReadsThem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		format, digits := rapid.SampledFrom([]byte("fge")).Draw(t, "format"), rapid.IntRange(-1, 17).Draw(t, "digits")
		text := strconv.FormatFloat(rapid.Float64Range(-1e7, 1e7).Draw(t, "x"), format, digits, 64)
		want, _ := strconv.ParseFloat(text, 64)
		for _, table := range []string{"time,rate\n0.5," + text, "time;rate\n0,5;" + strings.Replace(text, ".", ",", 1)} {
			if _, got, err := read(table); err != nil || !slices.Equal(got, []float64{0.5, want}) {
				t.Errorf("%q: %v, %v", table, got, err)
			}
		}
	})
}

func FuzzTable(f *testing.F) {
	for _, text := range savedForms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, numbers, err := read(text)
		if _, bad := errors.AsType[*param.Error](err); err != nil && !bad {
			t.Errorf("%v is not bad input", err)
		}
		if err != nil || strings.ContainsAny(text, "\r\x00") || len(text) > 0 && text[0] >= 0x80 {
			return
		}
		if _, again, err := read(strings.ReplaceAll(text, "\n", "\r\n")); err != nil || fmt.Sprint(again) != fmt.Sprint(numbers) {
			t.Errorf("with CRLF: %v, %v; without: %v", again, err, numbers)
		}
	})
}
