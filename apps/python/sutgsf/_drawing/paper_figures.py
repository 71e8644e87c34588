"""The seven figures of the paper's section 7, and two that it lacks."""
from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .drawing import BLUE, GREEN, ORANGE, Array, Axes, Figures, draw_means, logarithmic, panels, series_style
from .paper_claims import report
from .paper_data import COMPONENTS, Experiments, Grid
from .sweep_figures import add_colour_bar, colour_scale, heat_map
from .tables import Table

ERROR, M, D = "relative RMSE", "components m", "complement d"


def one_panel(title: str, x: str, y: str) -> tuple[Figure, Axes]:
    figure, (panel,) = panels(1, 1, 5.4, 3.7)
    panel.set(title=title, xlabel=x, ylabel=y)
    return figure, panel


def inflation_map(grid: Grid) -> Figure:
    figure, (panel,) = panels(1, 1, 6.4, 4.2)
    image = heat_map(panel, grid.table, ["filter.inflation", "filter.taper_length"], "relative_rmse",
                     colour_scale(grid["mean"]))
    add_colour_bar(figure, image, [panel], ERROR)
    panel.set(title="Figure 1. One reduced-rank filter", xlabel="taper length $l_c$", ylabel="inflation δ")
    return figure


def by_complement(grid: Grid, values: Array, title: str, label: str) -> Figure:
    figure, panel = one_panel(title, D, label)
    for k, components in enumerate(grid.rows):
        panel.plot(grid.columns, values[k], label=f"{components:g}", **series_style(k, len(grid.rows)))
    panel.legend(title="m", loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def minimum(grid: Grid, title: str) -> Figure:
    figure, panel = one_panel(title, M, f"least {ERROR} over d, ± standard error")
    draw_means(panel, grid.rows, grid.at_minimum("mean"), grid.at_minimum("se"), color=BLUE, marker="o")
    panel.set_xticks(grid.rows)
    return figure


def draw_method(panel: Axes, table: Table, label: str, colour: str) -> None:
    draw_means(panel, table[COMPONENTS], table["relative_rmse_mean"], table["relative_rmse_se"], color=colour,
               marker="o", label=with_blow_ups(label, table["failed"], table["done"]))


def with_blow_ups(label: str, failed: Array, done: Array) -> str:
    return f"{label}: {failed.sum():.0f} of {(failed + done).sum():.0f} blew up"


def comparison(paper: Experiments) -> Figure:
    figure, (first, second, analyses) = panels(1, 3, 12, 4)
    for panel, grid in ((first, paper.first), (second, paper.second)):
        draw_means(panel, grid.rows, grid.at_minimum("mean"), grid.at_minimum("se"), color=ORANGE, marker="o",
                   label=with_blow_ups("published, best d", *map(grid.at_minimum, ("failed", "done"))))
    draw_method(first, paper.first_local, "square-root, rank 10, local", GREEN)
    draw_method(first, paper.first_full, "square-root, full rank", BLUE)
    draw_method(second, paper.second_square_root, "square-root", BLUE)
    draw_method(analyses, paper.analyses_published, "published, d = 0.65", ORANGE)
    draw_method(analyses, paper.analyses_square_root, "square-root", BLUE)
    for panel, title in ((first, "First scenario"), (second, "Second scenario, at every step"),
                         (analyses, "Second scenario, at the observations")):
        panel.set(title=title, xlabel=M, xticks=paper.first.rows, ylim=(0, 1.3 * panel.get_ylim()[1]))
        panel.legend(loc="upper right")
    first.set_ylabel(f"{ERROR} ± standard error")
    return figure


def paper_figures(folder: Path, output: Path) -> Figures:
    paper = Experiments(folder)
    yield "figure-1", inflation_map(paper.inflation)
    for number, name, grid in ((2, "First", paper.first), (5, "Second", paper.second)):
        titles = [f"Figure {number + k}. {name} scenario" for k in range(3)]
        yield f"figure-{number}", by_complement(grid, grid["mean"], titles[0], f"mean {ERROR}")
        deviations = by_complement(grid, grid["std"], titles[1], f"standard deviation of the {ERROR}")
        if np.any(grid["std"] > 20 * np.min(grid["std"])):
            logarithmic(deviations.axes[0], "y")
        yield f"figure-{number + 1}", deviations
        yield f"figure-{number + 2}", minimum(grid, titles[2])
    shares = 100 * paper.second["failed"] / (paper.second["failed"] + paper.second["done"])
    yield "blow-ups", by_complement(paper.second, shares, "Second scenario: runs that blew up", "percent")
    yield "square-root", comparison(paper)
    (output / "claims.md").write_text(report(paper), encoding="utf-8")
    print(f"Wrote {output / 'claims.md'}")
