package export

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/internal/table"
	"github.com/mesosweep/mesosweep/solver/model"
)

// createFile adds a file to a point's folder.
type createFile func(name string, fill func(io.Writer) error) error

// writeTraces writes the rates of every source of a point, and the spikes that were recorded.
func (w writer) writeTraces(ctx context.Context, entry store.Entry, failed []string, write createFile) error {
	network := entry.Recipe.Network
	for _, run := range w.Store.Runs(entry) {
		if slices.Contains(failed, run.Job.Engine) {
			continue
		}
		reader, err := run.Open(ctx)
		if err != nil {
			return err
		}
		err = write(w.arrayName(run.Job.Engine), func(out io.Writer) error {
			_, err := out.Write(npyHeader(run.Replicas, len(network.Populations), entry.Recipe.Bins()))
			for replica := 0; replica < run.Replicas && err == nil; replica++ {
				err = reader.WriteRates(ctx, replica, out)
			}
			return err
		})
		if err == nil && run.Job.RecordSpikes > 0 {
			err = write("spikes.csv", func(out io.Writer) error { return writeSpikes(ctx, out, reader, network) })
		}
		if err != nil {
			return err
		}
	}
	if w.Recording == nil {
		return nil
	}
	return write(w.arrayName(w.Recording.Name), func(out io.Writer) error { return writeRecording(out, *w.Recording, len(network.Populations)) })
}

func (w writer) arrayName(source string) string {
	if w.Report == nil {
		return "rate.npy"
	}
	return "rate_" + source + ".npy"
}

// writeRecording writes a recording's rates. NaN fills a population that was not recorded, and the
// end of a trial that is shorter than the longest.
func writeRecording(out io.Writer, recording assess.Source, populations int) error {
	rows := make([][]float32, recording.Replicas*populations)
	for replica := range recording.Replicas {
		_, err := recording.Read(replica, func(piece model.Trace) error {
			for p, rates := range piece.Rates {
				row := &rows[replica*populations+p]
				*row = append(*row, rates...)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return writeRows(out, recording.Replicas, rows)
}

// writeBold writes the BOLD signals of every source that has a volume.
func writeBold(curves sweep.Curves, write createFile) error {
	for _, c := range curves.Connectivity {
		var rows [][]float32
		for _, replica := range c.Volumes {
			volumes := len(replica) / len(curves.Regions)
			for region := range curves.Regions {
				rows = append(rows, replica[region*volumes:(region+1)*volumes])
			}
		}
		if len(rows) == 0 {
			continue
		}
		if err := write("bold_"+c.Source+".npy", func(out io.Writer) error { return writeRows(out, len(c.Volumes), rows) }); err != nil {
			return err
		}
	}
	return nil
}

// writeRows writes an array from the rows of one replica after another. NaN fills up those that are short.
func writeRows(out io.Writer, replicas int, rows [][]float32) error {
	length := len(slices.MaxFunc(rows, func(a, b []float32) int { return len(a) - len(b) }))
	_, err := out.Write(npyHeader(replicas, len(rows)/replicas, length))
	for _, row := range rows {
		padding := slices.Repeat([]float32{float32(math.NaN())}, length-len(row))
		err = cmp.Or(err, binary.Write(out, binary.LittleEndian, slices.Concat(row, padding)))
	}
	return err
}

// writeInputs writes each long stimulus table once, under the hash by which the manifest names it.
func (w writer) writeInputs(files *[]File) error {
	for _, entry := range w.Entries {
		w.inputs.Extract(entry.Recipe.Network)
	}
	for _, hash := range slices.Sorted(maps.Keys(w.inputs)) {
		file, err := w.out.write("inputs/"+hash+".npy", func(out io.Writer) error { return npyio.Write(out, w.inputs[hash]) })
		if err != nil {
			return err
		}
		*files = append(*files, file)
	}
	return nil
}

// npyHeader begins an array of rates that is then streamed, which npyio cannot do.
func npyHeader(replicas, populations, bins int) []byte {
	const magic, alignment = "\x93NUMPY\x01\x00", 64
	fields := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d, %d), }", replicas, populations, bins)
	fields += strings.Repeat(" ", alignment-1-(len(magic)+2+len(fields))%alignment) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(fields))), fields...)
}

func writeSpikes(ctx context.Context, out io.Writer, reader *store.Reader, network model.Network) error {
	rows := csv.NewWriter(out)
	_ = rows.Write([]string{"replica", "population", "neuron", "time_ms"}) // the writer keeps its first error
	for replica := range reader.Records {
		err := reader.Read(ctx, replica, func(piece model.Trace) error {
			for _, spike := range piece.Spikes {
				population := table.Inert(network.Populations[spike.Population].Name)
				_ = rows.Write([]string{strconv.Itoa(replica), population, strconv.Itoa(int(spike.Neuron)), strconv.FormatFloat(spike.Time, 'f', 4, 64)})
			}
			return rows.Error()
		})
		if err != nil {
			return err
		}
	}
	rows.Flush()
	return rows.Error()
}
