"""Reads what the figures need from estimates.nc, in bounded memory."""
from __future__ import annotations

import difflib
import re
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from .drawing import Array, BadInput, evenly
from .tables import require_known_format

MOST_TIMES = 4000
MOST_NUMBERS_READ = 100_000_000


def labels_of(variable: Any) -> list[str]:
    variable.set_auto_chartostring(False)  # which would cut the names by characters, and not by bytes
    return [row.tobytes().rstrip(b"\0").decode(errors="replace") for row in variable[:]]


def open_result(path: Path) -> Any:
    try:
        # An absolute path, so that the library cannot take it for a URL.
        file = netCDF4.Dataset(path.resolve())
    except OSError as error:
        raise BadInput(f"{path}: cannot be read: {error.strerror}") from error
    if "sutgsf_format" not in file.ncattrs():
        raise BadInput(f"{path} was not written by sutgsf")
    require_known_format(path, file.sutgsf_format)
    file.set_auto_mask(False)
    return file


class RunData:
    def __init__(self, folder: Path, cycles: str | None) -> None:
        self.path = folder / "estimates.nc"
        self.file = open_result(self.path)
        count = len(self.file.dimensions["time"])
        if count == 0:
            raise BadInput(f"{self.path} has no estimates yet")
        self.fields: list[str] = [name for name in getattr(self.file, "sutgsf_fields", "").split("/") if name]
        mean = self.file[f"{self.fields[0]}_mean" if self.fields else "mean"]
        self.shape: tuple[int, ...] = mean.shape[1:]
        self.cells = int(np.prod(self.shape))
        self.gridded = mean.dimensions[1:] != ("state",)
        self.names = self.state_names()
        first, last = self.parse_cycles(cycles, count)
        self.reaches_end = last == count
        most = min(MOST_TIMES, max(MOST_NUMBERS_READ // self.cells, 50))
        self.records = first - 1 + evenly(last - first + 1, most)
        self.time, self.time_label = self.decode_time(self.series("time"))

    def __contains__(self, name: str) -> bool:
        return name in self.file.variables

    def parse_cycles(self, cycles: str | None, count: int) -> tuple[int, int]:
        match = re.fullmatch(r"(\d*):(\d*)", cycles or ":")
        first, last = (int(match[1] or 1), min(int(match[2] or count), count)) if match else (0, 0)
        if not 1 <= first <= last:
            raise BadInput(f"--cycles {cycles}: write it as FIRST:LAST; {self.path} has cycles 1 to {count}")
        return first, last

    def labels(self, name: str) -> list[str]:
        return labels_of(self.file[name]) if name in self else []

    def state_names(self) -> list[str]:
        if self.fields:
            return self.fields + self.labels("parameter_name")
        if "state_name" in self:
            return self.labels("state_name")
        return [f"x{cell + 1}" for cell in range(self.cells)] + self.labels("parameter_name")

    def find_states(self, wanted: str) -> list[int]:
        places = {name.casefold(): place for place, name in enumerate(self.names)}
        places.update({name: place for place, name in enumerate(self.names)})
        found = []
        for name in [wanted] if wanted in places else [part.strip() for part in wanted.split(",")]:
            if name not in places and name.casefold() not in places:
                near = difflib.get_close_matches(name, self.names[:5000], 1)
                raise BadInput(f"--states: {name!r} is not a state of {self.path}"
                               + (f"; did you mean {near[0]!r}?" if near else ""))
            found.append(places[name if name in places else name.casefold()])
        return found

    def decode_time(self, numbers: Array) -> tuple[Array, str]:
        """Dates where Python has the calendar, and else the numbers with their units."""
        variable = self.file["time"]
        if "units" not in variable.ncattrs():
            return numbers, "time"
        try:
            return np.array(netCDF4.num2date(numbers, variable.units, variable.calendar, False, True)), ""
        except (ValueError, OverflowError):
            return numbers, str(variable.units)

    def series(self, name: str) -> Array:
        """A variable at the records that are shown, flattened after the time."""
        variable = self.file[name]
        if variable.ndim == 1:
            return np.asarray(variable[self.records[0]:self.records[-1] + 1][self.records - self.records[0]])
        return np.array([variable[record].ravel() for record in self.records])

    def states(self, name: str, places: Array | list[int], records: Array | None = None) -> Array:
        """By time and place. The places count on into the parameters that a gridded file keeps apart."""
        shown = self.records if records is None else records
        return np.array([self.record_of(name, record)[places] for record in shown])

    def record_of(self, name: str, record: int) -> Array:
        """A field counts as one state: its mean over the cells, and the root of their mean variance."""
        parts = [self.file[part][record].ravel() for part in (name, f"parameter_{name}") if part in self]
        power = 2 if name.endswith("std") else 1
        cells = [self.file[f"{field}_{name}"][record] for field in self.fields if f"{field}_{name}" in self]
        known = [values[np.isfinite(values)] for values in cells]
        means = [np.mean(values ** power) ** (1 / power) if values.size else np.nan for values in known]
        return np.concatenate([means, *parts])

    def has_track(self, name: str) -> bool:
        return (f"{self.fields[0]}_{name}" if self.fields else name) in self
