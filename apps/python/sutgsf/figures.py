"""The figures of `sutgsf plot`, as matplotlib's. Each function takes what `run` returns, or an output folder.

`states` names those to show, and `cycles` is "FIRST:LAST", counted from 1.
"""
from __future__ import annotations

import contextlib
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Iterator, Sequence, Union

import xarray as xr

from ._core import InputError
from ._engine import LOCK
from ._results import write_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = Union[xr.Dataset, str, "os.PathLike[str]"]
States = Union[str, Sequence[str], None]

__all__ = ["all_of", "departures", "error", "estimates", "field", "observations", "space_time", "weights"]


def drawn(result: Result, states: States, cycles: str | None, measure: str | None = None,
          wanted: str | None = None) -> dict[str, Figure]:
    # Only now, so that the rest of the module works without matplotlib.
    from ._drawing.command import figures_of
    from ._drawing.drawing import BadInput, house_style
    from ._drawing.fonts import choose_fonts

    @contextlib.contextmanager
    def folder_of() -> Iterator[Path]:
        if not isinstance(result, xr.Dataset):
            yield Path(result)
            return
        with tempfile.TemporaryDirectory(prefix="sutgsf-") as scratch:
            write_results(result, Path(scratch))
            yield Path(scratch)

    figures = {}
    with LOCK, folder_of() as folder, house_style():
        names = states if states is None or isinstance(states, str) else ",".join(states)
        try:
            for name, figure in figures_of(folder, names, cycles, measure, folder / "figures"):
                choose_fonts(figure)
                figures[name] = figure
                if name == wanted:
                    break
        except BadInput as bad:
            raise InputError(str(bad).removeprefix("--")) from None
    if wanted is not None and wanted not in figures:
        raise InputError(f"this result has no figure {wanted!r}, but {', '.join(figures)}")
    return figures


def all_of(result: Result, states: States = None, cycles: str | None = None,
           measure: str | None = None) -> dict[str, Figure]:
    """Every figure that applies, by the name of its file. The folder may be a sweep's or a scaling study's too."""
    return drawn(result, states, cycles, measure)


def estimates(result: Result, states: States = None, cycles: str | None = None) -> Figure:
    """States with bands of two standard deviations, and any observations, truth, smoothing and forecast."""
    return drawn(result, states, cycles, wanted="estimates")["estimates"]


def observations(result: Result, cycles: str | None = None) -> Figure:
    """Observed series, with their bands one step ahead, smoothed and forecast."""
    return drawn(result, None, cycles, wanted="observations")["observations"]


def space_time(result: Result, cycles: str | None = None) -> Figure:
    """Estimate, error and standard deviation over states and time."""
    return drawn(result, None, cycles, wanted="space-time")["space-time"]


def field(result: Result, name: str, cycles: str | None = None) -> Figure:
    """Maps of a field's first level at the last time."""
    return drawn(result, name, cycles, wanted=f"field-{name}")[f"field-{name}"]


def error(result: Result, cycles: str | None = None) -> Figure:
    """Spread, a twin's error, and the innovation ratio."""
    return drawn(result, None, cycles, wanted="error")["error"]


def weights(result: Result, cycles: str | None = None) -> Figure:
    """The components' weights, and their effective number."""
    return drawn(result, None, cycles, wanted="weights")["weights"]


def departures(result: Result) -> Figure:
    """Counts, bias and spread of listed observations."""
    return drawn(result, None, None, wanted="departures")["departures"]
