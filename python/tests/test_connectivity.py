import numpy as np
import pytest

import mesosweep

pytestmark = pytest.mark.filterwarnings("ignore::mesosweep.MesosweepWarning")

REGIONS = ["NA", "=V1", "7a", "b c"]
NETWORK = {
    "populations": [{"name": f"p{i}", "region": region, "n": 1000} for i, region in enumerate(REGIONS)],
    "projections": [{"from": "p0", "to": "p1", "kj": 5}, {"from": "p1", "to": "p2", "kj": 2}],
}
RUN = {"config": NETWORK, "closure": "white", "duration": 66, "bin": 10, "warmup": 0.2}


@pytest.fixture(scope="module")
def simulated():
    return mesosweep.simulate(tr=1.5, **RUN)


def test_the_fc_is_that_of_the_signals(simulated):
    bold = simulated.bold()
    assert list(bold["region"]) == REGIONS
    assert list(bold["time_s"][[0, -1]]) == [1.5, 66]
    np.testing.assert_allclose(simulated.fc(), np.corrcoef(bold[0]), atol=1e-3)
    np.testing.assert_allclose(simulated.fc(signal="rate"), np.corrcoef(simulated.rates()[0]), atol=1e-6)
    assert simulated.fcd().shape == (5, 5)
    assert simulated.plot_fc(source="linear").images
    with pytest.raises(KeyError, match="sfp, linear"):
        simulated.fc(source="snn")


def test_a_measured_fc_is_a_frame_or_an_array(simulated):
    measured = simulated.fc(source="linear")
    for fc in (measured.iloc[::-1], measured.to_numpy()):
        results = mesosweep.sweep(engines="theory", fc=fc, **RUN)
        np.testing.assert_allclose(results.summary["fc_r_linear"], 1, atol=1e-6)
    with pytest.raises(mesosweep.InputError, match="shape"):
        mesosweep.sweep(engines="theory", fc=[0.1, 0.2], **RUN)


def test_a_recording_has_the_fc_of_its_rates(simulated):
    compared = mesosweep.compare(simulated.rates(), tr=1.5, **RUN)
    np.testing.assert_allclose(compared.fc(source="recording"), simulated.fc(), atol=1e-4)
    np.testing.assert_allclose(compared.bold(source="recording"), simulated.bold(), atol=1e-7)
