// Package config reads the settings of a process from flags, MESOSWEEP_* variables and a file. It
// hands the parameters of the model and the run, still as text, to package grid.
package config

import (
	"slices"

	"github.com/mesosweep/mesosweep/internal/input/grid"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/solver/model"
)

// Scope is a set of groups of options. A command takes the flags of its scope.
type Scope uint

// The groups. --config and --verbose belong to every scope.
const (
	Model   Scope = 1 << iota // the network, its stimuli, the fixed point and a file of points
	Run                       // eta, duration, seed and the like
	Sweep                     // the engines
	Named                     // the campaign's name
	Deliver                   // export and checkpoints
	Out                       // the output folder
	Service                   // Temporal, the store and the data folder
	Machine                   // threads and memory
	Worker                    // the worker's own
	Theory                    // the store, where theory keeps the matches of the closure

	everywhere = Model | Run | Sweep | Named | Deliver | Out | Service | Machine | Worker
)

// option is a flag, with its variable and its key in a file.
type option struct {
	scope Scope
	// target points to the field of Settings that receives the value, and its type decides how the
	// text is parsed (see option.parse). It is nil for a parameter, which package grid parses.
	target any
	spec
}

type spec = param.Spec

// Types of targets that are parsed differently from their underlying type.
type (
	filePath string // in a file of settings, it is relative to that file
	byteSize int64  // written as 8GiB
)

// Options that the code refers to by name.
const (
	configOption           = "config"
	networkOption          = "network"
	setOption              = "set"
	independentNoiseOption = "independent-noise"
	enginesOption          = "engines"
	engineFlag             = "engine" // of a command that runs a single engine
)

// commandKeys are flags that single commands declare. A file may hold them whichever command reads it.
var commandKeys = []string{engineFlag, "freq", "json", "quick", "detach", "serve", "dry-run", "window", "recompute", "sample", "count", "events",
	"time-unit", "trace-bin", "columns", "recorded", "free", "want", "source"}

