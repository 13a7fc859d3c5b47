package grid_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/param"
)

func TestFormatsAndSavedFormsAgree(t *testing.T) {
	const clean = "kj: [-5, 10]\nn: 1000\ndelay-min: 1.5\nneuron: eif\n"
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	inFolder(t)
	want := campaign(t, "--kj -5,10 --n 1000 --delay-min 1.5 --neuron eif")
	for name, text := range map[string]string{
		"clean.yaml":  clean,
		"wide.yaml":   wide,
		"windows.YML": "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"mac.yaml":    strings.ReplaceAll(clean, "\n", "\r"),
		"typed.yaml":  "---\nKJ:\u00a0−5, 10 # mV\n\nN: 1e3\nDelay_Min (s): 0.0015\nneuron: 'EIF'\nmu:\n---\n",
		"tabs.yaml":   "model:\n\tkj: -5:10:15\n\tsize: 1k\n\tdelay:\n\t\tmin: 1.5\n\tneuron: {type: eif}\n",
		"a.json":      "{\n\t\"kj\":[-5,10],\n\t\"n\":1e3,\"delay_min\":\"1.5ms\",\n\t\"neuron\":\"eif\",\"mu\":null\n}",
		"b.json":      "// note\n{\"kj\": [-5, 10], // mV\n\"n\": 1000, \"delay-min\": 1.5, \"neuron\": \"eif\", \"note\": \"\\ud83d\\ude00 \\/ //\",}",
		"pasted.yaml": "```yaml\n" + clean + "```\n",
		"a.toml":      "kj = [-5, 10]\nn = 1_000\nneuron = 'eif'\n[delay]\nmin = 1.5\n",
		"toml.conf":   "# note\nkj = '-5, 10'\nn = 1000\nneuron.model = 'eif'\ndelay = {min = 1.5}\n",
	} {
		write(t, name, text)
		if got := campaign(t, "--config "+name); !reflect.DeepEqual(got, want) {
			t.Errorf("%s gives %s", name, labels(got))
		}
	}
}

func aliasBomb() string {
	text := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := range 12 {
		text += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	return text
}

var badFiles = []struct {
	name, text string
	words      []string
}{
	{"a.yaml", "kj: 5\n\nsigam: 3\n", []string{"a.yaml, line 3", `"sigam"`, `"sigma"`}},
	{"a.json", "{\n\"kj\": 5,\n\"treshold\": 3}", []string{"line 3", `"threshold"`}},
	{"a.toml", "kj = 5\n\n[[populations]]\ntua = 3\n", []string{"line 4", `"tau"`}},
	{"a.yaml", "kj: 5\nkj: 6\n", []string{"line 2", "twice", "line 1"}},
	{"a.yaml", "mu-ext: 5\nMU_EXT: 6\n", []string{"line 2", "twice", "line 1"}},
	{"a.json", "{\"n\": 5,\n\"n\": 6}", []string{"line 2", "twice"}},
	{"a.toml", "n = 5\nn = 6\n", []string{"line 2", "already"}},
	{"a.toml", "neuron = 'eif'\n[neuron]\nvt = 14\n", []string{"line 2", "once"}},
	{"a.toml", "n = 5\nneuron = eif\n", []string{"line 2", "quotes"}},
	{"a.yaml", "n: 5\ntau: -1\n", []string{"line 2", "-1 ms"}},
	{"a.yaml", "n: .nan\n", []string{"line 1", "not a number"}},
	{"a.yaml", "n: 5\nkj: [5, 10\n", []string{"a.yaml, line"}},
	{"a.json", "{\"kj\": [5,\nnull]}", []string{"line 2", "empty item"}},
	{"a.yaml", "kj:5\n", []string{"line 1", "space after the colon"}},
	{"a.yaml", "kj: {from: 1, to: 2}\n", []string{"line 1", "range"}},
	{"a.yaml", "kj: 5\n---\nkj: 6\n", []string{"line 3", "second document"}},
	{"a.yaml", "run:\n  seed: 1\n\tbin: 1\n", []string{"line 3", "tab"}},
	{"a.yaml", "config: a.yaml\n", []string{"another"}},
	{"a.yaml", "temporal-api-key: secret\n", []string{"MESOSWEEP_TEMPORAL_API_KEY"}},
	{"a.yaml", "a: &a [*a]\n", []string{"limit is 32"}},
	{"a.yaml", aliasBomb(), []string{"aliases", "limit"}},
	{"a.yaml", "kj: " + strings.Repeat("[", 20000), []string{"limit is 32"}},
	{"a.toml", "kj = " + strings.Repeat("[", 50) + strings.Repeat("]", 50), []string{"limit is 32"}},
	{"a.yaml", "PK\x03\x04", []string{"spreadsheet"}},
}

func TestBadFilesAreRefusedWithTheirLine(t *testing.T) {
	inFolder(t, "large.yaml", strings.Repeat("#\n", param.MaxFileBytes))
	for _, bad := range badFiles {
		write(t, bad.name, bad.text)
		refused(t, "--config "+bad.name, bad.words...)
	}
	refused(t, "--config large.yaml", "4 MiB")
	refused(t, "--config missing.yaml", "cannot read missing.yaml")
	refused(t, "--config .", "cannot read")
}

// FuzzSettingsFile covers the three formats, and through them lists, ranges, units and paths.
func FuzzSettingsFile(f *testing.F) {
	for _, text := range []string{config.Starter(), pairFile, "variables: {g: 5, w: 0.1mV}\nj: -g * w\nstimulus: {shape: sine, amplitude: 1, frequency: 10}", "n: 1e3:1e5:log3\nset: [E.mu=1:2:0.5]\nduration: 1m30s"} {
		f.Add(text, false)
	}
	f.Add(pairTOML, true)
	f.Fuzz(func(t *testing.T, text string, isTOML bool) {
		path := map[bool]string{false: "a.yaml", true: "a.toml"}[isTOML]
		if err := checkFile(t, path, text); err != nil {
			if _, bad := errors.AsType[*param.Error](err); !bad {
				t.Errorf("%v is not bad input", err)
			}
		}
	})
}

func checkFile(t *testing.T, name, text string) error {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	write(t, path, text)
	c, _, err := tryCampaign("--config " + path)
	checkLabels(t, c)
	return err
}
