"""The figures of a scaling study. A hollow marker or a star means more ranks than cores."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .drawing import (BLUE, COLOURS, GREY, ORANGE, Axes, BadInput, Figures, draw_means, evenly, logarithmic, panels,
                      series_style)
from .tables import Table, read_study

PHASES = ("forecast", "update", "split", "weigh", "merge", "truncate", "communicate")
MOST_SIZES = 4


def counted(count: str, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if count == '1' else 's'}"


def by_size(table: Table) -> list[tuple[str, Table]]:
    groups = table.groups("states")
    return [groups[k] for k in evenly(len(groups), MOST_SIZES)]


def modelled(table: Table) -> bool:
    return any(row.get("clock") == "processor" for row in table.rows)


def crowded_rows(table: Table) -> Any:
    return (np.array(table.texts("oversubscribed")) == "true") & (not modelled(table))


def draw_series(panel: Axes, part: Table, x: Any, y: Any, label: str, style: dict[str, Any]) -> None:
    crowded = crowded_rows(part)
    panel.plot(x, y, color=style["color"], linestyle=":", linewidth=0.8)
    panel.plot(x[~crowded], y[~crowded], label=label, **style)
    panel.plot(x[crowded], y[crowded], linestyle="", markerfacecolor="white", **style)


def ranks_axis(panel: Axes, table: Table) -> None:
    ranks = np.unique(table["ranks"])
    logarithmic(panel, "x", list(ranks[::-(-len(ranks) // 7)]))
    panel.set_xlabel("ranks")


def note_crowding(figure: Figure, table: Table, mark: str = "Hollow") -> None:
    if modelled(table):
        figure.supxlabel("Modelled, from each rank's processor time.", fontsize=8, color=GREY)
    elif crowded_rows(table).any():
        figure.supxlabel(f"{mark}: more ranks than cores.", fontsize=8, color=GREY)


def strong(table: Table) -> Figure:
    sizes = by_size(table)
    figure, axes = panels(3, len(sizes), 2 + 2.8 * len(sizes), 7.5, sharex=True)
    for column, (states, sized) in enumerate(sizes):
        time, efficiency, traffic = axes[column::len(sizes)]
        groups = sized.groups("components")
        for k, (components, part) in enumerate(groups):
            for panel, y in ((time, 1e3 * part["cycle_seconds"]), (efficiency, part["strong_efficiency"]),
                             (traffic, 1e-6 * part["bytes_sent"])):
                draw_series(panel, part, part["ranks"], y, components, series_style(k, len(groups)))
        time.set_title(f"Strong scaling, {counted(states, 'state')}")
        logarithmic(time, "y")
        efficiency.axhline(1, color=GREY, linewidth=0.7)
        efficiency.set_ylim(bottom=0)
        ranks_axis(traffic, table)
    for panel, label in zip(axes[::len(sizes)], ("ms a cycle", "efficiency", "MB sent a cycle")):
        panel.set_ylabel(label)
    axes[len(sizes) - 1].legend(title="components", loc="upper left", bbox_to_anchor=(1, 1))
    note_crowding(figure, table)
    return figure


def weak(table: Table) -> Figure:
    figure, axes = panels(1, 2, 10, 3.8, sharey=True)
    for panel, growing, fixed in zip(axes, ("components", "states"), ("states", "components")):
        column = f"weak_efficiency_{growing}"
        known = table.select(np.isfinite(table[column]))
        series = []
        for value, part in known.groups(fixed):
            share = part[growing] / part["ranks"]
            # The smallest share of each: larger ones reach fewer ranks.
            part = part.select(share == share.min()) if len(share) else part
            if len(part.rows) > 1:
                series.append((f"{counted(value, fixed[:-1])}, {share.min():,g} a rank", part))
        for k, (label, part) in enumerate(series):
            draw_series(panel, part, part["ranks"], part[column], label, series_style(k, len(series)))
        panel.axhline(1, color=GREY, linewidth=0.7)
        panel.set_title(f"Weak scaling: {growing} grow with the ranks")
        if series:
            ranks_axis(panel, table)
            panel.legend(loc="lower left")
        else:
            panel.text(0.5, 0.5, f"No two rows have as many {growing} a rank.", ha="center", transform=panel.transAxes)
            panel.set_xticks([])
    axes[0].set(ylabel="efficiency", ylim=(0, None))
    note_crowding(figure, table)
    return figure


def phases(table: Table) -> Figure:
    sizes = by_size(table)
    bars = max(len(part.rows) for _, part in sizes)
    figure, axes = panels(len(sizes), 1, min(max(8, 2 + 0.4 * bars), 30), 0.8 + 2.3 * len(sizes))
    for panel, (states, part) in zip(axes, sizes):
        counts = part.distinct("components")
        x = np.arange(len(part.rows)) + 0.7 * np.array([counts.index(count) for count in part.texts("components")])
        bottom = np.zeros(len(x))
        for phase, colour in zip(PHASES, (*COLOURS[:2], *COLOURS[:3:-1], COLOURS[3], GREY)):
            milliseconds = 1e3 * part[f"{phase}_seconds"]
            panel.bar(x, milliseconds, bottom=bottom, color=colour, label=phase)
            bottom += milliseconds
        panel.set_xticks(x, [f"{row['components']}\n{row['ranks']}{'*' if crowded else ''}"
                             for row, crowded in zip(part.rows, crowded_rows(part))])
        panel.set(title=f"Time by phase on rank 0, {counted(states, 'state')}", ylabel="ms a cycle")
    axes[-1].set_xlabel("components, above ranks")
    axes[0].legend(loc="upper left", bbox_to_anchor=(1, 1))
    note_crowding(figure, table, "*")
    return figure


def error_against_cost(table: Table) -> Figure:
    figure, (panel,) = panels(1, 1, 7, 4.2)
    sizes = by_size(table.where("ranks", table.distinct("ranks")[0]))
    for k, (states, part) in enumerate(sizes):
        cost = 1e3 * part["core_seconds"]
        draw_means(panel, cost, part["rmse"], part["rmse_se"], label=counted(states, "state"),
                   **series_style(k, len(sizes)))
        for components, x, y in zip(part.texts("components"), cost, part["rmse"]):
            panel.annotate(components, (x, y), xytext=(4, 4), textcoords="offset points", fontsize=8)
    logarithmic(panel, "x")
    panel.set(title="Error against cost; the numbers are components", xlabel="core ms a cycle",
              ylabel="RMSE ± standard error")
    panel.legend()
    return figure


def projection(table: Table, projected: Table) -> Figure:
    figure, (check, speed, shares) = panels(1, 3, 12.5, 4.2)
    for role, colour in (("fitted", BLUE), ("held out", ORANGE)):
        part = table.where("model_role", role)
        check.plot(1e3 * part["cycle_seconds"], 1e3 * part["modelled_seconds"], "o", color=colour, label=role)
    seconds = 1e3 * table.select(np.isfinite(table["modelled_seconds"]))["cycle_seconds"]
    check.plot(*[[seconds.min(), seconds.max()]] * 2, color=GREY, linewidth=0.7, zorder=0)
    check.set(title="The cost model against the runs", xlabel="timed ms a cycle", ylabel="modelled ms")
    logarithmic(check, "x")
    logarithmic(check, "y")
    check.legend()

    states = projected.texts("states")[0]
    projected = projected.where("states", states)
    measured = table.select(~crowded_rows(table)).where("states", states)
    origin = "from processor time" if modelled(table) else "measured"
    series = [(counted(count, "component"), part, measured.where("components", count))
              for count, part in projected.where("scaling", "strong").groups("components")]
    series.append(("one on each rank", projected.where("scaling", "weak"),
                   measured.select(measured["components"] == measured["ranks"])))
    for k, (label, part, seen) in enumerate(series):
        style = series_style(k, len(series))
        speed.plot(part["ranks"], 1e3 * part["cycle_seconds"], "--", color=style["color"])
        speed.plot(seen["ranks"], 1e3 * seen["cycle_seconds"], linestyle="", **style)
        shares.plot(part["ranks"], 1 - part["shared_seconds"] / part["cycle_seconds"], "--", color=style["color"],
                    label=label)
    logarithmic(speed, "y")
    speed.set(title=f"Projection for {counted(states, 'state')}; markers are {origin}", ylabel="ms a cycle")
    shares.axhline(0.5, color=GREY, linewidth=0.7)
    shares.set(title="Projection: the root's share of a cycle", ylim=(0, 1.02))
    shares.legend(loc="upper left", bbox_to_anchor=(1, 1))
    for panel in (speed, shares):
        ranks_axis(panel, projected)
    figure.supxlabel(f"Dashed lines are projected, not measured, for a latency of {1e6 * projected['latency'][0]:g} µs "
                     f"and {1e-9 * projected['bandwidth'][0]:g} GB/s.", fontsize=8, color=GREY)
    return figure


def scaling_figures(folder: Path) -> Figures:
    table = read_study(folder, "scaling")
    table = table.select(table["done"] > 0)
    if not table.rows:
        raise BadInput(f"{table.path}: no run is done")
    yield "strong", strong(table)
    yield "weak", weak(table)
    yield "phases", phases(table)
    if np.isfinite(table["rmse"]).any():
        yield "error-cost", error_against_cost(table)
    if (folder / "projection.csv").is_file():
        yield "projection", projection(table, Table.read(folder / "projection.csv"))
