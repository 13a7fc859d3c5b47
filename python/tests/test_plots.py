import json
import re

import numpy as np
import pytest

import mesosweep

Figure = pytest.importorskip("matplotlib.figure").Figure


def test_the_colours_are_those_of_the_report():
    results = mesosweep.simulate(kj=0, n=200, duration=5, segment=1, closure="white")
    drawn = set(re.findall(r'stroke="(#\w+)"', (results.folder / "activity.svg").read_text()))
    colors = results.manifest["colors"]
    lines = {line.get_label(): line.get_color() for line in results.plot_spectrum(ax=Figure().subplots()).lines}
    assert lines == {"SFP": colors["sfp"], "linear theory": colors["linear"]}
    assert set(lines.values()) <= drawn
    assert results.plot_rates(ax=Figure().subplots()).lines[0].get_color() == colors["sfp"]


def test_a_fit_draws_the_recording():
    rates = mesosweep.simulate(kj=3, n=1000, duration=10, closure="white").rates()
    fitted = mesosweep.fit(rates, n=1000, free={"kj": (0, 6)}, engines="theory", closure="white")
    lines = {line.get_label(): line for line in fitted.plot_spectrum(ax=Figure().subplots()).lines}
    bands = json.loads((fitted.folder / "fit.json").read_text())["spectra"][0]["bands"]
    assert list(lines["recording"].get_ydata()) == [band["data"]["value"] for band in bands]
    assert lines["recording"].get_color() == fitted.manifest["colors"]["recording"]
    # At high frequencies the power is the plateau, rate / N.
    assert np.mean(lines["fit (linear theory)"].get_ydata()[-3:]) == pytest.approx(20 / 1000, rel=0.1)
