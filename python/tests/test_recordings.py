from datetime import UTC, datetime

import neo
import numpy as np
import pandas as pd
import pynwb
import pytest
import quantities as pq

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
        (np.full(4000, 0.02) * pq.kHz, {"trace_bin": 500 * pq.us}),
        ((np.arange(4000) / 2 * pq.ms, np.full(4000, 20) * pq.Hz), {}),
        ((TIMES * pq.s, NEURONS), {"recorded": 10}),
        (1000 * TIMES * pq.ms, {"recorded": 10}),
        ({3 * neuron: [time * pq.s for time in train] for neuron, train in enumerate(TRAINS)}, {}),
        (TRAINS, {"time_unit": pq.s, "observed": [(0, 0.5), (500 * pq.ms, 2)]}),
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
    swapped = results.rates(source="recording").sel(population=["I", "E"])
    assert list(compare_pair(swapped).summary["rate_recording_hz"]) == pytest.approx([20, 10])
    alone = compare_pair(swapped.sel(population="I", replica=0)).summary["rate_recording_hz"]
    assert list(alone) == pytest.approx([np.nan, 10], nan_ok=True)
    with pytest.raises(mesosweep.InputError, match="--population E=inh"):
        compare_pair(swapped.assign_coords(population=["inh", "exc"]))
    assert "with E, recording" in [line.get_label() for line in results.plot_coherence(population="I").lines]

    results = compare_pair(TRAINS, time_unit="s", population={"E": range(7), "I": np.arange(7, 10)})
    assert "280 spikes of 7 neurons" in results.recording
    assert "120 spikes of 3 neurons" in results.recording


def test_neo_gives_units_silent_neurons_window_and_trials():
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
    session = pynwb.NWBFile("a test", "1", datetime(2020, 1, 1, tzinfo=UTC))
    for train in TRAINS:
        session.add_unit(spike_times=train)
    with pynwb.NWBHDF5IO("units.nwb", "w") as io:
        io.write(session)
    with pynwb.NWBHDF5IO("units.nwb") as io:
        assert rates_of(io.read().units) == pytest.approx([20])
    with pytest.raises(mesosweep.InputError, match="HDF5"):
        rates_of("units.nwb")


@pytest.fixture(scope="module")
def uncoupled(samples):
    """Ten neurons of the default kind, for 12 s."""
    data = np.load(samples / "spikes.npz")
    return [data["t"][data["i"] == neuron] for neuron in range(10)]


def segment_of(trains, start, stop):
    segment = neo.Segment()
    for t in trains:
        segment.spiketrains.append(neo.SpikeTrain((t[(t >= start) & (t < stop)] - start) * pq.s, t_stop=stop - start))
    return segment


@pytest.mark.parametrize(("cut", "in_block"), [(1, True), (6, False)])
def test_all_of_neos_segments_are_used(uncoupled, cut, in_block):
    segments = [segment_of(uncoupled, 0, cut), segment_of(uncoupled, cut, 12)]
    if in_block:
        block = neo.Block()
        block.segments.extend(segments)
    results = mesosweep.compare(block if in_block else segments, n=10, **QUICK)
    assert "2 trials" in results.recording
    assert "2,370 spikes" in results.recording
    assert results.summary["rate_recording_hz"][0] == pytest.approx(19.75)


def test_neos_trains_may_end_at_different_times(uncoupled):
    ends = [12] * 5 + [6] * 5
    trains = [neo.SpikeTrain(t[t < end] * pq.s, t_stop=end) for t, end in zip(uncoupled, ends, strict=True)]
    assert rates_of(trains) == pytest.approx([1779 / 90])


def new_session():
    return pynwb.NWBFile("a test", "1", datetime(2020, 1, 1, tzinfo=UTC))


def test_nwb_units_count_while_they_are_observed(uncoupled):
    session = new_session()
    for train, end in zip(uncoupled, [12.0] * 5 + [6.0] * 5, strict=True):
        session.add_unit(spike_times=train[train < end], obs_intervals=[[0.0, end]])
    assert rates_of(session, n=10) == pytest.approx([19.7667], abs=1e-4)
    assert rates_of(session.units.to_dataframe(), n=None) == pytest.approx([19.7667], abs=1e-4)

    session.add_invalid_time_interval(2.0, 3.5)
    times = np.concatenate(session.units["spike_times"][:])
    with pynwb.NWBHDF5IO("units.nwb", "w") as io:
        io.write(session)
    with pynwb.NWBHDF5IO("units.nwb") as io:
        assert rates_of(io.read().units) == pytest.approx([np.sum((times < 2) | (times >= 3.5)) / 75])


def test_nwb_invalid_times_and_noise_are_left_out(uncoupled):
    session = new_session()
    session.add_unit_column("quality", "a sorter's label")
    for train in uncoupled:
        session.add_unit(spike_times=train[(train < 4) | (train >= 7)], quality="good")
    session.add_unit(spike_times=np.linspace(0, 11, 2000), quality="noise")
    with pytest.raises(mesosweep.InputError, match="no spike from"):
        rates_of(session)
    session.add_invalid_time_interval(4.0, 7.0)
    assert rates_of(session) == pytest.approx([sum(map(len, session.units["spike_times"][:10])) / 90])


def test_nwb_times_in_the_wrong_unit(uncoupled):
    session = new_session()
    for train in uncoupled:
        session.add_unit(spike_times=1000 * train)
    with pytest.raises(mesosweep.InputError, match="time-unit"):
        rates_of(session)
    assert rates_of(session, time_unit="ms") == pytest.approx([19.75])


def test_nwb_without_spike_times():
    session = new_session()
    with pytest.raises(mesosweep.InputError, match="spike_times"):
        rates_of(session)
    session.add_unit_column("quality", "a sorter's label")
    session.add_unit(quality="good")
    with pytest.raises(mesosweep.InputError, match="spike_times"):
        rates_of(session)
