package cli

import (
	"context"
	"fmt"

	"github.com/mesosweep/mesosweep/internal/stage"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/internal/warning"
)

func (in invocation) dryRun(ctx context.Context, st *store.Store, catalog store.Catalog) error {
	all, err := stage.Forecasts(ctx, st, catalog.Entries)
	if err != nil {
		return err
	}
	rows := table.Table{Columns: []string{"label", "key", "stored", "stored_s", "to_simulate_s", "cpu_s", "memory_mb", "storage_mb", "error"}}
	var total stage.Forecast
	var stored int
	for i, f := range all {
		rows.Add(table.Text(catalog.Entries[i].Label), table.Text(catalog.Entries[i].Key), table.Bool(f.Stored), table.Number(f.StoredSeconds), table.Number(f.SecondsLeft),
			table.Rounded(f.CPULeft, 2), table.Rounded(float64(f.Memory)/1e6, 2), table.Rounded(float64(f.StorageLeft)/1e6, 2), table.Text(f.Fault))
		total.CPULeft, total.StorageLeft, total.Memory = total.CPULeft+f.CPULeft, total.StorageLeft+f.StorageLeft, max(total.Memory, f.Memory)
		if f.Stored {
			stored++
		}
	}
	if err := in.print(rows, "label", "stored", "stored_s", "to_simulate_s", "cpu_s", "memory_mb", "storage_mb", "error"); err != nil {
		return err
	}
	cores, memory := in.resources()
	time := roughly(total.CPULeft) + " of CPU time"
	if in.isEmbedded() {
		time += fmt.Sprintf(" (%s on %s)", roughly(total.CPULeft/float64(cores)), count(cores, "core"))
		if total.Memory > memory {
			in.warnf(warning.TooLittleMemory, "the largest run does not fit the %s of memory here", size(memory))
		}
	}
	in.say("campaign %s: %s, %d already stored\nestimated: %s, %s of memory for the largest run, %s of new storage",
		quoted(catalog.Name), count(len(all), "point"), stored, time, size(total.Memory), size(total.StorageLeft))
	return nil
}
