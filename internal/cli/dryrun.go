package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/worker"
)

// forecasts charges a run that several points share to the first of them.
func forecasts(ctx context.Context, archive *store.Archive, entries []store.Entry) ([]stage.Forecast, error) {
	type extent struct {
		key           string
		end, replicas int
	}
	extentOf := func(run store.Run) extent { return extent{run.Key, run.End(), run.Replicas} }
	firstUser := map[extent]int{}
	for i, entry := range slices.Backward(entries) {
		for _, name := range entry.Recipe.Engines {
			firstUser[extentOf(archive.Run(entry, name))] = i
		}
	}
	all := make([]stage.Forecast, len(entries))
	return all, forEach(ctx, len(entries), func(ctx context.Context, i int) (err error) {
		all[i], err = stage.NewForecast(ctx, archive, entries[i], func(run store.Run) bool { return firstUser[extentOf(run)] == i })
		return err
	})
}

func (in invocation) dryRun(ctx context.Context, archive *store.Archive, draft store.Draft) error {
	all, err := forecasts(ctx, archive, draft.Entries)
	if err != nil {
		return err
	}
	rows := table.Table{Columns: []string{"label", "key", "stored", "stored_s", "to_simulate_s", "cpu_s", "memory_mb", "storage_mb", "error"}}
	var total stage.Forecast
	var stored int
	for i, f := range all {
		rows.Add(table.Text(draft.Entries[i].Label), table.Text(draft.Entries[i].Key), table.Bool(f.Stored), table.Number(f.StoredSeconds), table.Number(f.SecondsLeft),
			table.Rounded(f.CPULeft, 2), table.Rounded(float64(f.Memory)/1e6, 2), table.Rounded(float64(f.StorageLeft)/1e6, 2), table.Text(f.Fault))
		total.CPULeft, total.StorageLeft, total.Memory = total.CPULeft+f.CPULeft, total.StorageLeft+f.StorageLeft, max(total.Memory, f.Memory)
		if f.Stored {
			stored++
		}
	}
	if err := in.print(rows, "label", "stored", "stored_s", "to_simulate_s", "cpu_s", "memory_mb", "storage_mb", "error"); err != nil {
		return err
	}
	cores, memory := worker.Resources(in.Settings)
	time := roughly(total.CPULeft) + " of CPU time"
	if in.isEmbedded() {
		time += fmt.Sprintf(" (%s on %s)", roughly(total.CPULeft/float64(cores)), count(cores, "core"))
		if total.Memory > memory {
			in.warn(fmt.Sprintf("the largest run does not fit the %s of memory here", size(memory)))
		}
	}
	in.say("campaign %s: %s, %d already stored\nestimated: %s, %s of memory for the largest run, %s of new storage",
		quoted(draft.Name), count(len(all), "point"), stored, time, size(total.Memory), size(total.StorageLeft))
	return nil
}
