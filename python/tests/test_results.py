import gc
import os
import pickle
import signal
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mesosweep

pytestmark = pytest.mark.filterwarnings("ignore::mesosweep.MesosweepWarning")

SHORT = {"duration": 4, "segment": 0.5, "warmup": 0.2, "closure": "white"}


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    return mesosweep.sweep(kj=[0, 5], n=400, k=100, replicas=2, out=tmp_path_factory.mktemp("swept"), **SHORT)


def test_the_summary_has_the_columns_of_its_file(swept):
    assert list(swept.summary.columns) == list(pd.read_csv(swept.folder / "summary.csv").columns)
    assert list(swept.summary["kj"]) == [0, 5]
    np.testing.assert_allclose(swept.summary["rate_snn_hz"], 20, rtol=0.02)


def test_an_opened_folder_gives_labelled_arrays(swept):
    results = mesosweep.open(swept.folder)
    rates = results.rates(1, "snn")
    assert dict(rates.sizes) == {"replica": 2, "population": 1, "time_s": 8000}
    assert not rates.data.flags.owndata  # it is mapped from the file
    assert float(rates.mean()) == pytest.approx(results.summary["rate_snn_hz"][1], rel=1e-4)
    # Normalised spectra tend to 1 at high frequencies.
    plateau = results.spectra()["normalised"].sel(source="sfp", freq_hz=slice(300, None)).mean("freq_hz")
    np.testing.assert_allclose(plateau, [[1], [1]], rtol=0.05)
    with pytest.raises(KeyError, match=results.labels[0]):
        results.rates()
    with pytest.raises(mesosweep.InputError, match="manifest"):
        mesosweep.open(".")


def test_figures_are_drawn_on_the_given_axes(swept):
    figure = Figure()
    axes = figure.subplots(4)
    assert swept.plot_spectrum(0, ax=axes[0]) is axes[0]
    assert {"SFP", "spiking network", "linear theory"} <= {line.get_label() for line in axes[0].lines}
    assert len(swept.plot_histogram(0, ax=axes[1]).patches) == 2
    assert swept.plot_rates(0, seconds=0.5, ax=axes[2]).lines[0].get_xdata()[-1] == 0.5
    assert list(swept.plot_summary("kj", ax=axes[3]).lines[0].get_ydata()) == list(swept.summary["distance_db"])


def test_jupyter_shows_the_report(swept):
    assert swept._repr_html_().lower().startswith('<iframe srcdoc="&lt;!doctype html')


def test_a_result_is_not_changed_by_another_of_its_name():
    def run(mu):
        return mesosweep.sweep(name="x", mu=mu, kj=0, engines="sfp", **SHORT)

    first = run(21)
    rate, spectrum = first.summary["rate_sfp_hz"][0], first.table("spectrum")
    others = [mesosweep.open(first.folder), pickle.loads(pickle.dumps(first))]
    run(21)
    for other in others:
        assert float(other.rates().mean()) == pytest.approx(rate, rel=1e-4)
    assert run(30).summary["rate_sfp_hz"][0] > 2 * rate
    assert float(first.rates().mean()) == pytest.approx(rate, rel=1e-4)
    pd.testing.assert_frame_equal(first.table("spectrum"), spectrum)
    for other in others:
        with pytest.raises(mesosweep.MesosweepError, match="replaced"):
            other.rates()
    del first
    gc.collect()
    assert os.listdir("results") == ["x"]


def test_a_simulation_leaves_nothing_behind():
    results = mesosweep.simulate("snn", n=200, k=100, record_spikes=5, **SHORT)
    assert results.table("spikes")["neuron"].nunique() == 5
    assert float(results.rates().mean()) == pytest.approx(results.summary["rate_hz"][0], rel=1e-4)
    folder = results.folder
    del results
    gc.collect()
    assert not folder.exists()
    assert not os.listdir()


def test_a_stimulus_may_be_an_array():
    stimulus = {"times": np.array([0, 500, 501, 1000]), "values": np.array([0, 0, 5, 5])}
    rates = mesosweep.simulate("fp", kj=0, stimulus=stimulus, duration=1, warmup=0).rates()
    assert float(rates.sel(time_s=slice(0.1, 0.5)).mean()) == pytest.approx(20, rel=0.01)
    raised = mesosweep.theory(mu=26)["rate_hz"][0]
    assert float(rates.sel(time_s=slice(0.9, 1)).mean()) == pytest.approx(raised, rel=0.02)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_an_interrupt_saves_a_checkpoint(monkeypatch):
    class InterruptingBar:
        n = 0

        def set_description_str(self, text, refresh):
            pass

        def update(self, share):
            if share > 0:
                os.kill(os.getpid(), signal.SIGINT)

        def close(self):
            pass

    monkeypatch.setattr("mesosweep._process._new_bar", InterruptingBar)
    campaign = {"name": "long", "engines": "snn", "n": 2000, "k": 100, "duration": 5000, "warmup": 0, "bin": 10}
    with pytest.raises(KeyboardInterrupt):
        mesosweep.sweep(progress=True, checkpoint_every=1e5, **campaign)
    assert 0 < mesosweep.run("sweep", dry_run=True, **campaign)["stored_s"][0] < 5000


def test_a_fit_finds_the_coupling_of_a_simulation():
    rates = mesosweep.simulate(kj=6, n=1000, duration=30, closure="white").rates()
    fitted = mesosweep.fit(rates, n=1000, free={"kj": (0, 9)}, engines="theory", closure="white")
    row = fitted.parameters.iloc[0]
    assert row["parameter"] == "kj"
    # The interval is about four standard errors wide.
    assert abs(row["value"] - 6) < row["high"] - row["low"] < 1.5
    poles = [mesosweep.theory("stability", **model) for model in ({"config": fitted.network}, {"kj": row["value"]})]
    assert poles[0]["re_per_s"][0] == pytest.approx(poles[1]["re_per_s"][0], rel=1e-3)
    pd.testing.assert_frame_equal(mesosweep.open(fitted.folder).parameters, fitted.parameters)


def test_a_fit_takes_stretches_of_any_length(samples):
    recording = {"time_unit": "s", "n": 10, "exclude": [(2.3, 2.4), (3, 4.5)]}
    model = {"kj": 0, "engines": "theory", "closure": "white"}
    row = mesosweep.fit(samples / "spikes.npz", free={"mu": (19, 24)}, **recording, **model).parameters.iloc[0]
    assert abs(row["value"] - 21) < row["high"] - row["low"] < 1


def test_a_fit_to_wanted_values():
    fitted = mesosweep.fit(mu_ext=20, sigma_ext=3, kj=0, free={"mu_ext": (15, 30)}, want={"rate": 30}, engines="theory")
    assert mesosweep.theory(config=fitted.network)["rate_hz"][0] == pytest.approx(30, rel=1e-3)
