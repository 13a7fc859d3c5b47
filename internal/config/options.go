// Package config turns flags, MESOSWEEP_* variables and files into settings and campaigns. Flags,
// variables, file keys, the JSON Schema and the reference page all come from one list of options.
package config

import (
	"slices"
	"strings"

	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/sweep"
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

	everywhere = Model | Run | Sweep | Named | Deliver | Out | Service | Machine | Worker
)

// form is how an option's value is written.
type form int

const (
	ofPopulation form = iota // the first three are parameters, which can be swept
	ofProjection
	ofRun
	single   // one number or one of the choices
	several  // some of the choices
	freeText // any text
	filePath // in a file, relative to it
	toggle
)

type option struct {
	param.Spec
	scope Scope
	form  form
}

func (o option) isParameter() bool { return o.form <= ofRun }

// Parameters that exist only as input: the model holds them in another form.
var (
	neuronSpec   = param.Spec{Name: "neuron", Default: string(model.LIF), Choices: neuronKinds(), Help: "integrate-and-fire model"}
	stimulusSpec = param.Spec{Name: "stimulus", Default: noStimulus, Choices: []string{noStimulus, "step", "pulse", "sine"}, Help: "input that changes in time, or a CSV file of time and value"}
)

const noStimulus = "none"

// Options that are not parameters.
var (
	configSpec  = param.Spec{Name: "config", Help: "file of settings (YAML, TOML or JSON), with the flags' names as keys"}
	verboseSpec = param.Spec{Name: "verbose", Help: "log details, Temporal's included"}
	networkSpec = param.Spec{Name: "network", Help: "file of populations and projections, in place of the single population"}
	setSpec     = param.Spec{Name: "set", Help: "set or sweep a field of the network, as E.mu=18,20 or I:E.j=-0.5; may be repeated"}

	enginesSpec    = param.Spec{Name: "engines", Default: "sfp,snn", Choices: []string{sweep.SFP, sweep.SNN, sweep.FP}, Help: "engines that run each point"}
	pointsSpec     = param.Spec{Name: "points", Help: "CSV file with a parameter per column and a point per row; crossed with the other axes"}
	nameSpec       = param.Spec{Name: "name", Help: "name of the campaign; by default made from its recipe"}
	exportSpec     = param.Spec{Name: "export", Default: "all", Choices: []string{"all", "spectra", "summary"}, Help: "what is written to the output folder"}
	checkpointSpec = param.Spec{Name: "checkpoint-every", Unit: "s", Default: "30", Min: 0.001, Max: 1e6, Help: "wall time between checkpoints; changes no result"}
	outSpec        = param.Spec{Name: "out", Help: "output folder; for a campaign, results/NAME by default"}

	dataDirSpec      = param.Spec{Name: "data-dir", Help: "folder of the embedded server and the default store; by default in the user's data folder"}
	temporalSpec     = param.Spec{Name: "temporal", Help: "HOST:PORT of a Temporal cluster, in place of the embedded server"}
	namespaceSpec    = param.Spec{Name: "temporal-namespace", Default: "default", Help: "Temporal namespace"}
	tlsSpec          = param.Spec{Name: "temporal-tls", Help: "connect to Temporal over TLS"}
	temporalCASpec   = param.Spec{Name: "temporal-ca", Help: "PEM file of the authority that signed Temporal's certificate"}
	certSpec         = param.Spec{Name: "temporal-cert", Help: "PEM file of the client certificate, for mutual TLS"}
	keySpec          = param.Spec{Name: "temporal-key", Help: "PEM file of the client certificate's key"}
	serverNameSpec   = param.Spec{Name: "temporal-server-name", Help: "name expected in Temporal's certificate"}
	apiKeyFileSpec   = param.Spec{Name: "temporal-api-key-file", Help: "file that holds the API key; or set " + apiKeyVariable}
	taskQueueSpec    = param.Spec{Name: "task-queue", Default: "mesosweep", Help: "prefix of the task queues PREFIX-light and PREFIX-heavy"}
	storeSpec        = param.Spec{Name: "store", Help: "folder or s3://bucket/prefix that keeps results; by default in the data folder"}
	endpointSpec     = param.Spec{Name: "s3-endpoint", Help: "URL of the S3 service"}
	regionSpec       = param.Spec{Name: "s3-region", Help: "region of the bucket"}
	pathStyleSpec    = param.Spec{Name: "s3-path-style", Help: "name the bucket in the path, not in the host"}
	s3CASpec         = param.Spec{Name: "s3-ca", Help: "PEM file of the authority that signed the S3 service's certificate"}
	instanceRoleSpec = param.Spec{Name: "s3-instance-role", Help: "take S3 credentials from the instance's or the pod's role"}

	threadsSpec = param.Spec{Name: "threads", Default: "0", Min: 0, Max: 4096, Whole: true, Help: "cores to use, 0 for all; changes no result"}
	memorySpec  = param.Spec{Name: "memory", Help: "memory to use, as 8GiB; by default what the machine or the container has"}

	queuesSpec    = param.Spec{Name: "queues", Default: "light,heavy", Choices: []string{"light", "heavy"}, Help: "task queues to serve"}
	listenSpec    = param.Spec{Name: "listen", Help: "HOST:PORT for /healthz, /readyz and /metrics; off by default"}
	shutdownSpec  = param.Spec{Name: "shutdown-timeout", Unit: "s", Default: "60", Min: 0, Max: 1e6, Help: "time that running tasks get to save a checkpoint"}
	logFormatSpec = param.Spec{Name: "log-format", Default: "text", Choices: []string{"text", "json"}, Help: "format of the log"}
)

