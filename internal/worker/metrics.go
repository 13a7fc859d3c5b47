package worker

import (
	"context"
	"errors"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/mesosweep/mesosweep/solver/theory"
)

// metrics counts a worker's work for Prometheus.
type metrics struct {
	registry        *prometheus.Registry
	running         *prometheus.GaugeVec
	finished        *prometheus.CounterVec
	duration        *prometheus.HistogramVec
	simulated       *prometheus.CounterVec
	checkpoints     prometheus.Counter
	checkpointBytes prometheus.Counter
}

// newMetrics returns metrics in a registry of their own, beside those of the process and the Go runtime.
func newMetrics() *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(prometheus.WrapRegistererWithPrefix("mesosweep_", registry))
	add.NewCounterFunc(prometheus.CounterOpts{Name: "fixed_point_searches_total", Help: "Searches for the fixed points of a network."},
		func() float64 { return float64(theory.Searches()) })
	return &metrics{
		registry: registry,
		running: add.NewGaugeVec(prometheus.GaugeOpts{
			Name: "tasks_running", Help: "Tasks in progress.",
		}, []string{"kind"}),
		finished: add.NewCounterVec(prometheus.CounterOpts{
			Name: "tasks_total", Help: "Task attempts that ended: done, failed or interrupted.",
		}, []string{"kind", "outcome"}),
		duration: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "task_duration_seconds", Help: "Wall time of task attempts.",
			Buckets: prometheus.ExponentialBuckets(0.01, 4, 12), // 10 ms to half a day
		}, []string{"kind"}),
		simulated: add.NewCounterVec(prometheus.CounterOpts{
			Name: "simulated_seconds_total", Help: "Network time simulated.",
		}, []string{"engine"}),
		checkpoints:     add.NewCounter(prometheus.CounterOpts{Name: "checkpoints_total", Help: "Checkpoints written."}),
		checkpointBytes: add.NewCounter(prometheus.CounterOpts{Name: "checkpoint_bytes_total", Help: "Bytes written in checkpoints."}),
	}
}

// Task records the start of a task. Call done once, with its error.
func (m *metrics) Task(kind string) (done func(err error)) {
	start := time.Now()
	m.running.WithLabelValues(kind).Inc()
	return func(err error) {
		outcome := "done"
		if errors.Is(err, context.Canceled) {
			outcome = "interrupted"
		} else if err != nil {
			outcome = "failed"
		}
		m.running.WithLabelValues(kind).Dec()
		m.finished.WithLabelValues(kind, outcome).Inc()
		m.duration.WithLabelValues(kind).Observe(time.Since(start).Seconds())
	}
}

// Simulated adds network time that an engine has advanced.
func (m *metrics) Simulated(engine string, seconds float64) {
	if seconds > 0 {
		m.simulated.WithLabelValues(engine).Add(seconds)
	}
}

// Checkpoint records one checkpoint and its size.
func (m *metrics) Checkpoint(bytes int) {
	m.checkpoints.Inc()
	m.checkpointBytes.Add(float64(bytes))
}
