package stage

import (
	"github.com/dustin/go-humanize"

	"github.com/mesosweep/mesosweep/internal/assess"
	"github.com/mesosweep/mesosweep/internal/machine"
	"github.com/mesosweep/mesosweep/internal/param"
	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/internal/store"
	"github.com/mesosweep/mesosweep/internal/sweep"
	"github.com/mesosweep/mesosweep/solver/closure"
	"github.com/mesosweep/mesosweep/solver/engine"
	"github.com/mesosweep/mesosweep/solver/model"
)

// This file is the cost model. Planning, the workers' admission, the dry run, the progress line and
// status all take their figures from it. The engines and the analysis price their own numerics, and
// the constants here price what surrounds them. BenchmarkResources in internal/dev/e2e checks the sum.

// ProcessMemory is what a worker takes before its first task: the program, Temporal's client and caches.
const ProcessMemory = 48 << 20

// ServerMemory is what the embedded Temporal server adds to that in a starter. Most of it is program code.
const ServerMemory = 112 << 20

// ProjectionMemory is what a process takes for each projection of a point that it holds. A starter holds them all.
const ProjectionMemory = 400

// copyBytes is the same for the copies that the stages leave to the garbage collector.
const copyBytes = 2500

// CPU times, in seconds.
const (
	pointCPU      = 0.012 // to plan and schedule a point, and to store its result
	checkpointCPU = 0.004 // for the requests that store one replica's chunk and state
	storedByteCPU = 20e-9 // to hash a byte and write it, and later to read it and hash it twice
	startByteCPU  = 3e-9  // to build a byte of an engine; most are synapses
	tileCPU       = 0.06  // to match a tile of an eta table
)

// Sizes in the store, in bytes.
const (
	tileBytes    = 3500
	matchBytes   = 10000 // for each population
	recordBytes  = 700   // of a replica; the point's result holds a second copy
	summaryBytes = 1500  // for each population of a result, and as much again for its recipe
	curveBytes   = 11    // for each number of a curve
)

// runCost prices the replicas of one engine at one point.
type runCost struct {
	run         store.Run
	lanes       int         // the replicas that share an engine
	engine      engine.Cost // of that many
	bytesPerBin float64     // of one replica's trace
}

func priceRun(run store.Run, resolved model.Resolved, replicas int) runCost {
	lanes := min(engine.Batch(run.Job), replicas)
	return runCost{
		run: run, lanes: lanes, engine: engine.Estimate(run.Job, asPriced(run.Job, resolved), lanes),
		bytesPerBin: 4*float64(len(run.Job.Network.Populations)) + store.SpikeBytes*run.Job.RecordedSpikeRate(resolved)*run.Job.Seconds(1),
	}
}

// asPriced adds a stand-in for the job's closure, if that has not been applied yet.
func asPriced(job model.Job, resolved model.Resolved) model.Resolved {
	if job.Closure == model.SelfConsistent && resolved.Correction == nil {
		return closure.StandIn(resolved)
	}
	return resolved
}

// bufferBytes is the size of trace at which an engine with so many replicas must store a checkpoint. The
// more it has, the more requests a checkpoint takes, so each replica may fill a quarter of a chunk.
func bufferBytes(replicas int) int { return store.ChunkBytes * max(replicas, 4) / 4 }

// memory is what a worker sets aside for one simulation. A snapshot exists three times while it is
// encoded and written, a chunk twice more, and a growing trace has spare room.
func (c runCost) memory() int64 {
	trace := int64(c.bytesPerBin * float64(c.run.End()))
	return c.engine.Memory + 3*c.engine.StateBytes + 2*min(int64(c.lanes)*trace, int64(bufferBytes(c.lanes))) + 2*min(trace, store.ChunkBytes)
}

// engineCPU is one replica's share of the time in the engine, from its start over so many bins.
func (c runCost) engineCPU(bins int) float64 {
	return (startByteCPU*float64(c.engine.Memory) + c.engine.CPUPerSecond*c.run.Job.Seconds(bins)) / float64(c.lanes)
}

