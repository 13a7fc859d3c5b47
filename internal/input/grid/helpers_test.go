package grid_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// loadScope describes a campaign as users do, by flags.
func loadScope(scope config.Scope, args string) (*config.Settings, error) {
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	config.AddFlags(flags, scope)
	if err := flags.Parse(strings.Fields(args)); err != nil {
		return nil, err
	}
	return config.Load(flags, scope)
}

func tryCampaign(args string) (sweep.Campaign, []string, error) {
	s, err := loadScope(config.Model|config.Run|config.Sweep|config.Named|config.Deliver|config.Service|config.Machine, args)
	if err != nil {
		return sweep.Campaign{}, nil, err
	}
	c, err := s.Campaign()
	return c, warning.Texts(s.Warnings), err
}

func campaign(t *testing.T, args string) sweep.Campaign {
	t.Helper()
	c, _, err := tryCampaign(args)
	if err != nil {
		t.Fatalf("%s: %v", args, err)
	}
	return c
}

func labels(c sweep.Campaign) string {
	var all []string
	for _, p := range c.Points {
		all = append(all, p.Label)
	}
	return strings.Join(all, " ")
}

// refused checks that the flags are bad input, with a message that holds all the words.
func refused(t *testing.T, args string, words ...string) {
	t.Helper()
	_, _, err := tryCampaign(args)
	if _, bad := errors.AsType[*param.Error](err); !bad {
		t.Errorf("%s: got %v, want bad input", args, err)
		return
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%s: %q lacks %q", args, err, word)
		}
	}
}

// inFolder makes an empty folder the working one, and writes names and contents there.
func inFolder(t *testing.T, namesAndContents ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(namesAndContents); i += 2 {
		write(t, namesAndContents[i], namesAndContents[i+1])
	}
}

func write(t *testing.T, name, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(content), 0o644)); err != nil {
		t.Fatal(err)
	}
}

// networkOf loads a file's first point, which must give no warning.
func networkOf(t *testing.T, text string) model.Network {
	t.Helper()
	write(t, "net.yaml", text)
	c, warnings, err := tryCampaign("--config net.yaml --closure white") // auto would solve for the fixed point
	if err != nil || len(warnings) > 0 {
		t.Fatalf("%s: %v, %v", text, warnings, err)
	}
	return c.Points[0].Recipe.Network
}

func warned(t *testing.T, args, words string) sweep.Campaign {
	t.Helper()
	c, warnings, err := tryCampaign(args)
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], words) {
		t.Errorf("%s: got %q and %v, want a warning with %q", args, warnings, err, words)
	}
	return c
}

func matrixText(names []string, cell func(to, from int) float64) string {
	var text strings.Builder
	text.WriteString("," + strings.Join(names, ",") + "\n")
	for to, name := range names {
		text.WriteString(name)
		for from := range names {
			text.WriteString("," + param.Format(cell(to, from)))
		}
		text.WriteString("\n")
	}
	return text.String()
}
