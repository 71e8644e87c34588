"""No rank holds a whole state: a preloaded library ends any that asks for nearly so much at once."""
import os
import unittest

import numpy as np
from gridded import DOWN, EAST, NORTH, Gridded
from workspace import settings

SHAPE, RANKS = (30, 160, 300), 16
STATES = int(np.prod(SHAPE))
CELLS = "depth lat lon"
GRID = {"depth": ("depth", 10.0 * np.arange(30), DOWN), "lat": ("lat", np.linspace(-40, 40, 160), NORTH),
        "lon": ("lon", 0.5 * np.arange(300), EAST)}
MODEL = {"type": "plugin", "library": "mine/model.so", "dt": 0.05, "parameters": {"F": 8}}
FILTER = {"points": "simplex", "rank": 2, "inflation": 0.01, "localization": {"half_width": 0.6}}


@unittest.skipUnless("SUTGSF_SMALL_BLOCKS" in os.environ, "the sanitizer replaces malloc too")
class NoWholeState(Gridded):
    def setUp(self):
        super().setUp()
        self.sutgsf("init", "plugin-mpi", "mine")
        self.random = np.random.default_rng(1)

    def guarded(self, *words, ranks=RANKS, **options):
        preloaded = f"{os.environ['SUTGSF_SMALL_BLOCKS']} {os.environ.get('LD_PRELOAD', '')}"
        guard = f"LD_PRELOAD={preloaded}", f"LARGEST_BLOCK={7 * STATES}"
        return self.sutgsf(*guard, os.environ["SUTGSF_PROGRAM"], *words, program="env", ranks=ranks, **options)

    def compare_with_one_rank(self, case, verb="run"):
        self.write_case(case)
        self.guarded(verb, "case.toml", "-o", "out")
        self.sutgsf(verb, "case.toml", "-o", "unbroken")
        self.assertTrue(self.contents("out")["estimates.nc"] == self.contents("unbroken")["estimates.nc"])

    def write_ocean(self):
        members = 8 + self.random.normal(size=(3, *SHAPE)).astype(np.float32)
        members[:, 20:, :9] = members[:, :, 50:55, 100:140] = np.nan
        self.write_members(GRID, theta=(CELLS, members))
        count = 20000
        times = self.random.choice([0.02, 0.05, 0.1], count, p=[2e-4, 0.5, 0.4998])  # most bands have none of the first
        return self.write_list(time=times, value=self.random.normal(8, 1, count),
                               std=1, lat=self.random.uniform(-40, 0, count), lon=self.random.uniform(0, 150, count),
                               depth=self.random.uniform(0, 290, count))

    def test_a_twin_that_is_resumed(self):
        self.write_case({"model": {**MODEL, "size": STATES, "coordinates": {"type": "ring"}},
                         "estimate": {"F": {"mean": 8, "std": 0.1}}, "prior": {"mean": 8, "variance": 1},
                         "twin": {"cycles": 1, "spin_up": 0.1, "members": 3, "stride": 2},
                         "observation_noise": {"std": 1}, "filter": FILTER})
        self.guarded("run", "case.toml", "-o", "short", ranks=1, code=-6, says="asked for a block")
        self.guarded("run", "case.toml", "-o", "out")
        self.guarded("run", "case.toml", "-o", "out", "--resume", *settings("twin.cycles=2"))
        self.sutgsf("run", "case.toml", "-o", "unbroken", *settings("twin.cycles=2"))
        self.assert_same_result()

    def test_gridded_records_and_a_prior_in_netcdf(self):
        values = 8 + self.random.normal(size=(2, *SHAPE))
        values[self.random.random(values.shape) < 0.9] = np.nan
        self.write_netcdf("data.nc", {**GRID, "time": ("time", [0.05, 0.1]), "y": ("time " + CELLS, values),
                                      "start": (CELLS, 8 + self.random.normal(size=SHAPE))})
        self.compare_with_one_rank({
            "model": {**MODEL, "size": STATES}, "observations": {"file": "data.nc", "variable": "y"},
            "prior": {"mean": {"file": "data.nc", "variable": "start"}, "std": 1, "time": 0},
            "observation_noise": {"std": 1}, "filter": {**FILTER, "localization": {"half_width": 0.2}},
            "forecast": {"steps": 1}})

    def test_fields_members_bounds_and_a_window_of_a_list(self):
        listed = self.write_ocean()
        self.compare_with_one_rank({
            "model": {**MODEL, "lower": {"theta": 0}}, "state": {"fields": ["theta"]},
            "prior": {"members": "in/m*.nc", "time": 0}, "observations": {**listed, "reject": 2},
            "filter": {**FILTER, "window": 0.1}})
        self.assertEqual(self.contents("out")["observations.nc"], self.contents("unbroken")["observations.nc"])

    def test_analyze(self):
        self.compare_with_one_rank(self.offline(self.write_ocean(), filter={"localization": {"half_width": 0.6}}),
                                   "analyze")
        np.testing.assert_array_equal(self.analysed("theta"), self.analysed("theta", "unbroken/members"))


if __name__ == "__main__":
    unittest.main()
