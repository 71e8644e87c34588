"""Listed observations against the forecast, by source and field, from observations.nc."""
from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .drawing import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Array, Figures, evenly, folded, legend_above, panels, plain
from .field_figures import colours
from .maps import MOST_POINTS, without_seam
from .run_data import labels_of, open_result

MOST_GROUPS, MOST_BINS = 8, 200
STATUSES = ("used", "missing", "outside", "flagged", "rejected")
STATUS_COLOURS = (BLUE, "#BBBBBB", GREY, PURPLE, RED)


class Listed:
    def __init__(self, path: Path) -> None:
        file = open_result(path)
        self.columns: dict[str, Array] = {
            name: variable[:] for name, variable in file.variables.items() if variable.dimensions == ("observation",)}
        self.time_units: str = getattr(file["time"], "units", "time")
        self.axes = [name for name in self.columns if getattr(file[name], "long_name", "") == "position"][::-1][:2]
        sources, fields = labels_of(file["source_name"]), labels_of(file["field_name"])
        keys = (self["source_index"] * len(fields) + self["field_index"]).astype(int)
        # A kind that the state lacks has no position, and nothing to draw.
        placed = np.isfinite(self[self.axes[0]]) if self.axes else keys >= 0
        kinds, counts = np.unique(keys[placed] if placed.any() else keys, return_counts=True)
        self.groups = {f"{fields[key % len(fields)]} in {sources[key // len(fields)]}": keys == key
                       for key in np.sort(kinds[np.argsort(-counts, kind="stable")[:MOST_GROUPS]])}
        self.departures = self["value"] - self["prior_mean"]

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]


def by_time(times: Array, values: Array) -> tuple[Array, Array]:
    """Means at each time, or in bins where the times are many."""
    distinct, places = np.unique(np.nan_to_num(times), return_inverse=True)
    places = np.unique(places * min(len(distinct), MOST_BINS) // max(len(distinct), 1), return_inverse=True)[1]
    counts = np.bincount(places)
    return np.bincount(places, np.nan_to_num(times)) / counts, np.bincount(places, values) / counts


def departures(listed: Listed) -> Figure:
    figure, axes = panels(len(listed.groups), 3, 11, 0.9 + 1.9 * len(listed.groups))
    expected = np.hypot(listed["prior_std"], listed["std"])
    for row, (name, members) in enumerate(listed.groups.items()):
        counts, course, shape = axes[3 * row:3 * row + 3]
        counts.bar_label(counts.bar(STATUSES, [np.sum(members & (listed["status"] == k)) for k in range(len(STATUSES))],
                                    color=STATUS_COLOURS))
        counts.set_ylabel(folded(name))
        used = members & (listed["status"] == 0)
        if not used.any():
            continue
        for label, colour, values, power in (("bias", ORANGE, listed.departures, 1),
                                             ("departure", BLUE, listed.departures, 2),
                                             ("expected", GREEN, expected, 2),
                                             ("spread", GREY, listed["prior_std"], 2)):
            times, means = by_time(listed["time"][used], values[used] ** power)
            course.plot(times, means ** (1 / power), color=colour, marker="o" if len(times) < 20 else "", label=label)
        course.axhline(0, color="black", linewidth=0.5)
        edges = np.linspace(-5, 5, 41)
        shape.hist(np.clip(listed.departures[used] / expected[used], -5, 5), edges, density=True, color=BLUE)
        shape.plot(edges, np.exp(-edges ** 2 / 2) / np.sqrt(2 * np.pi), color="black", linewidth=0.8)
    axes[-2].set_xlabel(plain(listed.time_units))
    axes[-1].set_xlabel("departure over its expected size")
    legend_above(axes[1::3])
    return figure


def observed_map(listed: Listed) -> Figure:
    count = len(listed.groups)
    figure, axes = panels((count + 1) // 2, min(count, 2), 5.5 * min(count, 2), 4 * ((count + 1) // 2))
    x_name, y_name = listed.axes if len(listed.axes) == 2 else (listed.axes[0], "time")
    x, y = without_seam(listed["lon"]) if x_name == "lon" else listed[x_name], listed[y_name]
    for panel, (name, members) in zip(axes, listed.groups.items()):
        for status, marker in ((0, "o"), (2, "+"), (3, "1"), (4, "x")):
            shown = np.flatnonzero(members & (listed["status"] == status))
            shown = shown[evenly(len(shown), MOST_POINTS)]
            if shown.size and status == 0:
                dots = panel.scatter(x[shown], y[shown], np.clip(2e4 / len(shown), 1, 25), listed.departures[shown],
                                     linewidths=0, rasterized=True, zorder=3,
                                     **colours(listed.departures[shown], "error"))
                figure.colorbar(dots, ax=panel, label="value − forecast", pad=0.02)
            elif shown.size:
                panel.plot(x[shown], y[shown], marker, color=STATUS_COLOURS[status], label=STATUSES[status],
                           rasterized=True)
        panel.set(title=plain(name, 30), xlabel=plain(x_name), ylabel=plain(y_name), facecolor="#E4E4E4")
        legend_above([panel])
    for panel in axes[count:]:
        panel.set_visible(False)
    return figure


def list_figures(path: Path) -> Figures:
    listed = Listed(path)
    yield "departures", departures(listed)
    if listed.axes:
        yield "observed-map", observed_map(listed)
