"""Reads traces. docs/traces.md describes their records."""

import json
import warnings
from collections.abc import Iterator
from typing import Any

from omrsim._errors import CutOffError, OmrWarning
from omrsim._library import Handle, PathLike, c_text, read


def read_trace(path: PathLike) -> Iterator[dict[str, Any]]:
    """Yields a trace's records. One that is cut off is read up to the cut, and then gives an OmrWarning."""
    return _records(Handle("trace_open", c_text(path)))


def _records(reader: Handle) -> Iterator[dict[str, Any]]:
    with reader:
        try:
            while lines := read("trace_read", reader):
                yield from map(json.loads, lines.splitlines())
        except CutOffError as cut:
            warnings.warn(str(cut), OmrWarning, stacklevel=2)
