package config

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

func loadScope(scope Scope, args string) (*Settings, error) {
	flags := pflag.NewFlagSet("test", pflag.ContinueOnError)
	AddFlags(flags, scope)
	if err := flags.Parse(strings.Fields(args)); err != nil {
		return nil, err
	}
	return Load(flags, scope)
}

func tryCampaign(args string) (sweep.Campaign, []string, error) {
	s, err := loadScope(everywhere, args)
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
