"""The paper's analysis. docs/analysis.md has its formulas and keys."""

import copy
import json
from collections.abc import Mapping
from typing import Any

from omrsim import _abi
from omrsim._library import Handle
from omrsim._scenario import ScenarioLike, open_scenario


class Prediction:
    """What the analysis expects of one packet. It is plain data, like a Result."""

    def __init__(self, data: dict[str, Any], text: str) -> None:
        self._data, self._text = data, text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Prediction) and self._data == other._data

    def __str__(self) -> str:
        return self._text

    def to_dict(self) -> dict[str, Any]:
        """What `omr model --json` prints."""
        return copy.deepcopy(self._data)

    @property
    def means(self) -> dict[str, float | None]:
        """The expected value of each metric, under its name in a Result."""
        return {name: figure["mean"] for name, figure in self._data["metrics"].items()}


def model(scenario: ScenarioLike = None, *, settings: Mapping[str, Any] | None = None) -> Prediction:
    """Computes a scenario's figures without simulating it, as `omr model` does. The arguments are run's."""
    with open_scenario(scenario, settings) as given, Handle("prediction_create", given) as predicted:
        predicted.pass_on_warnings()
        return Prediction(json.loads(predicted.written(_abi.FORMAT_JSON)), predicted.written(_abi.FORMAT_TEXT).decode())
