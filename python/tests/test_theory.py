import subprocess
import sys
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import quantities as pq

import mesosweep

DRIVEN = {"kj": 0, "mu_ext": 0, "sigma_ext": 1}
NETWORK = {
    "populations": [{"name": "E", "n": 800}, {"name": "I", "n": np.int64(200)}],
    "projections": [
        {"from": "E", "to": ["E", "I"], "k": 80, "j": 0.1},
        {"from": "I", "to": ["E", "I"], "k": 20, "j": -0.5},
    ],
    "mu_ext": 21,
    "sigma_ext": 3,
}


@pytest.mark.parametrize("points", [1000, 10_000])
def test_many_points_go_in_one_call(capfd, points):
    mu = np.linspace(25, 50, points)
    rows = mesosweep.theory("neuron", mu=mu, sigma=0)
    # Without noise, a neuron takes tau ln(mu / (mu - threshold)) to reach the threshold.
    np.testing.assert_allclose(rows["rate_hz"], 1000 / (20 * np.log(mu / (mu - 20))), rtol=1e-5)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("kj", [[-5, 0.1], (-5, 0.1), "-5,0.1", np.float32([-5, 0.1]), pd.Series([-5, 0.1])])
def test_any_sequence_is_an_axis(kj):
    assert list(mesosweep.theory("stability", kj=kj)["kj"]) == [-5, 0.1]


def test_points_are_rows_and_not_a_grid():
    points = {"mu": [19, 21], "sigma": [2, 3]}
    rows = mesosweep.theory(points=points)
    assert len(rows) == 2
    pd.testing.assert_frame_equal(rows, mesosweep.theory(points=pd.DataFrame(points, index=[7, 3])))


def test_a_network_may_be_a_dict_or_keywords():
    rows = mesosweep.theory(network=NETWORK)
    assert list(rows["population"]) == ["E", "I"]
    pd.testing.assert_frame_equal(rows, mesosweep.theory(config=NETWORK))
    pd.testing.assert_frame_equal(rows, mesosweep.theory(**NETWORK))
    rates = mesosweep.theory(network=NETWORK, set={"I:E.j": [-0.5, -1]}).query("population == 'E'")["rate_hz"]
    assert rates.iloc[0] == rows["rate_hz"][0] > rates.iloc[1]


@pytest.mark.parametrize(
    ("given", "plain"),
    [
        ({"tau": [0.01, 0.03] * pq.s}, {"tau": [10, 30]}),
        ({"tau": [10 * pq.ms, 0.03 * pq.s]}, {"tau": [10, 30]}),
        (
            {"tau": np.timedelta64(10_000_000, "ns"), "refractory": timedelta(milliseconds=2)},
            {"tau": 10, "refractory": 2},
        ),
        ({"points": pd.DataFrame({"tau": pd.to_timedelta([10, 30], "ms")})}, {"points": {"tau": [10, 30]}}),
        ({"poisson_rate": 10000 / pq.s, **DRIVEN}, {"poisson_rate": 10000, **DRIVEN}),
        ({"poisson_rate": 10 / pq.ms, **DRIVEN}, {"poisson_rate": 10000, **DRIVEN}),
        ({"mu": 100 * pq.MOhm * 0.21 * pq.nA, "k": 1000 * pq.dimensionless}, {"mu": 21, "k": 1000}),
    ],
)
def test_quantities_are_converted(given, plain):
    pd.testing.assert_frame_equal(mesosweep.theory(**given), mesosweep.theory(**plain))


def test_a_unit_is_never_dropped():
    class Foreign(float):
        unit = "s"

    for value in (Foreign(20), 20 * pq.m, 20 * pq.mV):
        with pytest.raises(mesosweep.InputError, match=r"unit|not known"):
            mesosweep.theory(tau=value)


def test_bad_input_is_an_exception_with_a_code():
    with pytest.raises(mesosweep.InputError, match="tau = -1 ms is out of range") as raised:
        mesosweep.theory(tau=-1)
    assert raised.value.code == "bad-input"
    with pytest.raises(ValueError, match="no-such"):
        mesosweep.theory(no_such=1)
    with pytest.raises(mesosweep.MesosweepError) as raised:
        mesosweep.theory(mu_ext=21, sigma_ext=2, kj=30)
    assert not isinstance(raised.value, ValueError)


def test_a_warning_has_its_code_and_the_callers_line():
    with pytest.warns(mesosweep.MesosweepWarning) as caught:
        mesosweep.theory(adapt_tau=100)
    assert (caught[0].message.code, caught[0].filename) == ("ignored-setting", __file__)


def test_a_failed_point_leaves_the_others():
    with pytest.warns(mesosweep.MesosweepWarning, match="kj=30") as caught:
        rows = mesosweep.theory(mu_ext=21, sigma_ext=2, kj=[5, 30])
    assert caught[0].message.code == "point-failed"
    assert list(rows.dropna(subset="rate_hz")["kj"]) == [5]


def test_a_missing_starter_is_explained(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(mesosweep.MesosweepError, match="go build"):
        mesosweep.theory()


def test_the_optional_libraries_are_not_imported():
    script = "import mesosweep, sys; mesosweep.theory(); print({'matplotlib', 'tqdm'} & set(sys.modules))"
    package = Path(mesosweep.__file__).parents[1]
    assert subprocess.check_output([sys.executable, "-c", script], cwd=package, text=True) == "set()\n"
