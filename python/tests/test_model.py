import json
import pickle

import pytest

import omrsim


@pytest.mark.parametrize("protocol", ["omr", "geraf"])
def test_model_is_the_command(omr, protocol):
    prediction = omrsim.model({"protocol": protocol}, settings={"radio.tx_power_dbm": 27})
    printed = json.loads(omr("model", "--json", f"--set=protocol={protocol}", "--set=radio.tx_power_dbm=27"))
    assert prediction.to_dict() == printed
    assert prediction.means["hops"] == printed["metrics"]["hops"]["mean"]
    assert pickle.loads(pickle.dumps(prediction)) == prediction


def test_model_warns_and_refuses():
    with pytest.warns(omrsim.OmrWarning):
        omrsim.model({"field": {"density_per_km2": 4000}})
    with pytest.raises(omrsim.ScenarioError, match="Poisson"):
        omrsim.model({"field": {"only_points": True, "points": [{}, {"x_m": 50}]}})
