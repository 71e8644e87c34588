"""Figures show the numbers in the files, and `plot` copes with odd results and refuses bad ones."""
import csv
import shutil
import sys
import unittest

import netCDF4
import numpy as np
from workspace import EXAMPLES, SOURCE, TROUBLED, Workspace, settings

sys.path.insert(0, str(SOURCE / "apps/python/sutgsf"))
from _drawing.run_figures import run_figures  # noqa: E402
from _drawing.sweep_figures import sweep_figures  # noqa: E402


def lines(panel):
    return {line.get_label(): line for line in panel.lines}


class Figures(Workspace):
    def run_case(self, case, *changes):
        self.sutgsf("run", case, "-o", "out", "--overwrite", *settings(*changes))
        return dict(run_figures(self.folder / "out", None, None))

    def plot(self, *words):
        """The figures' names. A warning from a library would be noise to the user."""
        shutil.rmtree(self.folder / "out/figures", ignore_errors=True)
        said = self.sutgsf("plot", "out", *words)
        self.assertEqual([line for line in said.splitlines() if not line.startswith(("Wrote", "Matplotlib is"))], [])
        return sorted(self.contents("out/figures"))

    def test_the_nile_shows_its_data_and_the_kalman_filters_band(self):
        (panel,) = self.run_case(EXAMPLES / "nile.toml")["estimates"].axes
        data = np.loadtxt(EXAMPLES / "nile.csv", delimiter=",", skiprows=2)
        np.testing.assert_array_equal(lines(panel)["observed"].get_xydata(), data)
        band = panel.collections[0].get_paths()[0].vertices
        np.testing.assert_allclose(np.unique(band[band[:, 0] == 1970, 1]), [798.37 - 127, 798.37 + 127], atol=0.02)
        self.assertEqual(self.plot("--format", "pdf"), ["error.pdf", "estimates.pdf", "observations.pdf"])

    def test_observations_lie_with_their_states_and_with_their_predictions(self):
        self.write("data.csv", "time,b,sum\n0,5,\n0,7,30\n1,,40\n")
        self.write("case.toml", """
            model = {type = "linear", matrix = [[1, 0], [0, 1]], states = ["a", "b"]}
            prior = {mean = 9, variance = 1}
            observations = {file = "data.csv", matrix = [[0, 1], [1, 1]], offset = [0, 10]}
            observation_noise = {variance = 1}""")
        figures = self.run_case("case.toml")
        a, b = map(lines, figures["estimates"].axes)
        self.assertNotIn("observed", a)
        np.testing.assert_array_equal(b["observed"].get_ydata(), [7, np.nan])
        _, total = map(lines, figures["observations"].axes)
        first = a["estimate ± 2 std"].get_ydata()[0] + b["estimate ± 2 std"].get_ydata()[0]
        np.testing.assert_allclose(total["one step ahead ± 2 std"].get_ydata(), [28, 10 + first])

    def test_names_in_any_script_are_whole(self):
        names = ["θ1", "θ2", "уровень воды у моста", "水位"]
        self.write("case.toml", TROUBLED.replace("size = 3", f"states = {names}"))
        axes = self.run_case("case.toml")["estimates"].axes
        self.assertEqual([panel.get_ylabel().replace("\n", " ") for panel in axes], names)
        self.assertNotIn("Glyph", self.sutgsf("plot", "out"))

    def test_a_logarithm_is_undone(self):
        hares, _ = map(lines, self.run_case(EXAMPLES / "predator-prey.toml")["observations"].axes)
        with netCDF4.Dataset(self.folder / "out/estimates.nc") as file:
            np.testing.assert_allclose(hares["smoothed ± 2 std"].get_ydata(), 0.5 * file["smoothed_mean"][:, 0])
            self.assertLess(np.std(np.log(hares["observed"].get_ydata() / (0.5 * file["truth"][:, 0]))), 0.3)

    def test_a_twin_of_many_states_gets_every_picture(self):
        figures = self.run_case(EXAMPLES / "lorenz96-sparse.toml", "twin={cycles=9, stride=2}")
        with netCDF4.Dataset(self.folder / "out/estimates.nc") as file:
            for figure, panel, wanted in (("space-time", 1, file["mean"][:] - file["truth"][:]),
                                          ("weights", 0, file["weight"][:])):
                np.testing.assert_array_equal(figures[figure].axes[panel].collections[0].get_array().ravel(),
                                              wanted.T.ravel())
            np.testing.assert_array_equal(lines(figures["error"].axes[0])["error (RMSE)"].get_ydata(), file["rmse"][:])
            (panel,) = dict(run_figures(self.folder / "out", "X7", "3:5"))["estimates"].axes
            np.testing.assert_array_equal(lines(panel)["truth"].get_ydata(), file["truth"][2:5, 6])
        self.assertEqual(self.plot(), ["error.png", "estimates.png", "observations.png", "space-time.png",
                                       "weights.png"])

    def test_odd_names_one_time_no_values_dates_and_grids(self):
        self.write("case.toml", r"""
            model = {type = "linear", matrix = [[1, 0], [0, 1]], states = ['$\bad{$', "_a, b"]}
            prior = {mean = 9, variance = 0}
            observations = {file = "data.csv", matrix = [[1, 0]]}
            observation_noise = {variance = 1}
            filter = {components = 2}""")
        for rows in ("2020-01-01,1\n", "1,\n2,\n3,1\n"):
            self.write("data.csv", "time,y\n" + rows)
            self.run_case("case.toml")
            self.assertEqual(self.plot("--states", "_a, b"),
                             ["error.png", "estimates.png", "observations.png", "weights.png"])
        self.assertEqual(len(self.plot("--cycles", ":2")), 4)
        with netCDF4.Dataset(self.folder / "data.nc", "w") as file:
            for name, values in (("time", [0, 1]), ("lat", [60, 50, 40]), ("lon", [350, 0, 10, 20])):
                file.createDimension(name, len(values))
                file.createVariable(name, "f8", name)[:] = values
            file["time"].setncatts({"units": "days since 2000-02-29", "calendar": "360_day"})
            file.createVariable("field", "f8", ("time", "lat", "lon"))[:] = np.arange(24).reshape(2, 3, 4) / 9
        self.run_case("case.toml", 'model={type="lorenz96", size=12}', "estimate.F={mean=8, std=1}", "prior.variance=1",
                      "prior.mean=1", 'observations={file="data.nc", variable="field"}', "filter={}")
        self.assertEqual(self.plot("--states", "x3,F"),
                         ["error.png", "estimates.png", "map.png", "observations.png", "space-time.png"])

    def test_a_heat_map_holds_the_table_and_marks_failures(self):
        self.write("case.toml", TROUBLED)
        self.sutgsf("sweep", "case.toml", "-o", "out", *settings(
            'sweep.grid={filter.rotate=[false, true], filter.components=[1, 0, 2], filter.inflation=[0, "adaptive"]}'))
        rows = self.table("out/sweep.csv")
        wanted = [float(row["rmse_mean"] or "nan") for row in rows[6:]]
        with (self.folder / "out/sweep.csv").open("w", encoding="utf-8-sig") as file:  # as a spreadsheet may leave it
            for cells in (rows[0], ["", ""], *map(dict.values, rows[::-1])):
                csv.writer(file).writerow(list(cells)[::-1])
        _, rotated, _ = dict(sweep_figures(self.folder / "out", None))["rmse-map"].axes
        np.testing.assert_array_equal(rotated.images[0].get_array().filled(np.nan).ravel(), wanted)
        self.assertEqual([(text.get_text(), text.get_position()) for text in rotated.texts],
                         [("×", (0, 1)), ("×", (1, 1))])
        self.assertEqual(self.plot("--measure", "log_likelihood"),
                         ["log_likelihood-curves.png", "log_likelihood-map.png"])
        self.sutgsf("plot", "out", "--measure", "speed", code=2, says="has values for rmse")
        self.sutgsf("sweep", "case.toml", "-o", "out", "--overwrite", *settings("sweep.repetitions=2"))
        self.assertEqual(self.plot(), ["rmse-repetitions.png"])
        self.write("out/sweep.csv", (self.folder / "out/sweep.csv").read_text()[:-30])
        self.sutgsf("plot", "out", code=2, says="sweep.csv: row 1")

    def test_a_run_and_a_sweep_in_one_folder_are_both_drawn(self):
        self.run_case(EXAMPLES / "nile.toml")
        self.sutgsf("sweep", EXAMPLES / "nile.toml", "-o", "out", *settings("sweep.repetitions=2"))
        self.assertEqual(self.plot(), ["error.png", "estimates.png", "log_likelihood-repetitions.png",
                                       "observations.png"])

    def test_an_unfinished_sweep_says_so(self):
        sweep = ("sweep", EXAMPLES / "nile.toml", "-o", "out", *settings("sweep.grid.filter.components=[1, 2, 3, 4]"))
        for part, wanted in (("1/2", ["Unfinished: 2 of the runs still to do"]), ("2/2", [])):
            self.sutgsf(*sweep, "--part", part)
            (figure,) = dict(sweep_figures(self.folder / "out", None)).values()
            self.assertEqual([text.get_text() for text in figure.texts], wanted)

    def test_what_earlier_releases_stored_is_drawn(self):
        stored = [path for path in (SOURCE / "tests/stored").glob("*/*") if path.is_dir()]
        self.assertGreaterEqual(len(stored), 3)
        for path in stored:
            self.sutgsf("plot", path, "-o", "figures", says="Wrote")

    def test_bad_requests_are_refused(self):
        self.run_case(EXAMPLES / "nile.toml")
        for words, cause in ((["absent"], "absent is not a folder"), (["."], "has no estimates.nc"),
                             (["out", "--states", "levl"], "did you mean 'level'"), (["out", "--cycles", "9:2"], "9:2"),
                             (["out", "--cycles", "101:"], "cycles 1 to 100"), (["out", "--format", "gif"], "gif"),
                             (["out", "--measure", "rmse"], "does not apply")):
            self.sutgsf("plot", *words, code=2, says=cause)
        self.sutgsf("plot", "out", environment={"SUTGSF_PYTHON": "false"}, code=3, says="python3-matplotlib")
        with netCDF4.Dataset(self.folder / "out/estimates.nc", "a") as file:
            file.sutgsf_format = 99
        self.sutgsf("plot", "out", code=2, says="has format 99")
        self.write("out/estimates.nc", "rubbish")
        self.sutgsf("plot", "out", code=2, says="estimates.nc: cannot be read")


if __name__ == "__main__":
    unittest.main()