// options lists every option, bound to the fields of s, in the order of --help and the manual.
func (s *Settings) options() []option {
	var options []option
	for _, parameter := range param.All() {
		scope := Model
		if parameter.Owner == param.Run {
			scope = Run
		}
		options = append(options, option{scope, nil, parameter})
	}
	path := func(field *string) *filePath { return (*filePath)(field) }
	return append(options, []option{
		{Model, path(&s.networkFile), spec{Name: networkOption, Help: "file of populations and projections, in place of the single population"}},
		{Model, nil, spec{Name: grid.RegionsKey, Help: "regions that each have the listed populations: a count, a list of names, or a matrix whose rows name them"}},
		{Model, nil, spec{Name: grid.ConnectomeKey, Help: "The Virtual Brain's zip archive, which gives the regions and the variables strength and length"}},
		{Model, new(string), spec{Name: setOption, Help: "set or sweep a field of the network, as E.mu=18,20 or I:E.j=-0.5; may be repeated"}},
		{Model, path(&s.Description.PointsFile), spec{Name: "points", Help: "CSV file with a parameter per column and a point per row; crossed with the other axes"}},

		{Run, nil, spec{Name: grid.MeasuredFCKey, Help: "file of a measured functional connectivity: a matrix of correlations between the regions"}},
		{Run, &s.Description.IndependentNoise, spec{Name: independentNoiseOption, Help: "give each point its own random streams; by default all points share theirs, unless there is a decision"}},

		{Sweep, &s.Description.Engines, spec{Name: enginesOption, Default: "sfp,snn", Choices: append(model.EngineNames(), model.Theory), Help: "engines that run each point; theory alone simulates nothing"}},
		{Sweep, &s.Refine, spec{Name: "refine", Unit: "points", Default: "0", Max: 10000, Whole: true, Help: "add up to this many points where stability, verdict or rate changes"}},
		{Sweep, &s.Precision, spec{Name: "precision", Unit: "dB", Default: "0", Max: 100, Help: "lengthen each point until its noise floor is at most this; 0 for no limit"}},
		{Sweep, &s.MaxDuration, spec{Name: "max-duration", Unit: "s", Default: "10000", Min: param.Duration.Min, Max: param.Duration.Max, Help: "longest duration that --precision may choose"}},
		{Named, &s.Name, spec{Name: "name", Help: "name of the campaign; by default made from its recipe"}},
		{Deliver, &s.Export, spec{Name: "export", Default: "all", Choices: []string{"all", "spectra", "summary"}, Help: "what is written to the output folder"}},
		{Deliver, &s.CheckpointEvery, spec{Name: "checkpoint-every", Unit: "s", Default: "30", Min: 0.001, Max: 1e6, Help: "wall time between checkpoints; changes no result"}},
		{Deliver, &s.HeartbeatEvery, spec{Name: "heartbeat-every", Unit: "s", Default: "0", Max: 600, Help: "time between a task's signs of life; 0 for 10 s on a cluster and 2 s otherwise"}},
		{Out, path(&s.Out), spec{Name: "out", Help: "output folder; for a campaign, results/NAME by default"}},

		{Service | Theory, path(&s.DataDir), spec{Name: "data-dir", Help: "folder of the embedded server and the default store; by default in the user's data folder"}},
		{Service, path(&s.DatabaseDir), spec{Name: "database-dir", Help: "folder for the embedded server's database, such as a node's local disk; by default the data folder"}},
		{Service, &s.Temporal.Address, spec{Name: "temporal", Synonyms: []string{"temporal-address"}, Help: "HOST:PORT of a Temporal cluster, in place of the embedded server"}},
		{Service, &s.Temporal.Namespace, spec{Name: "temporal-namespace", Default: "default", Help: "Temporal namespace"}},
		{Service, &s.Temporal.ServerName, spec{Name: "temporal-server-name", Help: "name expected in Temporal's certificate"}},
		{Service, &s.Temporal.TLS, spec{Name: "temporal-tls", Help: "connect to Temporal over TLS"}},
		{Service, path(&s.Temporal.CA), spec{Name: "temporal-ca", Help: "PEM file of the authority that signed Temporal's certificate"}},
		{Service, path(&s.Temporal.Cert), spec{Name: "temporal-cert", Help: "PEM file of the client certificate, for mutual TLS"}},
		{Service, path(&s.Temporal.Key), spec{Name: "temporal-key", Help: "PEM file of the client certificate's key"}},
		{Service, path(&s.Temporal.APIKeyFile), spec{Name: "temporal-api-key-file", Help: "file that holds the API key; or set " + variableOf(apiKey)}},
		{Service, &s.TaskQueue, spec{Name: "task-queue", Default: "mesosweep", Help: "prefix of the task queues, such as PREFIX-light and PREFIX-heavy"}},
		{Service | Theory, path(&s.Store.URL), spec{Name: "store", Synonyms: []string{"store-url"}, Help: "folder or s3://bucket/prefix that keeps results; by default in the data folder"}},
		{Service | Theory, &s.Store.Endpoint, spec{Name: "s3-endpoint", Help: "URL of the S3 service"}},
		{Service | Theory, &s.Store.Region, spec{Name: "s3-region", Help: "region of the bucket"}},
		{Service | Theory, path(&s.Store.CA), spec{Name: "s3-ca", Help: "PEM file of the authority that signed the S3 service's certificate"}},
		{Service | Theory, &s.Store.PathStyle, spec{Name: "s3-path-style", Help: "name the bucket in the path, not in the host"}},
		{Service | Theory, &s.Store.InstanceRole, spec{Name: "s3-instance-role", Help: "take S3 credentials from the instance's or the pod's role"}},

		{Machine, &s.Threads, spec{Name: "threads", Default: "0", Max: 4096, Whole: true, Help: "cores to use, 0 for all; changes no result"}},
		{Machine, (*byteSize)(&s.Memory), spec{Name: "memory", Help: "memory to use, as 8GiB; by default what the machine or the container has"}},

		{Worker, path(&s.Join), spec{Name: "join", Help: "data folder of a starter that was given --serve, in place of a cluster"}},
		{Worker, &s.Queues, spec{Name: "queues", Default: "light,heavy", Choices: []string{"light", "heavy"}, Help: "task queues to serve"}},
		{Worker, &s.Listen, spec{Name: "listen", Help: "HOST:PORT for /healthz, /readyz and /metrics; off by default"}},
		{Worker, &s.ShutdownTimeout, spec{Name: "shutdown-timeout", Unit: "s", Default: "60", Max: 1e6, Help: "time that running tasks get to save a checkpoint"}},
		{Worker, &s.LogFormat, spec{Name: "log-format", Default: "text", Choices: []string{"text", "json"}, Help: "format of the log"}},

		{everywhere, path(new(string)), spec{Name: configOption, Help: "file of settings (YAML, TOML or JSON), with the flags' names as keys"}},
		{everywhere, &s.Verbose, spec{Name: "verbose", Help: "log details, Temporal's included"}},
	}...)
}

// allOptions describes the options to code that parses no value.
var allOptions = new(Settings).options()

// in reports whether a command of the given scope takes the option.
func (o option) in(scope Scope) bool { return o.scope == everywhere || o.scope&scope != 0 }

func optionNamed(name string) option {
	if i := slices.IndexFunc(allOptions, func(o option) bool { return o.Name == name }); i >= 0 {
		return allOptions[i]
	}
	return option{}
}

// Choices returns the words that a flag takes, for shell completion.
func Choices(flag string) []string { return slices.Clone(optionNamed(flag).Choices) }

func optionNames() (names []string) {
	for _, o := range allOptions {
		names = append(names, o.Name)
	}
	return names
}

// isText reports whether the option takes any text, as opposed to a number, a choice, or true and false.
func (o option) isText() bool {
	_, isBool := o.target.(*bool)
	return !isBool && len(o.Choices) == 0 && o.Max == 0
}
