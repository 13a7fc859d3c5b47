package cli

import (
	"context"
	"fmt"

	"github.com/mesosweep/mesosweep/internal/export"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
)

func (in invocation) dryRun(ctx context.Context, st *store.Store, solved *predict.Draft, catalog store.Catalog) error {
	all, err := during(ctx, &in.console, "estimating the cost", func() ([]stage.Forecast, error) { return stage.DryRun(ctx, st, solved, catalog.Entries) })
	if err != nil {
		return err
	}
	columns := []string{"stored", "stored_s", "to_simulate_s", "cpu_s", "memory_mb", "storage_mb", "export_mb", "files", "error"}
	rows := table.Table{Columns: append([]string{"label", "key"}, columns...)}
	for _, axis := range catalog.Axes {
		rows.Columns = append(rows.Columns, axis.Name)
	}
	megabytes := func(bytes int64) table.Cell { return table.Rounded(float64(bytes)/1e6, 2) }
	var work, output sweep.Cost
	var stored int
	inputs := store.Inputs{}
	var server int64
	if in.isEmbedded() {
		server = stage.ServerMemory
	}
	cores, memory := in.resources()
	var held, needed int64
	var longest float64 // s that one point takes on all cores
	for _, entry := range catalog.Entries {
		held += stage.ProjectionMemory * int64(len(entry.Recipe.Network.Projections))
	}
	for i, f := range all {
		entry := catalog.Entries[i]
		before := inputs.Bytes()
		inputs.Extract(entry.Recipe.Network)
		tables := sweep.Cost{Bytes: inputs.Bytes() - before} // of stimuli, which the first point to use them pays for
		exported := tables
		if !f.Stored {
			f.Left.Add(tables)
		}
		if f.Fault == "" {
			exported.Add(export.PointCost(entry.Recipe, f.Spikes, in.Export, len(all)))
			least := stage.ProcessMemory + held + max(f.Left.Memory, exported.Memory)
			f.Left.Memory, needed = max(min(server+least+f.Spare, memory), server+least), max(needed, least)
		}
		rows.Add(table.Text(entry.Label), table.Text(entry.Key), table.Bool(f.Stored), table.Number(f.StoredSeconds), table.Number(f.SecondsLeft),
			table.Rounded(f.Left.CPU+exported.CPU, 2), megabytes(f.Left.Memory), megabytes(f.Left.Bytes), megabytes(exported.Bytes),
			table.Int(f.Left.Files+exported.Files), table.Text(f.Fault))
		for _, axis := range catalog.Axes {
			rows.Rows[i] = append(rows.Rows[i], table.Typed(entry.Value(axis.Name)))
		}
		serial := f.Stages.Predict + f.Stages.Analyze + exported.CPU
		longest = max(longest, serial+(f.Left.CPU+exported.CPU-serial)/float64(cores))
		work.Add(f.Left)
		output.Add(exported)
		if f.Stored {
			stored++
		}
	}
	if err := in.print(rows, append(namingColumns(catalog), columns...)...); err != nil {
		return err
	}
	time := roughly(work.CPU+output.CPU) + " of CPU time"
	if in.isEmbedded() {
		time += fmt.Sprintf(" (%s on %s)", roughly(max((work.CPU+output.CPU)/float64(cores), longest)), count(cores, "core"))
		if needed > memory {
			in.warnf(warning.TooLittleMemory, "the largest run does not fit the %s of memory here", size(memory))
		}
	}
	in.say("campaign %s: %s, %d already stored\nestimated: %s, %s of memory for the largest run, %s of new storage in %s, and an export of %s in %s",
		quoted(catalog.Name), count(len(all), "point"), stored, time, size(work.Memory),
		size(work.Bytes), count(work.Files, "file"), size(output.Bytes), count(output.Files, "file"))
	if catalog.Study != nil {
		in.say("that is for the points to start from: what the later rounds add depends on their results")
	}
	return nil
}
