package config

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
)

func TestPrecedence(t *testing.T) {
	inFolder(t, "c.yaml", "kj: 6\nn: 100\ntau: 10\nverbose: yes\n")
	t.Setenv("MESOSWEEP_CONFIG", "c.yaml")
	t.Setenv("MESOSWEEP_KJ", "7")
	t.Setenv("MESOSWEEP_N", "200")
	t.Setenv("MESOSWEEP_THREDS", "3")
	s, err := loadScope(everywhere, "--kj 8")
	if err != nil {
		t.Fatal(err)
	}
	c, err := s.Campaign()
	if err != nil || labels(c) != "kj=8_n=200_tau=10" || !s.Verbose || !s.Given("tau") || s.Given("mu") {
		t.Error(labels(c), err, s)
	}
	if len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0].Text, "MESOSWEEP_THREADS") {
		t.Error(s.Warnings)
	}
	t.Setenv("MESOSWEEP_SIGAM", "3")
	if _, _, err := tryCampaign(""); err == nil || !strings.Contains(err.Error(), "MESOSWEEP_SIGMA") {
		t.Error(err)
	}
	t.Setenv("MESOSWEEP_N", "0")
	if _, _, err := tryCampaign(""); err == nil || !strings.Contains(err.Error(), "MESOSWEEP_N: n = 0") {
		t.Error(err)
	}
}

func TestServiceSettings(t *testing.T) {
	inFolder(t, "conf/w.toml", `kj = "not for the worker"
data_dir = "data"
memory = "1.5Gi"
queues = ["HEAVY"]
shutdown-timeout = "2m"
[temporal]
address = "cluster:7233"
tls = true
ca = "ca.pem"
`)
	t.Setenv("MESOSWEEP_TEMPORAL_API_KEY", "secret")
	t.Setenv("MESOSWEEP_S3_PATH_STYLE", "true")
	s, err := loadScope(Service|Machine|Worker, "--config conf/w.toml --threads 3 --listen off")
	if err != nil {
		t.Fatal(err)
	}
	if s.Store.URL != filepath.Join("conf", "data", "store") || !s.Store.PathStyle || s.Memory != 3<<29 || s.Threads != 3 || s.Listen != "" ||
		!slices.Equal(s.Queues, []string{"heavy"}) || s.ShutdownTimeout != 2*time.Minute || s.CheckpointEvery != 30*time.Second || s.TaskQueue != "mesosweep" {
		t.Errorf("%+v", s)
	}
	if c := s.Temporal; c.Address != "cluster:7233" || !c.TLS || c.CA != filepath.Join("conf", "ca.pem") || c.APIKey != "secret" || c.Namespace != "default" {
		t.Errorf("%+v", c)
	}
}

func TestCommandsOwnFlagsComeFromFilesToo(t *testing.T) {
	inFolder(t, "c.yaml", "freq: [1, 2]\njson: on\nengine: snn\nduration: [1, 2]\n")
	flags := pflag.NewFlagSet("theory", pflag.ContinueOnError)
	AddFlags(flags, Model)
	freq, json := flags.String("freq", "5", ""), flags.Bool("json", false, "")
	if err := flags.Parse([]string{"--config", "c.yaml"}); err != nil {
		t.Fatal(err)
	}
	s, err := Load(flags, Model)
	if err != nil || *freq != "1,2" || !*json || !s.Given("freq") {
		t.Fatal(*freq, *json, err)
	}
	if c, err := s.Campaign(); err != nil || labels(c) != "default" {
		t.Error("the run's keys reached theory:", labels(c), err)
	}
}

func TestSpikingLimitsHoldOnlyWhereThatEngineRuns(t *testing.T) {
	for engine, allowed := range map[string]bool{"": true, "sfp": true, "snn": false} {
		flags := pflag.NewFlagSet("simulate", pflag.ContinueOnError)
		flags.String("engine", engine, "")
		AddFlags(flags, Model|Run)
		if err := flags.Set("n", "1e9"); err != nil {
			t.Fatal(err)
		}
		s, err := Load(flags, Model|Run)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := s.Campaign(); (err == nil) != allowed {
			t.Errorf("engine %q: %v", engine, err)
		}
	}
}
