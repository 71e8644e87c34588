"""Between an output folder and the Dataset that stands for it."""
from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import xarray as xr

LISTED = "listed_"


def read_results(folder: Path, lazily: bool) -> xr.Dataset:
    """estimates.nc, with observations.nc under names that start with `listed`, and the summary in the attributes."""
    read = xr.open_dataset if lazily else xr.load_dataset
    options: dict[str, Any] = {"engine": "netcdf4", "decode_timedelta": False}
    result = read(folder / "estimates.nc", **options) if (folder / "estimates.nc").exists() else xr.Dataset()
    if (folder / "observations.nc").exists():
        listed = xr.load_dataset(folder / "observations.nc", **options)
        listed = listed.rename({name: f"{LISTED}{name}" for name in {*listed.variables, *listed.dims}})
        result = result.assign(listed.rename({f"{LISTED}observation": "listed"}).data_vars)
    for dimension in ("state", "observation", "parameter"):
        names = f"{dimension}_name"
        if names in result.variables and result[names].dims == (dimension,) and dimension not in result.variables:
            result = result.assign_coords({dimension: result[names].values})
    summary = (folder / "summary.json").read_text(encoding="utf-8")
    result.attrs.update(summary=summary, advice="\n".join(json.loads(summary)["advice"]))
    return result


def write_results(result: xr.Dataset, folder: Path) -> None:
    """The reverse, as far as the figures need it."""
    names = [name for name in result.variables if str(name).startswith(LISTED)]
    labels = [name for name in ("state", "observation", "parameter") if f"{name}_name" in result.variables]
    parts = {"estimates.nc": result.drop_vars([*names, *labels], errors="ignore")}
    if names:
        listed = result[names].rename({name: str(name)[len(LISTED):] for name in names})
        parts["observations.nc"] = listed.rename({"listed": "observation"})
    for name, part in parts.items():
        as_text = {key: {"dtype": "S1"} for key, variable in part.variables.items() if variable.dtype.kind in "OU"
                   and str(key).endswith("_name")}
        part.to_netcdf(folder / name, engine="netcdf4", encoding=as_text)
