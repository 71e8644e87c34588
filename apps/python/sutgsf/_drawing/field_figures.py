"""Pictures of a large state: over time, and on its grid."""
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .drawing import Array, evenly, panels, plain
from .run_data import RunData

MOST_PIXELS = 800


def colours(values: Array, kind: str) -> dict[str, Any]:
    """Limits by percentiles, so that a wide start does not wash the rest out."""
    finite = values[np.isfinite(values)]
    low, high = np.percentile(finite, [0.5, 99.5]) if finite.size else (0, 1)
    if kind == "error":
        return {"cmap": "RdBu_r", "vmin": -max(-low, high), "vmax": max(-low, high)}
    return {"cmap": "magma_r" if kind == "std" else "viridis", "vmin": low, "vmax": high}


def space_time(run: RunData) -> Figure:
    places, shown = evenly(run.cells, MOST_PIXELS), evenly(len(run.records), MOST_PIXELS)
    mean = run.states("mean", places, run.records[shown])
    fields = [("estimate", mean), ("std", run.states("std", places, run.records[shown]))]
    if "truth" in run:
        fields.insert(1, ("error", mean - run.states("truth", places, run.records[shown])))
    figure, axes = panels(len(fields), 1, 9, 0.5 + 2 * len(fields), sharex=True)
    for panel, (name, values) in zip(axes, fields):
        mesh = panel.pcolormesh(run.time[shown], places + 1, values.T, shading="nearest", rasterized=True,
                                **colours(values, name))
        figure.colorbar(mesh, ax=panel, label="estimate − truth" if name == "error" else name, pad=0.01, aspect=12)
        panel.set_ylabel("cell" if run.gridded else "state")
    axes[-1].set_xlabel(plain(run.time_label))
    return figure


def last_map(run: RunData) -> Figure:
    rows, columns = (name for name, length in zip(run.file["mean"].dimensions[1:], run.shape) if length > 1)
    picked, positions = [], []
    for name in (rows, columns):
        picked.append(evenly(len(run.file.dimensions[name]), MOST_PIXELS))
        values = run.file[name][:][picked[-1]] if name in run and run.file[name].ndim == 1 else picked[-1]
        positions.append(values if abs(np.sign(np.diff(values)).sum()) == len(values) - 1 else picked[-1])
    figure, axes = panels(1, 2, 10, 3.6, sharey=True)
    for panel, (name, variable) in zip(axes, (("estimate", "mean"), ("std", "std"))):
        field = run.file[variable][run.records[-1]].squeeze()[np.ix_(*picked)]
        mesh = panel.pcolormesh(positions[1], positions[0], field, shading="nearest", rasterized=True,
                                **colours(field, name))
        figure.colorbar(mesh, ax=panel, label=plain(getattr(run.file[variable], "units", "")), pad=0.02)
        panel.set(title=f"{name} at {run.time[-1]}".removesuffix(" 00:00:00"), xlabel=plain(columns))
    axes[0].set_ylabel(plain(rows))
    return figure
