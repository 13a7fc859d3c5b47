from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import mesosweep

pytestmark = pytest.mark.filterwarnings("ignore::mesosweep.MesosweepWarning")

# Ten neurons with 40 spikes each in 2 s, and in some tests two more that are silent.
TRAINS = list(np.sort(np.random.default_rng(1).integers(20000, size=(10, 40))) / 1e4)
NEURONS, TIMES = np.repeat(np.arange(10), 40), np.concatenate(TRAINS)
QUICK = {"kj": 0, "duration": 2, "warmup": 0, "segment": 0.5, "eta": "white", "closure": "white"}
PAIR = {"populations": [{"name": "E", "n": 100}, {"name": "I", "n": 50}], "mu_ext": 21, "sigma_ext": 3}


def rates_of(recording, **options):
    return list(mesosweep.compare(recording, **{"n": 1000, **QUICK, **options}).summary["rate_recording_hz"])


def compare_pair(recording, **options):
    quick = {**QUICK, "kj": None, "segment": 0.25}
    return mesosweep.compare(recording, network=PAIR, **quick, **options)


@pytest.mark.parametrize(
    ("recording", "options"),
    [
        (TRAINS, {"time_unit": "s"}),
        ((NEURONS, TIMES), {"time_unit": "s", "recorded": 10}),
        (np.c_[NEURONS, 1000 * TIMES], {"time_unit": "ms", "recorded": 10}),
        (pd.DataFrame({"neuron": NEURONS, "time_s": TIMES}), {"recorded": 10}),
        (pd.DataFrame({"spike_times": TRAINS}), {}),
        (np.full(4000, 20.0), {"trace_bin": 0.5}),
    ],
)
def test_arrays_and_tables(recording, options):
    assert rates_of(recording, **options) == pytest.approx([20])


def test_the_unit_of_bare_times_is_asked_for():
    with pytest.raises(mesosweep.InputError, match="time-unit") as raised:
        rates_of((NEURONS, TIMES))
    assert raised.value.code == "ambiguous-recording"
    with pytest.raises(mesosweep.InputError, match="no recording"):
        rates_of(object())


def test_populations_by_dict_or_by_neuron():
    results = compare_pair({"I": [train[::2] for train in TRAINS[6:]], "E": TRAINS[:6]}, time_unit="s")
    assert list(results.summary["rate_recording_hz"]) == pytest.approx([20, 10])
    assert "240 spikes of 6 neurons" in results.recording
    again = compare_pair(results.rates(source="recording"))
    assert list(again.summary["rate_recording_hz"]) == pytest.approx([20, 10])
    assert "with E, recording" in [line.get_label() for line in results.plot_coherence(population="I").lines]

    results = compare_pair(TRAINS, time_unit="s", population={"E": range(7), "I": np.arange(7, 10)})
    assert "280 spikes of 7 neurons" in results.recording
    assert "120 spikes of 3 neurons" in results.recording


def test_neo_gives_units_silent_neurons_window_and_trials():
    neo = pytest.importorskip("neo")

    def trains(start_ms):
        times = [*TRAINS, np.empty(0), np.empty(0)]
        return [
            neo.SpikeTrain(1000 * t + start_ms, units="ms", t_start=start_ms, t_stop=start_ms + 2500) for t in times
        ]

    rate = 400 / 12 / 2.5
    assert rates_of(trains(3000)) == pytest.approx([rate])
    block = neo.Block()
    for start in (0, 7000):
        block.segments.append(neo.Segment())
        block.segments[-1].spiketrains.extend(trains(start))
    results = mesosweep.compare(block, n=1000, **QUICK)
    assert "2 trials from 0 s to 2.5 s" in results.recording
    assert results.summary["rate_recording_hz"][0] == pytest.approx(rate)


def test_nwb_units():
    pynwb = pytest.importorskip("pynwb")
    session = pynwb.NWBFile("a test", "1", datetime(2020, 1, 1, tzinfo=UTC))
    for train in TRAINS:
        session.add_unit(spike_times=train)
    with pynwb.NWBHDF5IO("units.nwb", "w") as io:
        io.write(session)
    with pynwb.NWBHDF5IO("units.nwb") as io:
        assert rates_of(io.read().units) == pytest.approx([20])
    with pytest.raises(mesosweep.InputError, match="HDF5"):
        rates_of("units.nwb")


def test_brian2_monitors_and_units():
    brian2 = pytest.importorskip("brian2")
    brian2.prefs.codegen.target = "numpy"
    neurons, times = np.unique(np.c_[NEURONS, TIMES], axis=0).T
    group = brian2.SpikeGeneratorGroup(12, neurons.astype(int), times * brian2.second)
    spikes, rate = brian2.SpikeMonitor(group), brian2.PopulationRateMonitor(group)
    brian2.Network(group, spikes, rate).run(2 * brian2.second)
    want = pytest.approx([len(times) / 12 / 2], rel=1e-5)
    assert rates_of(spikes, to=2 * brian2.second, tau=20 * brian2.ms) == want
    assert rates_of(rate) == want
    assert rates_of((spikes.i, spikes.t), recorded=12) == want
    assert rates_of(list(spikes.spike_trains().values())) == want
    pd.testing.assert_frame_equal(mesosweep.theory(mu=[19, 21] * brian2.mV), mesosweep.theory(mu=[19, 21]))
