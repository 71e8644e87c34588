"""The figures of one run."""
from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .drawing import (BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Array, Axes, BadInput, Figures, evenly, folded,
                      legend_above, logarithmic, panels, plain)
from .field_figures import last_map, space_time
from .maps import field_maps
from .run_data import RunData

DEFAULT_PANELS, MOST_PANELS = 6, 24


def time_panels(run: RunData, count: int) -> tuple[Figure, list[Axes]]:
    figure, axes = panels(count, 1, 9, 0.8 + (2.8 if count == 1 else 1.7 if count < 4 else 1.3) * count, sharex=True)
    axes[-1].set_xlabel(plain(run.time_label))
    for panel in axes:
        panel.margins(x=0.005)
    figure.align_ylabels()
    return figure, axes


def draw_band(panel: Axes, time: Array, mean: Array, std: Array, colour: str, name: str) -> None:
    if not np.isfinite(mean).any():
        return
    if len(time) == 1:
        panel.errorbar(time, mean, 2 * std, color=colour, marker="o", label=f"{name} ± 2 std")
        return
    panel.fill_between(time, mean - 2 * std, mean + 2 * std, color=colour, alpha=0.22, linewidth=0)
    panel.plot(time, mean, color=colour, linewidth=1.2 if len(time) < 600 else 0.7, label=f"{name} ± 2 std")


def draw_forecast(panel: Axes, run: RunData, prefix: str, place: int) -> None:
    if (f"{prefix}_mean" in run or run.has_track(f"{prefix}_mean")) and run.reaches_end:
        ahead = evenly(len(run.file["forecast_time"]), 1000)
        mean, std = (run.states(f"{prefix}_{moment}", [place], ahead)[:, 0] for moment in ("mean", "std"))
        draw_band(panel, run.decode_time(run.file["forecast_time"][:][ahead])[0], mean, std, PURPLE, "forecast")


def draw_observations(panel: Axes, time: Array, values: Array) -> None:
    count = np.isfinite(values).sum()
    if count > 0:
        panel.plot(time, values, "o", color=RED, markeredgewidth=0, markersize=3.5 if count < 300 else 1.8,
                   zorder=3 if count < 300 else 0.5, label="observed")


def hide_vague_start(panel: Axes, mean: Array, std: Array) -> None:
    """A prior far wider than all that follows would flatten the picture."""
    settled = len(mean) // 10
    if settled == 0 or not std[0] > 5 * np.max(std[settled:]):
        return
    values = np.concatenate([(mean - 2 * std)[settled:], (mean + 2 * std)[settled:], mean[std < 5 * std[settled]],
                             *(line.get_ydata()[settled:] for line in panel.lines)])
    low, high = np.nanmin(values), np.nanmax(values)
    if low < high:
        panel.set_ylim(low - 0.2 * (high - low), high + 0.2 * (high - low))


def estimates(run: RunData, places: list[int]) -> Figure:
    figure, axes = time_panels(run, len(places))
    tracks = {name: run.states(name, places)
              for name in ("mean", "std", "smoothed_mean", "smoothed_std", "truth") if run.has_track(name)}
    observed = run.file["observation_state"][:] if "observation_state" in run and not run.fields else np.array([])
    values = run.series("observation_value") if observed.size else np.array([])
    for k, (panel, place) in enumerate(zip(axes, places)):
        draw_band(panel, run.time, tracks["mean"][:, k], tracks["std"][:, k], BLUE, "estimate")
        if "smoothed_mean" in tracks:
            draw_band(panel, run.time, tracks["smoothed_mean"][:, k], tracks["smoothed_std"][:, k], GREEN, "smoothed")
        draw_forecast(panel, run, "forecast", place)
        if "truth" in tracks:
            panel.plot(run.time, tracks["truth"][:, k], color="black", linewidth=0.8, dashes=(4, 2), label="truth")
        for column in np.flatnonzero(observed == place):
            draw_observations(panel, run.time, values[:, column])
        hide_vague_start(panel, tracks["mean"][:, k], tracks["std"][:, k])
        panel.set_ylabel(folded(run.names[place]))
    legend_above(axes)
    return figure


