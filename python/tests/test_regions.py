import numpy as np
import pandas as pd
import pytest

import mesosweep

NAMES = ["V1", "46", "MT"]
WEIGHTS = np.array([[0, 0.5, 0], [0, 0, 0], [0.25, 1.5, 0]])
DRIVE = np.array([18.0, 21.0, 19.0])
BRAIN = {
    "populations": [{"name": "E", "mu-ext": "drive", "sigma-ext": 3}],
    "projections": [{"from": "E", "to": "E", "between": "regions", "k": "25 * strength", "j": 0.2}],
    "closure": "white",
}


def rates(**options):
    return mesosweep.theory("neuron", **options)["rate_hz"].to_numpy()


@pytest.fixture(scope="module")
def expected():
    populations = [{"name": name, "mu-ext": mu, "sigma-ext": 3} for name, mu in zip(NAMES, DRIVE, strict=True)]
    projections = [
        {"from": NAMES[source], "to": NAMES[target], "k": 25 * WEIGHTS[target, source], "j": 0.2}
        for target, source in np.argwhere(WEIGHTS)
    ]
    return rates(populations=populations, projections=projections, closure="white")


@pytest.mark.parametrize("regions", [3, NAMES, WEIGHTS])
def test_arrays_have_the_order_of_the_regions(expected, regions):
    variables = {"strength": WEIGHTS, "drive": DRIVE}
    np.testing.assert_allclose(rates(regions=regions, variables=variables, **BRAIN), expected)


def test_frames_and_series_are_matched_by_name(expected):
    weights, drive = pd.DataFrame(WEIGHTS, NAMES, NAMES), pd.Series(DRIVE, NAMES)
    shuffled = {"strength": weights.iloc[::-1, [1, 2, 0]], "drive": drive.sort_values()}
    np.testing.assert_allclose(rates(regions=weights, variables=shuffled, **BRAIN), expected)
    network = {"regions": weights.index, "variables": {"strength": 1, "drive": 1}, **BRAIN}
    np.testing.assert_allclose(rates(config=network, set=shuffled), expected)


def test_a_list_is_swept_and_an_array_must_fit():
    assert len(rates(regions=3, variables={"strength": WEIGHTS > 0, "drive": [18, 19, 20]}, **BRAIN)) == 9
    with pytest.raises(mesosweep.InputError, match="needs 3"):
        rates(regions=3, variables={"strength": WEIGHTS, "drive": DRIVE[:2]}, **BRAIN)
