"""One field at the last time that is shown, on its own grid."""
from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .drawing import Array, Axes, evenly, panels, plain
from .field_figures import MOST_PIXELS, colours
from .run_data import RunData

MOST_POINTS = 200_000


def is_axis(variable: Any, words: tuple[str, ...]) -> bool:
    texts = [variable.name, *(str(getattr(variable, key, "")) for key in ("units", "standard_name", "axis"))]
    return any(text.lower() in words for text in texts)


class Sheet:
    """Where a field's cells lie: on its first level, or along its only dimension."""

    def __init__(self, run: RunData, variable: Any) -> None:
        self.dimensions: tuple[str, ...] = variable.dimensions[1:]
        names = [*getattr(variable, "coordinates", "").split(), *self.dimensions]
        known = [run.file[name] for name in names if name in run and run.file[name].ndim > 0]
        spellings = [(("lon", "longitude", "nav_lon", "degrees_east", "degree_east"), ("x", "projection_x_coordinate")),
                     (("lat", "latitude", "nav_lat", "degrees_north", "degree_north"),
                      ("y", "projection_y_coordinate"))]
        axes = [next((one for words in kinds for one in known if is_axis(one, words)), None) for kinds in spellings]
        long_ones = [name for name, length in zip(self.dimensions, variable.shape[1:]) if length > 1][::-1][:2]
        self.axes: list[tuple[str, tuple[str, ...], Array]] = (
            [(one.name, one.dimensions, one[:]) for one in axes if one is not None] if None not in axes else
            [(name, (name,), run.file[name][:] if name in run else np.arange(len(run.file.dimensions[name])))
             for name in long_ones])
        self.on_sphere = axes[0] is not None and is_axis(axes[0], spellings[0][0])
        self.spanned = list(dict.fromkeys(name for _, own, _ in self.axes[::-1] for name in own))
        self.level = ", ".join(f"{name} {run.file[name][0]:g}" if name in run else f"first {name}"
                               for name, length in zip(self.dimensions, variable.shape[1:])
                               if name not in self.spanned and length > 1)

    def arrange(self, values: Array, dimensions: tuple[str, ...]) -> Array:
        """Over the spanned dimensions in their order, with a length of one for those that it lacks."""
        first_level: Any = tuple(slice(None) if name in self.spanned else 0 for name in dimensions)
        values = np.asarray(values[first_level])
        own = [name for name in dimensions if name in self.spanned]
        values = np.transpose(values, [own.index(name) for name in self.spanned if name in own])
        return np.expand_dims(values, [k for k, name in enumerate(self.spanned) if name not in own])

    def draw(self, panel: Axes, values: Array, kind: str) -> Any:
        values, *places = np.broadcast_arrays(self.arrange(values, self.dimensions),
                                              *(self.arrange(numbers, own) for _, own, numbers in self.axes))
        for setter, (name, _, _) in zip((panel.set_xlabel, panel.set_ylabel), self.axes):
            setter(plain(name))
        if len(places) < 2:
            panel.plot(*(place.ravel() for place in places), values.ravel(), ".")
            return None
        x, y = places
        x = without_seam(x) if self.on_sphere else x
        if values.ndim == 2 and all(len(own) == 1 for _, own, _ in self.axes):
            picked = np.ix_(*(np.argsort(line)[evenly(len(line), MOST_PIXELS)] for line in (y[:, 0], x[0])))
            return panel.pcolormesh(x[picked], y[picked], values[picked], shading="nearest", rasterized=True,
                                    **colours(values, kind))
        # Dots need no cell edges, which a curved grid's seams and folds would tear.
        shown = np.flatnonzero(np.isfinite(values))
        shown = shown[evenly(len(shown), MOST_POINTS)]
        return panel.scatter(x.ravel()[shown], y.ravel()[shown], np.clip(6e4 / max(len(shown), 1), 1, 60),
                             values.ravel()[shown], "s", linewidths=0, rasterized=True, **colours(values, kind))


def without_seam(longitudes: Array) -> Array:
    """From 0 to 360 where that keeps them closer together than from -180 to 180."""
    west, east = (longitudes + 180) % 360 - 180, longitudes % 360
    known = np.isfinite(longitudes)
    return np.asarray(east if known.any() and np.ptp(east[known]) < np.ptp(west[known]) - 10 else west)


def field_maps(run: RunData, name: str) -> Figure:
    def last(track: str) -> Array:
        return np.asarray(run.file[f"{name}_{track}"][run.records[-1]])

    variable = run.file[f"{name}_mean"]
    sheet = Sheet(run, variable)
    maps = [("estimate", "estimate", last("mean")), ("std", "std", last("std"))]
    if run.has_track("increment"):
        maps.insert(1, ("increment", "error", last("increment")))
    if run.has_track("truth"):
        maps.insert(1, ("estimate − truth", "error", last("mean") - last("truth")))
    figure, axes = panels(1, len(maps), 4.2 * len(maps), 3.6)
    for panel, (title, kind, values) in zip(axes, maps):
        if (drawn := sheet.draw(panel, values, kind)) is not None:
            figure.colorbar(drawn, ax=panel, label=plain(getattr(variable, "units", "")), pad=0.02)
        panel.set_title(title)
    when = f"{run.time[-1]}".removesuffix(" 00:00:00")
    figure.suptitle(plain(", ".join(filter(None, (f"{name} at {when}", sheet.level))), 100), x=0.01, ha="left")
    return figure
