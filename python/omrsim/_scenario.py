"""Hands a scenario to the library, which checks it."""

import ctypes
import json
import math
import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

from omrsim import _abi
from omrsim._errors import ScenarioError
from omrsim._library import Handle, PathLike, c_text, call

ScenarioLike = Mapping[str, Any] | PathLike | None
Positions = Iterable[Iterable[float]]


def plain(value: Any) -> Any:
    """Gives what JSON can hold, also for NumPy's values and for paths."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(member) for key, member in value.items() if member is not None}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # so that the library's error names the key
    return value


def as_setting(value: Any) -> str:
    """Writes a value as `omr run --set` takes it. None unsets a key."""
    value = plain(value)
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value)


def open_scenario(
    scenario: ScenarioLike, settings: Mapping[str, Any] | None = None, nodes: Positions | None = None
) -> Handle:
    settings = dict(settings or {})
    if scenario is None or isinstance(scenario, Mapping):
        dotted = {key: value for key, value in (scenario or {}).items() if "." in str(key)}
        tables = {key: value for key, value in (scenario or {}).items() if key not in dotted}
        document = json.dumps(plain(tables)).encode()
        handle, settings = Handle("scenario_create", _abi.FORMAT_JSON, document, len(document)), dotted | settings
    else:
        handle = Handle("scenario_load", c_text(scenario))
    try:
        for key, value in settings.items():
            call("scenario_set", handle, c_text(key), c_text(as_setting(value)))
        if nodes is not None:
            xyz_m = _coordinates(nodes)
            call("scenario_set_nodes", handle, (ctypes.c_double * len(xyz_m))(*xyz_m), len(xyz_m) // 3)
    except BaseException:
        handle.close()
        raise
    return handle


def _rows_of(frame: Any) -> Any:
    """A DataFrame's columns count by their names, unless they are only numbered."""
    if list(frame.columns) == list(range(len(frame.columns))):
        return frame.to_numpy()
    named = {str(column).lower().removesuffix("_m"): column for column in frame.columns}
    if not {"x", "y"} <= named.keys():
        raise ScenarioError(
            f"nodes needs columns x and y in metres, and has {list(frame.columns)}; "
            "field.nodes_file reads other tables, also in degrees"
        )
    return frame[[named[axis] for axis in "xyz" if axis in named]].to_numpy()


def _coordinates(nodes: Positions) -> list[float]:
    xyz_m: list[float] = []
    for row, node in enumerate(_rows_of(nodes) if hasattr(nodes, "columns") else nodes):
        try:
            position = [] if isinstance(node, str | bytes | Mapping | Set) else [float(value) for value in node]
        except (TypeError, ValueError):
            position = []
        if len(position) not in (2, 3) or not all(map(math.isfinite, position)):
            raise ScenarioError(f"nodes[{row}] must be x, y and optionally z in metres, not {node!r:.80}")
        xyz_m += [*position, 0.0][:3]
    if not xyz_m:
        raise ScenarioError("nodes is empty")
    return xyz_m
