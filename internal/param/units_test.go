package param

import (
	"strings"
	"testing"
)

func TestParseIsExact(t *testing.T) {
	for _, c := range []struct {
		spec       Spec
		text, want string
	}{
		{Tau, "0.02s", "20"}, {Tau, "+.5", "1/2"}, {Tau, "300 µs", "3/10"}, {Tau, "1e-1MS", "1/10"},
		{Duration, "1h2m3.5s", "7447/2"}, {Mu, "-0.065V", "-65"}, {PoissonRate, "40kHz", "40000"}, {N, "10_000", "10000"}, {N, "010", "10"},
	} {
		if got, _, err := c.spec.Parse(c.text); err != nil || got.RatString() != c.want {
			t.Errorf("%s = %s: got %v, %v; want %s", c.spec.Name, c.text, got, err, c.want)
		}
	}
	for _, text := range []string{"", "nan", "1/2", "0x10", "1e", "5 6", "1s5", "1.2.3", "--1", "1mV", "1e400", "1s-2ms"} {
		if got, _, err := Tau.Parse(text); err == nil || !strings.Contains(err.Error(), "0.001 to 10000 ms") {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
}

func TestFormat(t *testing.T) {
	for value, want := range map[float64]string{0.3: "0.3", 1e4: "10000", 1e12: "1e+12", 1<<53 - 1: "9007199254740991", 1e-6: "1e-06"} {
		if got := Format(value); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