// options is in the order of labels, summary columns and the reference page.
var options = slices.Concat(
	declare(Model, ofProjection, param.KJ, param.J),
	declare(Model, ofPopulation, param.N),
	declare(Model, ofProjection, param.K),
	declare(Model, ofPopulation, param.Mu, param.Sigma, param.MuExt, param.SigmaExt, param.Rate, param.PoissonRate, param.PoissonWeight,
		neuronSpec, param.VT, param.Delta, param.Floor, param.Tau, param.Threshold, param.Reset, param.Refractory),
	declare(Model, ofProjection, param.DelayMin, param.DelayTau),
	declare(Model, ofPopulation, stimulusFields...),
	declare(Model, ofRun, param.FixedPoint),
	declare(Model, filePath, networkSpec),
	declare(Model, freeText, setSpec),
	declare(Run, ofRun, param.Eta, param.Duration, param.Warmup, param.Start, param.Bin, param.Step, param.Segment, param.Seed, param.Replicas, param.RecordSpikes),
	declare(Sweep, several, enginesSpec),
	declare(Model, filePath, pointsSpec),
	declare(Named, freeText, nameSpec),
	declare(Deliver, single, exportSpec, checkpointSpec),
	declare(Out, filePath, outSpec),
	declare(Service, filePath, dataDirSpec),
	declare(Service, freeText, temporalSpec, namespaceSpec, serverNameSpec),
	declare(Service, toggle, tlsSpec),
	declare(Service, filePath, temporalCASpec, certSpec, keySpec, apiKeyFileSpec),
	declare(Service, freeText, taskQueueSpec),
	declare(Service, filePath, storeSpec),
	declare(Service, freeText, endpointSpec, regionSpec),
	declare(Service, filePath, s3CASpec),
	declare(Service, toggle, pathStyleSpec, instanceRoleSpec),
	declare(Machine, single, threadsSpec),
	declare(Machine, freeText, memorySpec),
	declare(Worker, several, queuesSpec),
	declare(Worker, freeText, listenSpec),
	declare(Worker, single, shutdownSpec, logFormatSpec),
	declare(everywhere, filePath, configSpec),
	declare(everywhere, toggle, verboseSpec),
)

var stimulusFields = []param.Spec{stimulusSpec, param.Target, param.Amplitude, param.Onset, param.Width, param.Frequency}

// commandKeys are flags that single commands declare. A file may hold them for those commands.
var commandKeys = []string{"engine", "freq", "json", "quick", "detach", "dry-run", "window", "recompute", "sample", "count", "time-unit", "trace-bin"}

var optionIndex = func() map[string]int {
	index := make(map[string]int, len(options))
	for i, o := range options {
		index[o.Name] = i
	}
	return index
}()

func declare(scope Scope, f form, specs ...param.Spec) []option {
	declared := make([]option, len(specs))
	for i, spec := range specs {
		declared[i] = option{spec, scope, f}
	}
	return declared
}

// optionOf returns the option behind a field, such as "amplitude" or "stimulus2.amplitude".
func optionOf(field string) (option, bool) {
	i, known := optionIndex[field[strings.LastIndex(field, ".")+1:]]
	if !known {
		return option{}, false
	}
	return options[i], true
}

// in reports whether a command of the given scope takes the option.
func (o option) in(scope Scope) bool { return o.scope == everywhere || o.scope&scope != 0 }

func neuronKinds() []string {
	names := []string{string(model.LIF)}
	for _, kind := range model.Kinds() {
		if kind != model.LIF {
			names = append(names, string(kind))
		}
	}
	return names
}

// Choices returns the words that a flag takes, for shell completion.
func Choices(flag string) []string {
	o, _ := optionOf(flag)
	return slices.Clone(o.Choices)
}
