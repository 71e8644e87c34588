"""A filter that is stepped by hand."""
from __future__ import annotations

import functools
import os
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping

import numpy as np
import numpy.typing as npt
import pandas as pd

from . import _core
from ._calls import Array, Callback, functions_of, real_numbers
from ._case import Case, Staging
from ._engine import LOCK, CaseWarning, Ranks

STATUSES = ("used", "missing", "outside", "flagged", "rejected")
SPELLINGS = {"longitude": "lon", "latitude": "lat", "depth": "level"}


@dataclass(frozen=True)
class Estimate:
    """The states, followed by the estimated parameters. The rest is named as in estimates.nc, and may be empty."""

    time: float
    mean: Array
    std: Array
    weights: Array
    diagnostics: Mapping[str, float]
    # With `output.mixture`: each Gaussian's weight, mean and root.
    mixture: list[tuple[float, Array, Array]]
    # What each column was expected to read, errors included.
    observation_mean: Array
    observation_std: Array
    outlier_probability: Array
    # After a list: `prior_mean`, `prior_std`, `posterior_mean` and `status`, on its index.
    listed: pd.DataFrame | None = None


def estimate_of(figures: dict[str, Any], index: Any = None) -> Estimate:
    listed = None
    if index is not None:
        *columns, status = figures["listed"].reshape(-1, 4).T
        listed = pd.DataFrame(dict(zip(("prior_mean", "prior_std", "posterior_mean"), columns)), index)
        listed["status"] = pd.Categorical.from_codes(status.astype(int), STATUSES)
    figures["listed"] = listed
    return Estimate(**figures)


def entries_of(table: Any, axes: list[str]) -> tuple[list[_core.Observation], list[str]]:
    names = [SPELLINGS.get(str(name).lower(), str(name).lower()) for name in table.columns]
    known = ["value", "std", "variance", "field", "weights", *axes, "level", "time", "half_width", "reject"]
    for name in names:
        if name not in known or names.count(name) > 1:
            raise _core.InputError(f"the list has a column {name!r}, but each may be one of {', '.join(known)}, once")
    table = table.set_axis(names, axis=1)
    if len(table) and ("value" not in names or ("std" in names) == ("variance" in names)):
        raise _core.InputError("a list needs the column value, and one of std and variance")

    def numbers(name: str) -> Array:
        return real_numbers(table[name], name) if name in names else np.full(len(table), np.nan)

    def optional(name: str) -> list[float | None]:
        return [None if value != value else value for value in numbers(name).tolist()]

    with np.errstate(invalid="ignore"):
        stds = numbers("std") if "std" in names else np.sqrt(numbers("variance"))
    places = np.column_stack([numbers(axis) for axis in axes]) if axes else np.empty((len(table), 0))
    positions = [[] if np.isnan(place).all() else place.tolist() for place in places]
    weights = [list(one.items()) if isinstance(one, Mapping) else [] for one in table.get("weights", [0] * len(table))]
    entries = zip(numbers("value"), stds, positions, optional("level"), weights, optional("time"),
                  optional("half_width"), optional("reject"))
    targets = table["field"].fillna("").astype(str).tolist() if "field" in names else []
    return [_core.Observation(*entry) for entry in entries], targets


class Filter:
    """The filter of a case, which takes its observations one time after another.

    The arguments are those of `run`, but the case needs no file of observations. Without `observation_noise`, all come
    in lists. With `comm`, every rank makes the same calls, and rank 0's observations count.
    """

    def __init__(self, case: Case, model: Callback | None = None, *, observe: Callback | None = None,
                 comm: Any = None) -> None:
        self._ranks = Ranks(comm)
        self._scratch = tempfile.TemporaryDirectory(prefix="sutgsf-")  # the engine may read its files later
        staging = Staging(Path(self._scratch.name))
        request, functions = self._ranks.together(lambda: (staging.request(case), functions_of(model, observe)))
        with LOCK, staging.plain_errors():
            _core.set_quiet(True)
            self._filter = _core.CaseFilter(request, *functions, self._ranks.handle)
        for warning in self._filter.warnings() if self._ranks.leads else ():
            warnings.warn(staging.plain(warning), CaseWarning, stacklevel=2)

    def __del__(self) -> None:
        if hasattr(self, "_scratch"):
            self._scratch.cleanup()

    @property
    def time(self) -> float | None:
        """Where it stands. None before the first call, unless the prior has a time."""
        return self._filter.time()

    @property
    def log_likelihood(self) -> float:
        """Of all values so far."""
        return self._filter.log_likelihood()

    @property
    def state_names(self) -> list[str]:
        return self._filter.state_names()

    @property
    def observation_names(self) -> list[str]:
        return self._filter.observation_names()

    def _row(self, values: Any, what: str) -> Array:
        if isinstance(values, pd.Series) and values.index.inferred_type == "string" or isinstance(values, Mapping):
            names = self.observation_names
            for unknown in set(values.keys()) - set(names):
                raise _core.InputError(f"{what}: {unknown!r} is none of the observations, {', '.join(names[:8])}")
            values = pd.Series(values, dtype=None if len(values) else float).reindex(names)
        row = real_numbers(values, what)
        if row.ndim > 1:
            raise _core.InputError(f"{what} must be one row, not an array of shape {row.shape}")
        return row

    def assimilate(self, time: float, values: npt.ArrayLike | Mapping[str, float] = (),
                   error_scales: npt.ArrayLike | Mapping[str, float] = ()) -> Estimate:
        """Forecasts to the time, and updates with a value for each column, in their order or by name.

        NaN is missing, and no values give the forecast alone. `error_scales` multiply the errors' standard deviations.
        """
        rows = self._ranks.together(lambda: (self._row(values, "values"), self._row(error_scales, "error_scales")))
        return estimate_of(self._filter.assimilate(time, *rows))

    def assimilate_list(self, time: float, observations: Any) -> Estimate:
        """The same with a table, or what pandas makes one of, that has a row for each observation.

        Its columns are `value`; `std` or `variance`; and where it lies: the model's coordinates with any `level`, and
        `field` for a field or a state, or else `weights`, a dict of factors by the states' numbers from 0. It may have
        `time`, since the last call's, and `half_width` and `reject`.
        """
        table = self._ranks.together(functools.partial(pd.DataFrame, observations if self._ranks.leads else ()))
        timed = table.reset_index() if str(table.index.name).lower() == "time" else table
        entries = self._ranks.together(lambda: entries_of(timed, self._filter.position_names()))
        figures = self._filter.assimilate_list(time, *entries)
        return estimate_of(figures, self._ranks.from_leader(lambda: table.index))

    def forecast(self, times: npt.ArrayLike) -> list[Estimate]:
        """At each of these later times, in rising order. The filter stays as it is."""
        ahead = self._ranks.together(lambda: real_numbers(times, "times")).ravel().tolist()
        return [estimate_of(figures) for figures in self._filter.forecast(ahead)]

    def smoothed(self) -> list[Estimate]:
        """The mean and std of the times within `smoother.lag`, oldest first, given all values so far."""
        none = np.empty(0)
        return [estimate_of({**figures, "observation_mean": none, "observation_std": none})
                for figures in self._filter.smoothed()]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes all that later calls depend on. The file is then whole, or else as it was."""
        self._filter.save(path)

    def restore(self, path: str | os.PathLike[str]) -> None:
        """Goes on from a file of the same case with the same bits, on any number of ranks, and also after a failure."""
        with LOCK:
            self._filter.restore(path)
