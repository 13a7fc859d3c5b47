package table

import (
	"io"
	"math"
	"strings"
	"testing"
)

func TestFormats(t *testing.T) {
	sample := Table{Columns: []string{"name", "x", "kj", "ok", "none"}}
	sample.Add(Text("=1+1"), Number(-1.0/3), Typed("-10"), Bool(true), Number(math.NaN()))
	for _, c := range []struct {
		write func(io.Writer) error
		want  string
	}{
		{sample.WriteCSV, "name,x,kj,ok,none\n'=1+1,-0.3333333333,-10,true,\n"},
		{sample.WriteJSON, "[\n" + `  {"name": "=1+1", "x": -0.3333333333, "kj": -10, "ok": true, "none": null}` + "\n]\n"},
		{sample.Select("x", "none", "absent", "name").WriteText, "x          name\n-0.333333  =1+1\n"},
	} {
		var got strings.Builder
		if err := c.write(&got); err != nil || got.String() != c.want {
			t.Errorf("got %q, %v; want %q", got.String(), err, c.want)
		}
	}
}

func TestInertTextIsRestored(t *testing.T) {
	for _, text := range []string{"", "E", "-1", "=x", "'=x", "''-1", "'E", "@a", "+", "%a", "#1", "//a", "/a"} {
		field := Inert(text)
		if Restore(field) != text || field != "" && strings.ContainsAny(field[:1], "=+-@#%") {
			t.Errorf("%q is written as %q, and read as %q", text, field, Restore(field))
		}
	}
}
