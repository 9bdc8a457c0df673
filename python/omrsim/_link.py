"""The PHY's link budget."""

import math
import numbers
from collections.abc import Iterable, Mapping
from ctypes import byref, c_double
from dataclasses import dataclass
from typing import Any

from omrsim import _abi
from omrsim._library import call, whole
from omrsim._scenario import ScenarioLike, open_scenario


@dataclass(frozen=True, kw_only=True)
class LinkBudget:
    """What the paper's path loss leaves of a frame. docs/phy.md has the model."""

    sinr_db: float
    """Of the copies that arrive within the prefix of the first; -inf without any."""
    decodes: bool
    required_sinr_db: float
    noise_dbm: float
    range_m: float
    """Of one transmitter's frame."""
    id_range_m: float
    frame_s: float
    id_s: float
    bits_per_second: float


def link_budget(
    distances_m: float | Iterable[float] = (),
    scenario: ScenarioLike = None,
    *,
    settings: Mapping[str, Any] | None = None,
    payload_bytes: int = 100,
) -> LinkBudget:
    """For a receiver with a transmitter at each distance. All send the same packet at once."""
    distances: list[Any] = list(distances_m) if isinstance(distances_m, Iterable) else [distances_m]
    if not all(isinstance(distance, numbers.Real) for distance in distances):
        raise TypeError(f"distances_m must be numbers, not {distances_m!r:.80}")
    budget, size = _abi.LinkBudget(), whole("payload_bytes", payload_bytes, 16)
    with open_scenario(scenario, settings) as given:
        call(
            "scenario_link_budget", given, (c_double * len(distances))(*distances), len(distances), size, byref(budget)
        )
        given.pass_on_warnings()
    return LinkBudget(
        sinr_db=_decibels(budget.sinr),
        decodes=bool(budget.decodes),
        required_sinr_db=_decibels(budget.required_sinr),
        noise_dbm=_decibels(budget.noise_w * 1000),
        range_m=budget.range_m,
        id_range_m=budget.id_range_m,
        frame_s=budget.frame_ns / 1e9,
        id_s=budget.id_ns / 1e9,
        bits_per_second=budget.bits_per_second,
    )


def _decibels(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf
