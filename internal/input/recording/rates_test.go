package recording

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/mesosweep/mesosweep/internal/param"
)

func npyFile[T float32 | float64 | int16](kind, fortran, shape string, values ...T) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", kind, fortran, shape)
	var order binary.ByteOrder = binary.LittleEndian
	if kind[0] == '>' {
		order = binary.BigEndian
	}
	data, _ := binary.Append(append([]byte{1, 0, byte(len(header)), 0}, header...), order, values)
	return npyMagic + string(data)
}

func traceForms(t testing.TB) map[string]Options {
	t.Helper()
	var written bytes.Buffer
	if err := npy.Write(&written, []float64{20, -4, 0, 8}); err != nil {
		t.Fatal(err)
	}
	untimed, inSeconds := Options{TraceBin: 0.5}, Options{TimeUnit: "s"}
	return map[string]Options{
		"time_ms,rate_hz\n0,20\n0.5,-4\n1,0\n1.5,8\n":                           {},
		",t,rate\n0,0.0,20\n1,0.0005,-4\n2,0.001,0\n3,0.0015,8\n":               inSeconds,
		"Rate (kHz);Time (s)\n0,02;0\n-0,004;0,0005\n0;0,001\n0,008;0,0015":     {},
		",rate_hz\n0,20\n1,-4\n2,0\n3,8\n":                                      untimed,
		",0\n0,20\n1,-4\n2,0\n3,8\n":                                            untimed,
		"20\n-4\n0\n8\n":                                                        untimed,
		"rate\n10\n30\n-4\n-4\n1\n-1\n8\n8\n5\n":                                {TraceBin: 0.25},
		written.String():                                                        untimed,
		npyFile[float32]("<f4", "False", "1, 1, 4", 20, -4, 0, 8):               untimed,
		npyFile[int16](">i2", "False", "4, 1", 20, -4, 0, 8):                    untimed,
		npyFile[float32]("<f4", "True", "2, 1, 4", 20, 1, -4, 1, 0, 1, 8, 1):    untimed,
		npyFile("<f8", "False", "4, 2", 0, 20, 0.0005, -4, 0.001, 0, 0.0015, 8): inSeconds,
		npyFile("<f8", "False", "2, 4", 0, 0.0005, 0.001, 0.0015, 20, -4, 0, 8): inSeconds,
	}
}

func TestFormsOfARateTrace(t *testing.T) {
	for text, o := range traceForms(t) {
		if got := mustRead(t, o, text); !slices.Equal(rateOf(got), []float32{20, -4, 0, 8}) || got.Bin != 0.5 || got.Start != 0 {
			t.Errorf("%q: %+v", text, got)
		}
	}
	got := mustRead(t, Options{From: new(2.001), To: new(2.003)}, "time_s,rate\n2,1\n2.001,2\n2.002,3\n2.003,4\n")
	if !slices.Equal(rateOf(got), []float32{2, 3}) || got.Bin != 1 || got.Start != 2.001 || len(got.Warnings) != 1 {
		t.Errorf("a part of a coarse trace: %+v", got)
	}
	got = mustRead(t, Options{TraceBin: 0.5}, npyFile[float32]("<f4", "False", "5, 1, 2", 1, 2, 3, 4, 5, 6, 7, 8, 9, 10))
	if !slices.Equal(rateOf(got), []float32{1, 2}) || len(got.Bins) != 5 {
		t.Errorf("several replicas: %+v", got)
	}
}

func TestBadTracesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"rate\n1\n2\n":                                         "--trace-bin",
		"time,rate\n0,1\n1,2\n":                                "unit of time",
		"time_ms,rate\n0,1\n1,2\n3,2\n":                        "line 4: the times",
		"time_ms,rate\n0,1\n0,2\n":                             "line 3: the times",
		"time_ms,rate\n0,1\n1,\n":                              "line 3: rate is missing",
		"time_ms,rate (mV)\n0,1\n":                             "Hz or kHz",
		"time_ms,rate\n":                                       "0 values",
		"pop,time_ms,rate\nE,0,1\nI,0,2\n":                     "several populations",
		npyMagic + "\x01\x00\xff":                              "damaged",
		npyFile("<f8", "False", "2,", 1, math.NaN()):           "index 1",
		npyFile("<f8", "False", "9999999999,", 1.0):            "ends before",
		npyFile("<c16", "False", "1,", 1.0, 2):                 "plain numbers",
		npyFile("<f8", "False", "3, 2", 0.0, -5, 0.5, 5, 1, 5): "--time-unit",
		npyFile("<f8", "False", "3, 2", 7.0, 5, 1, 6, 2, 7):    "--columns",
	} {
		refused(t, files(t, text), Options{}, want)
	}
	const trace = "time_ms,rate\n0,1\n1,2\n"
	asks(t, files(t, "time_ms\n0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n"), Options{Populations: sized(10)}, "no column of rates", "--columns time")
	refused(t, files(t, trace, trace), Options{}, "joined")
	refused(t, files(t, trace), Options{TraceBin: 2}, "1 ms apart")
}

func FuzzRecording(f *testing.F) {
	for text := range traceForms(f) {
		f.Add(text)
	}
	f.Add(nestHeader + "sender\ttime_ms\n39\t2000.600\n9\t2001.900\n")
	f.Add("sender time_step time_offset\n1 5 0.02\n")
	f.Add("trial,neuron,time_s,start_s,stop_s\n1,1,0.5,0,1\n1,2,0.7,0.5,3\n2,1,1.5,1,2\n")
	paths := files(f, "")
	f.Fuzz(func(t *testing.T, text string) {
		if err := os.WriteFile(paths[0], []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		for _, o := range []Options{{Bin: 1000, TimeUnit: "ms", To: new(1e3), From: new(-1e3)}, {TraceBin: 0.5, From: new(0.0), To: new(3.0)},
			{Bin: 100, Populations: sized(3), Recorded: []string{"2"}, Observed: []string{"0:1,2:3"}}, {Bin: 100, Observed: paths, To: new(10.0), From: new(0.0)}} {
			trace, err := Read(paths, o)
			if _, bad := errors.AsType[*param.Error](err); err != nil && !bad {
				t.Errorf("%v is not bad input", err)
			}
			notFinite := func(x float32) bool { return math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) }
			if err == nil && (len(rateOf(trace)) == 0 || !(trace.Bin > 0) || notFinite(float32(trace.Start)) || slices.ContainsFunc(rateOf(trace), notFinite)) {
				t.Errorf("%+v", trace)
			}
		}
	})
}