def observations(run: RunData, places: list[int]) -> Figure:
    """Of many columns, those of the states that are drawn, and some that are no state as it is."""
    names = run.labels("observation_name")
    observed = run.file["observation_state"][:] if "observation_state" in run else np.full(len(names), -1)
    columns = np.flatnonzero((observed < 0) | np.isin(observed, places))
    if len(names) <= DEFAULT_PANELS or not columns.size:
        columns = np.arange(len(names))
    columns = columns[evenly(len(columns), max(DEFAULT_PANELS, len(places)))]
    figure, axes = time_panels(run, len(columns))
    tracks = {name.removeprefix("observation_"): run.states(name, columns) for name in run.file.variables
              if name.startswith("observation_") and run.file[name].dimensions == ("time", "observation")}
    for k, (panel, column) in enumerate(zip(axes, columns)):
        for kind, colour, label in (("predicted", BLUE, "one step ahead"), ("smoothed", GREEN, "smoothed")):
            if f"{kind}_mean" in tracks:
                draw_band(panel, run.time, tracks[f"{kind}_mean"][:, k], tracks[f"{kind}_std"][:, k], colour, label)
        draw_forecast(panel, run, "observation_forecast", column)
        draw_observations(panel, run.time, tracks["value"][:, k])
        if "predicted_mean" in tracks:
            hide_vague_start(panel, tracks["predicted_mean"][:, k], tracks["predicted_std"][:, k])
        elif "fit" in tracks:
            panel.plot(run.time, tracks["fit"][:, k], color=BLUE, linewidth=0.9, label="operator at the estimate")
        panel.set_ylabel(folded(names[column]))
    legend_above(axes)
    return figure


def running_mean(values: Array) -> Array:
    window = np.ones(max(len(values) // 20, 1))
    known = np.isfinite(values)
    counts = np.convolve(known, window, "same")
    return np.asarray(np.convolve(np.where(known, values, 0), window, "same") / np.where(counts > 0, counts, np.nan))


def error_and_spread(run: RunData) -> Figure:
    figure, (top, bottom) = time_panels(run, 2)
    marker = "o" if len(run.time) < 3 else ""
    if "rmse" in run:
        top.plot(run.time, run.series("rmse"), color=ORANGE, linewidth=0.9, marker=marker, label="error (RMSE)")
    spread = run.series("spread")
    top.plot(run.time, spread, color=BLUE, marker=marker, label="spread")
    top.set_ylabel("state units")
    if 0 < 4 * spread.min() < spread.max():
        logarithmic(top, "y")
    else:
        top.set_ylim(bottom=0)
    ratio = run.series("innovation_ratio")
    bottom.plot(run.time, ratio, ".", color=GREY, markersize=2.5, alpha=0.5, label="each time")
    bottom.plot(run.time, running_mean(ratio), color=GREEN, label="running mean")
    bottom.axhline(1, color="black", linewidth=0.7, label="healthy")
    bottom.set_ylabel("innovation ratio")
    bottom.set_yscale("symlog", linthresh=2, linscale=1.5)
    highest = max(2.0, 1.2 * np.max(ratio, initial=0, where=np.isfinite(ratio)))
    ticks = [0, 1, 2] + ([5, 10, 20] if highest < 50 else list(10.0 ** evenly(int(np.log10(highest)) + 1, 5))[1:])
    bottom.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    bottom.set_ylim(0, highest)
    legend_above([top])
    legend_above([bottom])
    return figure


def weights(run: RunData) -> Figure:
    figure, (top, bottom) = time_panels(run, 2)
    values = run.series("weight")
    count = values.shape[1]
    mesh = top.pcolormesh(run.time, np.arange(1, count + 1), values.T, shading="nearest", cmap="Blues", vmin=0,
                          rasterized=True)
    figure.colorbar(mesh, ax=top, label="weight", pad=0.01, aspect=12)
    top.set_ylabel("component")
    top.yaxis.set_major_locator(MaxNLocator(integer=True))
    bottom.plot(run.time, run.series("effective_components"), color=BLUE, linewidth=0.8)
    bottom.set(ylabel="effective components", ylim=(0.9, count + 0.1))
    return figure


def default_states(run: RunData) -> list[int]:
    """All of a few. Of many, the first two, which often differ in being observed, and the last, often a parameter."""
    count = len(run.names)
    return list(range(count)) if count <= DEFAULT_PANELS else [0, 1, count // 2, count - 1]


def run_figures(folder: Path, states: str | None, cycles: str | None) -> Figures:
    run = RunData(folder, cycles)
    places = default_states(run) if states is None else run.find_states(states)
    if len(places) > MOST_PANELS:
        raise BadInput(f"--states: names {len(places)} states, and a figure takes at most {MOST_PANELS}")
    for place in places:
        if place < len(run.fields):
            yield f"field-{run.fields[place]}", field_maps(run, run.fields[place])
    if run.has_track("increment"):
        return
    yield "estimates", estimates(run, places)
    if "observation_fit" in run or "observation_predicted_mean" in run:
        yield "observations", observations(run, places)
    if run.cells >= 10 and not run.fields:
        yield "space-time", space_time(run)
    if run.gridded and not run.fields and sum(length > 1 for length in run.shape) == 2:
        yield "map", last_map(run)
    yield "error", error_and_spread(run)
    if len(run.file.dimensions["component"]) > 1:
        yield "weights", weights(run)
