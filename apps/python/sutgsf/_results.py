"""Between an output folder and the Dataset that stands for it."""
from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import netCDF4
import xarray as xr

LISTED = "listed_"
MOST_BYTES_AT_ONCE = 2 ** 28


def read_file(path: Path, lazily: bool) -> xr.Dataset:
    if lazily or path.stat().st_size > MOST_BYTES_AT_ONCE:
        opened = xr.open_dataset(path, engine="netcdf4", decode_timedelta=False)
        if not lazily:
            opened.load().close()
        return opened
    # Each variable has a bit of every record, so from the disk it would take a pass over the file for each.
    store: Any = xr.backends.NetCDF4DataStore
    return xr.load_dataset(store(netCDF4.Dataset(path.name, memory=path.read_bytes())), decode_timedelta=False)


def read_results(folder: Path, lazily: bool) -> xr.Dataset:
    """estimates.nc, with observations.nc under names that start with `listed`, and the summary in the attributes."""
    result = read_file(folder / "estimates.nc", lazily) if (folder / "estimates.nc").exists() else xr.Dataset()
    if (folder / "observations.nc").exists():
        listed = read_file(folder / "observations.nc", False)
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
