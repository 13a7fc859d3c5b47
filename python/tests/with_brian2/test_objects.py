"""Brian2's monitors and quantities, and those of Pint. Nothing here is compiled."""

import brian2 as b2
import numpy as np
import pandas as pd
import pint
import pytest
from brian2 import ms, mV, nS, pA, pF, second

import mesosweep

pytestmark = pytest.mark.filterwarnings("ignore::mesosweep.MesosweepWarning")

QUICK = {"kj": 0, "duration": 2, "warmup": 0, "segment": 0.5, "eta": "white", "closure": "white"}


@pytest.fixture(scope="module")
def monitors():
    """Forty uncoupled neurons of the default kind, with monitors of the whole group and of parts."""
    b2.prefs.codegen.target = "numpy"
    b2.seed(1)
    # The lower threshold makes up for the crossings that the step misses.
    cells = b2.NeuronGroup(
        40,
        "dv/dt = (21 - v)/(20*ms) + 2.665*xi/sqrt(20*ms) : 1",
        threshold="v > 19.85",
        reset="v = 0",
        method="euler",
        dt=0.25 * ms,
    )
    cells.v = "rand() * 20"
    found = {"all": b2.SpikeMonitor(cells)}
    for name, part in {"first": cells[:20], "second": cells[20:30], "third": cells[30:]}.items():
        found[name], found[f"{name} rate"] = b2.SpikeMonitor(part), b2.PopulationRateMonitor(part)
    b2.Network(cells, *found.values()).run(10 * second, namespace={})
    return found


def rates_of(recording, **options):
    return list(mesosweep.compare(recording, **{"n": 40, **QUICK, **options}).summary["rate_recording_hz"])


def test_the_rate_of_a_subgroup_has_the_noise_of_its_size(monitors):
    results = mesosweep.compare(monitors["first rate"], kj=0, n=40, segment=1)
    assert "of 20 neurons" in results.recording
    assert results.summary["verdict"][0] == "agree"


def test_monitors_of_parts_make_the_whole(monitors):
    want = pytest.approx([monitors["all"].num_spikes / 40 / 10], rel=1e-5)
    assert rates_of([monitors[name] for name in ("third", "first", "second")]) == want
    assert rates_of([monitors[f"{name} rate"] for name in ("first", "second", "third")]) == want
    assert rates_of(monitors["all"], to=10 * second, tau=20 * ms) == want
    assert rates_of((monitors["all"].i, monitors["all"].t)) == want


def test_monitors_of_the_same_neurons_are_asked_about(monitors):
    for kind in ("first", "first rate"):
        with pytest.raises(mesosweep.InputError, match="trials"):
            rates_of([monitors[kind]] * 2)


def test_the_trains_and_the_rate_of_a_monitor(monitors):
    want = pytest.approx([monitors["first"].num_spikes / 20 / 10], rel=1e-5)
    assert rates_of(monitors["first"].spike_trains()) == want
    assert rates_of((monitors["first rate"].t, monitors["first rate"].rate), recorded=20) == want


def test_silent_neurons_and_other_groups():
    b2.prefs.codegen.target = "numpy"
    times = np.random.default_rng(1).permutation(2000)[:400] * ms
    groups = [b2.SpikeGeneratorGroup(12, np.arange(400) % 10, times, dt=0.5 * ms) for _ in range(2)]
    spikes = [b2.SpikeMonitor(group) for group in groups]
    b2.Network(*groups, *spikes).run(2 * second, namespace={})
    with pytest.raises(mesosweep.InputError, match="different groups"):
        rates_of(spikes)
    for options in ({"pool": True}, {"trials": True}):
        assert rates_of(spikes, **options) == pytest.approx([400 / 12 / 2])
    pair = {"populations": [{"name": "E", "n": 8}, {"name": "I", "n": 4}], "mu_ext": 21, "sigma_ext": 3}
    parts = {"E": range(8), "I": slice(8, 12)}
    assert rates_of(spikes[0], network=pair, population=parts, n=None, kj=None) == pytest.approx([20, 10])


@pytest.mark.parametrize("units", [b2, pint.UnitRegistry()], ids=["brian2", "pint"])
def test_quantities_of_every_dimension(units):
    given = {"capacitance": 0.2 * units.nF, "leak": 10 * units.nS, "mu_ext": 250 * units.pA, "sigma_ext": 2 * units.mV}
    assert mesosweep.theory(kj=0, **given)["rate_hz"][0] == pytest.approx(31.748, abs=1e-3)
    driven = {"kj": 0, "mu_ext": 0, "sigma_ext": 1}
    rows = mesosweep.theory(poisson_rate=10 / units.ms, tau=[0.02, 0.03] * units.second, **driven)
    pd.testing.assert_frame_equal(rows, mesosweep.theory(poisson_rate=10000, tau=[20, 30], **driven))
    with pytest.raises(mesosweep.InputError, match="unit"):
        mesosweep.theory(tau=20 * units.meter)


def test_quantities_inside_a_network_and_a_table():
    neuron = {"capacitance": 200 * pF, "leak": 10 * nS, "sigma_ext": 2 * mV}
    network = {"populations": [{"name": "E", "n": 100, "mu_ext": 250 * pA, **neuron}]}
    assert mesosweep.theory(network=network)["rate_hz"][0] == pytest.approx(31.748, abs=1e-3)
    points = pd.DataFrame({"mu": pd.Series([19 * mV, 21 * mV], dtype=object)})
    assert list(mesosweep.theory(points=points)["mu"]) == [19, 21]
