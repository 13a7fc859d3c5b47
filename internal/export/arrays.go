package export

import (
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

func (w writer) writeTraces(dir string, entry store.Entry, traces Traces, files *[]File) error {
	name := "rate.npy"
	if w.Report != nil {
		name = "rate_" + traces.Source + ".npy"
	}
	rates, err := w.out.write(path.Join(dir, name), traces.writeRates)
	if *files = append(*files, rates); err != nil || !traces.Spikes {
		return err
	}
	spikes, err := w.out.write(path.Join(dir, "spikes.csv"), func(out io.Writer) error { return traces.writeSpikes(out, entry.Recipe.Network) })
	*files = append(*files, spikes)
	return err
}

// writeRates streams a NumPy array one replica at a time, which npyio cannot do.
func (t Traces) writeRates(out io.Writer) error {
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

func (t Traces) writeSpikes(out io.Writer, network model.Network) error {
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
