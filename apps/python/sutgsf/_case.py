"""Turns a case of Python's objects into the text and the files that the engine reads, with all of its checks."""
from __future__ import annotations

import contextlib
import csv
import datetime
import hashlib
import io
import json
import numbers
import os
import re
import shutil
from pathlib import Path
from typing import Any, Callable, Iterator, Mapping, Union

import numpy as np
import pandas as pd
import xarray as xr

from . import _core
from ._calls import real_numbers

Case = Union[Mapping[str, Any], str, "os.PathLike[str]"]

MOST_NUMBERS_IN_TEXT = 2000
LIST_COLUMNS = {"std", "variance", "field", "x", "y", "z", "lat", "latitude", "lon", "longitude", "depth", "flag"}
DATA = (pd.DataFrame, pd.Series, xr.DataArray, xr.Dataset)


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def csv_line(cells: list[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(cells)
    return text.getvalue().encode()


def with_time_column(table: Any, named: Any) -> tuple[Any, Any]:
    """The table without an index, and its time's column."""
    table = table.to_frame(table.name or "y") if isinstance(table, pd.Series) else table
    if isinstance(table.index, pd.PeriodIndex):
        table = table.to_timestamp()
    if named is None:
        named = next((name for name in table.columns if str(name).lower() == "time"), None)
    if named is not None and all(name in table.columns for name in (named if isinstance(named, list) else [named])):
        return table if table.index.names == [None] else table.reset_index(), named
    if table.index.nlevels > 1:
        return table.reset_index(), named
    named = named or table.index.name or "time"
    return table.rename_axis(named).reset_index(), named


def csv_of(table: Any) -> bytes:
    heading = csv_line([str(name) for name in table.columns])
    if all(kind.kind in "fiu" for kind in table.dtypes):
        return heading + _core.csv_rows(real_numbers(table, "a table"))
    table = table.copy()
    for k, kind in enumerate(table.dtypes):
        if kind.kind == "f":  # which pandas would round to the digits of a narrower type
            table.isetitem(k, real_numbers(table.iloc[:, k], "a table"))
    return heading + str(table.to_csv(header=False, index=False)).encode()


class Staging:
    """Writes into a scratch folder. With `kept`, the files go there, each into a folder named after its content."""

    def __init__(self, scratch: Path, kept: Path | None = None) -> None:
        self.scratch, self.kept = scratch, kept
        self.label: Path | None = None

    def request(self, case: Case, observations: Any = None) -> _core.Request:
        if isinstance(case, (str, os.PathLike)):
            keys = {} if observations is None else self.source("observations", {"file": observations})
            return _core.Request(Path(case), None, [f"observations.{key}={self.toml(value, key)}"
                                                    for key, value in keys.items()])
        if not isinstance(case, Mapping):
            raise _core.InputError(f"a case is a path or a dict of tables, not {type(case).__name__}")
        tables = dict(case)
        if observations is not None:
            given = tables.get("observations") or {}
            if not isinstance(given, Mapping):
                raise _core.InputError("observations: the case has several sources; give each its table as 'file'")
            tables["observations"] = {**given, "file": observations}
        text = self.scratch / "case.toml"
        text.write_text("".join(f"{item}\n" for item in self.items(tables, "")), encoding="utf-8")
        self.label = Path.cwd() / "case"
        return _core.Request(self.label, text, [])

    def plain(self, message: str) -> str:
        """Without the places in files that the user has never seen."""
        if self.label is not None:
            message = re.sub(rf"{re.escape(str(self.label))}(:\d+)?: ", "", message)
        return re.sub(rf"{re.escape(str(self.scratch))}/|^--set ", "", message)

    @contextlib.contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (_core.InputError, _core.RunError) as error:
            error.args = (self.plain(str(error)),)
            raise

    def items(self, table: Mapping[str, Any], path: str) -> list[str]:
        return [f"{quoted(str(key))} = {self.toml(value, f'{path}.{key}'.lstrip('.'))}"
                for key, value in table.items() if value is not None]

    def toml(self, value: Any, key: str) -> str:
        if re.fullmatch(r"observations(\.\d+)?|model\.inputs", key):
            given = {"file": value} if isinstance(value, DATA) else value
            value = self.source(key, given) if isinstance(given, Mapping) else given
        if isinstance(value, (*DATA, np.ndarray)):
            value = self.array(value, key)
        if isinstance(value, Mapping):
            return "{" + ", ".join(self.items(value, key)) + "}"
        if isinstance(value, (list, tuple, range, pd.Index)):
            return "[" + ", ".join(self.toml(item, f"{key}.{k}") for k, item in enumerate(value)) + "]"
        if isinstance(value, (bool, np.bool_)):
            return "true" if value else "false"
        if isinstance(value, numbers.Real):
            return str(int(value)) if isinstance(value, numbers.Integral) else repr(float(value))
        if isinstance(value, (datetime.date, np.datetime64)):
            return quoted(pd.Timestamp(value).isoformat())
        if isinstance(value, (str, os.PathLike)):
            return quoted(os.fspath(value))
        raise _core.InputError(f"{key}: a case cannot hold a {type(value).__name__}")

    def file(self, name: str, write: Callable[[Path], Any]) -> Path:
        path = self.scratch / re.sub(r"[^\w.-]", "_", name)
        if path.exists():
            return self.file(f"_{name}", write)
        write(path)
        if self.kept is None:
            return path
        folder = self.kept / hashlib.sha256(path.read_bytes()).hexdigest()[:12]
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(path, folder))

    def source(self, key: str, table: Mapping[str, Any]) -> Mapping[str, Any]:
        """Observations or inputs by time."""
        data = table.get("file")
        if isinstance(data, xr.DataArray):
            name = str(data.name or "y")
            return {"variable": name, **table, "file": self.array(data.to_dataset(name=name), key)}
        if isinstance(data, xr.Dataset):
            listed = "value" in data or "featureType" in data.attrs or table.get("layout") == "list"
            keys: dict[str, Any] = {"layout": "list"} if listed else {"variable": list(data.data_vars)}
            return {**keys, **table, "file": self.array(data, key)}
        if isinstance(data, np.ndarray):
            raise _core.InputError(f"{key}: an array has no times; give a pandas table that is indexed by them")
        if not isinstance(data, DATA):
            return table
        frame, time = with_time_column(data, table.get("time"))
        names = {str(name).lower() for name in frame.columns}
        listed = "rename" in table or ("value" in names and bool(names & LIST_COLUMNS))
        text = csv_of(frame)
        return {"layout": "list" if listed else "rows", **table, **({"time": time} if time else {}), "header": True,
                "comments": False, "decimal": ".", "file": self.file(f"{key}.csv", lambda path: path.write_bytes(text))}

    def array(self, value: Any, key: str) -> Any:
        """As lists, or as what names its file."""
        if isinstance(value, xr.Dataset):
            if key == "prior.members":
                if "member" not in value.dims:
                    raise _core.InputError(f"{key}: the Dataset needs a dimension 'member'; or give a list of them")
                return [value.isel(member=k, drop=True) for k in range(value.sizes["member"])]
            return self.file(f"{key}.nc", value.to_netcdf)
        if isinstance(value, xr.DataArray) and value.ndim > 0:
            name = str(value.name or "values")
            return {"file": self.file(f"{key}.nc", value.to_dataset(name=name).to_netcdf), "variable": name}
        if isinstance(value, (pd.Series, pd.DataFrame)):
            if key in ("model.lower", "model.upper", "model.parameters") and isinstance(value, pd.Series):
                return value.to_dict()
            frame = value.to_frame().T if isinstance(value, pd.Series) else value
            named_rows = frame is value and frame.index.inferred_type == "string"
            text = csv_of(frame.rename_axis("").reset_index() if named_rows else frame)
            return {"file": self.file(f"{key}.csv", lambda path: path.write_bytes(text)), "header": True}
        if value.dtype.kind not in "fiu" or value.size <= MOST_NUMBERS_IN_TEXT or value.ndim > 2:
            return (real_numbers(value, key) if isinstance(value, np.ma.MaskedArray) else np.asarray(value)).tolist()
        text = _core.csv_rows(real_numbers(value, key).reshape(len(value), -1))
        path = self.file(f"{key}.csv", lambda path: path.write_bytes(text))
        return path if value.ndim == 1 else {"file": path, "header": False}