// replica returns what it takes to bring one replica from a position to the end. Slowdown is the ratio
// of measured to expected time in the engine.
func (c runCost) replica(from int, slowdown float64) sweep.Cost {
	trace := c.bytesPerBin * float64(c.run.End()-max(from, c.run.Job.WarmupBins()))
	chunks := 1 + int(trace)*c.lanes/bufferBytes(c.lanes)
	written := trace + float64(chunks)*float64(c.engine.StateBytes)
	return sweep.Cost{
		CPU:    slowdown*c.engineCPU(c.run.End()-from) + checkpointCPU*float64(chunks) + storedByteCPU*written,
		Memory: c.memory(), Bytes: int64(trace) + c.engine.StateBytes + 2*recordBytes, Files: chunks + 2,
	}
}

// matchCost prices the self-consistent closure of a network. It takes the spare memory too if there is room for all its threads.
func matchCost(white model.Resolved) (_ sweep.Cost, spare int64) {
	cost := closure.Estimate(white)
	return sweep.Cost{CPU: cost.CPU, Memory: cost.Memory, Bytes: matchBytes * int64(len(white.Network.Populations)), Files: 1},
		int64(min(machine.Cores(), cost.Threads)) * cost.ThreadMemory
}

// predictionCost prices theory, apart from a match. It stores a pole, the regions' correlations, the spectra if there
// are runs to wait for, and the fixed points unless they are given.
func predictionCost(r model.Recipe) sweep.Cost {
	populations := len(r.Network.Populations)
	cost := sweep.Cost{Files: 1}
	cost.CPU, cost.Memory = predict.Estimate(r)
	if regions := len(r.Network.Regions()); regions > 1 {
		cost.Add(sweep.Cost{Bytes: int64(2 * 9 * regions * regions), Files: 1})
	}
	if len(r.Engines) > 0 {
		cost.Add(sweep.Cost{Bytes: int64(9 * (populations + len(predict.CoherentPairs(r.Network))) * r.Run.Bins(r.Segment) / 2), Files: 1})
	}
	if !r.IsHeld() {
		cost.Add(sweep.Cost{Bytes: summaryBytes * int64(populations), Files: 1})
	}
	return cost
}

// analysisCost prices the last stage of a point, and what the point costs to schedule.
func analysisCost(r model.Recipe) sweep.Cost {
	curves := curveBytes * int64(sweep.CurveValues(r))
	readers := int64(len(r.Engines)) * min(store.ReaderMemory, 3*4*int64(r.Bins())*int64(len(r.Network.Populations)*r.Replicas))
	if r.RecordSpikes > 0 {
		readers = int64(len(r.Engines)) * store.ReaderMemory
	}
	hashing := store.WriteRatesCost(len(r.Network.Populations), r.Bins()).Times(float64(r.Replicas * len(r.Engines)))
	return sweep.Cost{
		CPU: pointCPU + assess.CPU(r) + hashing.CPU + 0.2e-6*float64(sweep.CurveValues(r)),
		// The curves exist three times while they are encoded and written, and so do the records.
		Memory: assess.Memory(r) + readers + max(hashing.Memory, 3*(curves+recordBytes*int64(r.Replicas*len(r.Engines)))),
		Bytes:  curves + 2*summaryBytes*int64(len(r.Network.Populations)), Files: 2,
	}
}

// CheckAnalysis refuses a point whose analysis would not fit the memory, before it is simulated in vain.
// forExport is the memory that its export takes.
func CheckAnalysis(r model.Recipe, forExport, memory int64) error {
	needed := ProcessMemory + max(analysisCost(r).Memory, forExport)
	// With less than the process itself needs, the segment is not to blame: each point fails with its own figure.
	if needed <= memory || memory < ProcessMemory+store.ReaderMemory {
		return nil
	}
	return param.Errorf("the spectra of segments of %s in bins of %s need %s of memory, and the limit is %s: shorten --segment, widen --bin, or raise --memory",
		param.Duration.Quantity(r.Segment), param.Bin.Quantity(r.Run.Bin), humanize.IBytes(uint64(needed)), humanize.IBytes(uint64(memory)))
}
