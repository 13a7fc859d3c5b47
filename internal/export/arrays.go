package export

import (
	"context"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// writeTraces writes the rates of every source of a point, and the spikes that were recorded.
func (w writer) writeTraces(ctx context.Context, dir string, entry store.Entry, files *[]File) error {
	write := func(name string, fill func(io.Writer) error) error {
		file, err := w.out.write(path.Join(dir, name), fill)
		*files = append(*files, file)
		return err
	}
	for _, name := range entry.Recipe.Engines {
		run := w.Store.Run(entry, name)
		source := assess.Source{Name: name, Replicas: run.Replicas, Load: func(replica int) (assess.Run, error) {
			trace, _, err := run.Load(ctx, replica)
			return assess.Run(trace), err
		}}
		err := write(w.arrayName(name), func(out io.Writer) error { return writeRates(out, source) })
		if err == nil && run.Job.RecordSpikes > 0 {
			err = write("spikes.csv", func(out io.Writer) error { return writeSpikes(out, source, entry.Recipe.Network) })
		}
		if err != nil {
			return err
		}
	}
	if w.Recording == nil {
		return nil
	}
	return write(w.arrayName(w.Recording.Name), func(out io.Writer) error { return writeRates(out, *w.Recording) })
}

func (w writer) arrayName(source string) string {
	if w.Report == nil {
		return "rate.npy"
	}
	return "rate_" + source + ".npy"
}

// writeRates streams a NumPy array one replica at a time, which npyio cannot do.
func writeRates(out io.Writer, t assess.Source) error {
	for replica := range t.Replicas {
		trace, err := t.Load(replica)
		if err != nil {
			return err
		}
		var data []byte
		if replica == 0 {
			data = npyHeader(t.Replicas, len(trace.Rates), len(trace.Rates[0]))
		}
		for _, rates := range trace.Rates {
			data = store.AppendRates(data, rates)
			if _, err := out.Write(data); err != nil {
				return err
			}
			data = data[:0]
		}
	}
	return nil
}

func npyHeader(replicas, populations, bins int) []byte {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	fields := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d, %d), }", replicas, populations, bins)
	fields += strings.Repeat(" ", alignment-1-(len(magic)+2+len(fields))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(fields))), fields...)
}

func writeSpikes(out io.Writer, t assess.Source, network model.Network) error {
	rows := csv.NewWriter(out)
	_ = rows.Write([]string{"replica", "population", "neuron", "time_ms"}) // the writer keeps its first error
	for replica := range t.Replicas {
		trace, err := t.Load(replica)
		if err != nil {
			return err
		}
		for _, spike := range trace.Spikes {
			population := table.Inert(network.Populations[spike.Population].Name)
			_ = rows.Write([]string{strconv.Itoa(replica), population, strconv.Itoa(int(spike.Neuron)), strconv.FormatFloat(spike.Time, 'f', 4, 64)})
		}
	}
	rows.Flush()
	return rows.Error()
}
