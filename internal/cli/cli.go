// Package cli holds the commands of the starter and the worker. Results go to standard output,
// progress and logs to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mesosweep/mesosweep/internal/build"
	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/input/recording"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/store/blob"
	"github.com/mesosweep/mesosweep/internal/warning"
	"github.com/mesosweep/mesosweep/solver/model"
)

// The exit statuses.
const (
	exitDone         = 0
	exitFailed       = 1
	exitBadInput     = 2
	exitFailedPoints = 3
	exitInterrupted  = 130
)

var errFailedPoints = errors.New("failed")

// program is one invocation.
type program struct {
	console
	embed Embed
	// began is set once a command's arguments are accepted: any error before that is bad input.
	began bool
	// errorLog, if set, takes the error that ends the program, so that a log of JSON lines has no other kind.
	errorLog *slog.Logger
}

// invocation is what a command gets to work with.
type invocation struct {
	*program
	*config.Settings
	args []string
}

// Starter runs the starter program and returns its exit status.
func Starter(ctx context.Context, args []string, stdout, stderr io.Writer, embed Embed) int {
	p := &program{console: console{out: stdout, log: stderr}, embed: embed}
	root := p.group(&cobra.Command{
		Use:   "starter",
		Short: "Finite-size fluctuations of spiking networks: theory, stochastic Fokker-Planck equation and spiking simulation",
		Example: `  starter sweep --kj 5,10,12
  starter theory stability --kj 5:12:1`,
	})
	root.PersistentFlags().BoolVar(&p.json, "json", false, "print an array of row objects")
	root.PersistentFlags().BoolVar(&p.events, "events", false, "write progress, warnings and errors to standard error as JSON lines, each with a code")
	cobra.EnableCommandSorting = false
	root.AddCommand(p.sweep(), p.reproduce(), p.simulate(), p.theory(), p.compare(), p.fit(), p.initFile(),
		p.status(), p.list(), p.resume(), p.cancel(), p.report(), p.verify(), p.remove())
	return p.execute(ctx, root, args)
}

// group makes a command that only holds others, and refuses a word that names none of them.
func (p *program) group(cmd *cobra.Command) *cobra.Command {
	cmd.SuggestionsMinimumDistance = 2
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			return fmt.Errorf("unknown command %q: did you mean %q?", args[0], near[0])
		}
		return fmt.Errorf("unknown command %q", args[0])
	}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	return cmd
}

// command gives cmd the flags of a scope, and runs it with their settings.
func (p *program) command(cmd *cobra.Command, scope config.Scope, run func(context.Context, invocation) error) *cobra.Command {
	if cmd.Args == nil {
		cmd.Args = cobra.NoArgs
	}
	cmd.Flags().SortFlags = false
	config.AddFlags(cmd.Flags(), scope)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if words := config.Choices(flag.Name); len(words) > 0 {
			completeWith(cmd, flag.Name, words)
		}
	})
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p.began = true
		if len(args) == 0 && takesName(cmd) {
			args = nameFlag(cmd)
		}
		p.pacing.last = time.Now()
		settings, err := during(cmd.Context(), &p.console, readingNetwork, func() (*config.Settings, error) { return config.Load(cmd.Flags(), scope) })
		if err != nil {
			return err
		}
		in := invocation{program: p, Settings: settings, args: args}
		in.showWarnings()
		// The collector would otherwise let the heap grow to twice what is in use.
		const leastHeap = 128 << 20
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(max(machine.HeapLimit(machine.Memory(in.Memory), stage.ServerMemory), leastHeap)))
		return run(cmd.Context(), in)
	}
	return cmd
}

func takesName(cmd *cobra.Command) bool { return strings.Contains(cmd.Use, "NAME") }

func oneName(cmd *cobra.Command, args []string) error {
	if len(args) > 1 || len(args) == 0 && !cmd.Flags().Changed("name") {
		return errors.New("give the name of one campaign, as `starter list` shows it")
	}
	return nil
}

// nameFlag returns the campaign that --name gives in place of the argument, if it does.
func nameFlag(cmd *cobra.Command) []string {
	flag := cmd.Flags().Lookup("name")
	if !flag.Changed {
		return nil
	}
	flag.Hidden = false // it has an effect after all
	return []string{flag.Value.String()}
}

func completeWith(cmd *cobra.Command, flag string, words []string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (in invocation) showWarnings() {
	for _, w := range in.Warnings {
		in.warn(w)
	}
	in.Warnings = nil
}

func (p *program) execute(ctx context.Context, root *cobra.Command, args []string) int {
	ctx, p.onClosedPipe = context.WithCancel(ctx)
	defer p.onClosedPipe()
	this := build.This()
	root.Version = fmt.Sprintf("%s (mesosweep; engines %s, format %d, %s, %s)", this.Version, store.Revisions(), store.Format, this.Go, this.Arithmetic)
	root.SilenceUsage, root.SilenceErrors = true, true
	root.SetArgs(append([]string{}, args...))
	root.SetOut(p.out)
	root.SetErr(p.log)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errOutputClosed):
		return exitInterrupted // as after `starter list | head`, which needs no message
	case ctx.Err() != nil:
		p.emit(event{Kind: errorEvent, Code: "interrupted", Text: "interrupted"}, "interrupted")
		return exitInterrupted
	case !p.began:
		p.events = p.events || slices.Contains(args, "--events") // parsing may have stopped before it
		p.sayError("usage", fmt.Sprintf("%v (see `%s --help`)", err, cmd.CommandPath()))
		return exitBadInput
	}
	code, status := classify(err)
	if p.errorLog != nil {
		p.errorLog.Error(err.Error())
	} else {
		p.sayError(code, err.Error())
	}
	return status
}

// classify returns the code and the exit status of the error that ends a command.
func classify(err error) (code string, status int) {
	_, isAmbiguous := errors.AsType[*recording.AmbiguityError](err)
	_, isBadInput := errors.AsType[*param.Error](err)
	switch {
	case isAmbiguous:
		return "ambiguous-recording", exitBadInput
	case isBadInput:
		return "bad-input", exitBadInput
	case errors.Is(err, store.ErrNoCampaign):
		return "no-campaign", exitBadInput
	case errors.Is(err, model.ErrBeyondMethod):
		return string(warning.BeyondMethod), exitFailedPoints
	case errors.Is(err, model.ErrNoFixedPoint):
		return "no-fixed-point", exitFailedPoints
	case errors.Is(err, model.ErrRunaway):
		return "runaway", exitFailedPoints
	case errors.Is(err, model.ErrUnsupported):
		return "unsupported", exitFailedPoints
	case isBadPoint(err):
		return "failed-points", exitFailedPoints
	case errors.Is(err, blob.ErrUnreachable):
		return "store-unreachable", exitFailed
	}
	return "failed", exitFailed
}

// isBadPoint reports whether valid parameters turned out to have no result.
func isBadPoint(err error) bool {
	return errors.Is(err, errFailedPoints) || model.IsFault(err)
}

func failedPoints(failed, all int) error {
	if failed == 0 {
		return nil
	}
	return fmt.Errorf("%d of %s %w", failed, count(all, "point"), errFailedPoints)
}
