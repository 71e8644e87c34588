"""Every command on more ranks than it has states, domains, points or cases, with the result of one rank."""
import shutil
import unittest

import numpy as np
from gridded import DOWN, Gridded
from small_cases import constant, merged

RANKS = 5
LOCAL = {"filter": {"localization": {"half_width": 1}}}
BANDS = merged(LOCAL, {"parallel": {"solver": "bands"}})
TWIN = {"model": constant("a", dt=1, coordinates={"type": "points", "positions": [[0]]}),
        "prior": {"mean": 0, "std": 1, "time": 0}, "process_noise": {"variance": 0.1},
        "observation_noise": {"variance": 1}, "twin": {"cycles": 4, "interval": 1}}


class SpareRanks(Gridded):
    def assert_same_on_spare_ranks(self, verb, case, *files):
        self.write_case(case)
        results = []
        for ranks in (1, RANKS):
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            self.sutgsf(verb, "case.toml", "-o", "out", ranks=ranks)
            results.append([(self.folder / "out" / name).read_bytes() for name in files])
        self.assertTrue(results[0] == results[1], (verb, case))

    def test_one_state(self):
        extras = {"smoother": {"lag": 1}, "forecast": {"steps": 1}, "output": {"mixture": True}}
        for tables in ({}, merged(LOCAL, extras), merged(BANDS, extras, {"filter": {"components": 2}}),
                       {"filter": {"method": "published"}}, {"filter": {"reduction": "modes", "components": 2}},
                       merged(BANDS, {"filter": {"model_runs": 3}, "observation_noise": {"distribution": "student"}})):
            self.assert_same_on_spare_ranks("run", merged(TWIN, tables), "estimates.nc")
        self.assert_same_on_spare_ranks("simulate", merged(TWIN, BANDS), "observations.csv")
        self.sutgsf("check", "case.toml", ranks=RANKS)
        self.sutgsf("init", "equations", "mine", ranks=RANKS)
        self.write_case(merged(TWIN, {"filter": {"components": 3}, "parallel": {"solver": "scalapack"}}))
        self.sutgsf("run", "case.toml", "-o", "distributed", ranks=RANKS)
        self.write_case(merged(TWIN, BANDS, {"tune": {"keys": ["process_noise.variance"]}}))
        self.sutgsf("tune", "case.toml", "-o", "tuned", ranks=RANKS)
        self.write_case(merged(TWIN, BANDS, {"sweep": {"grid": {"filter.components": [1, 2]}}}))
        self.sutgsf("sweep", "case.toml", "-o", "swept", ranks=RANKS)

    def test_one_column(self):
        self.write_members({"x": ("x", [0.0, 1]), "z": ("z", [0.0, 10, 20], DOWN)},
                           t=("z x", abs(np.random.default_rng(0).normal(size=(6, 3, 2)))))
        source = {**self.write_list(time=[0.05, 0.1], x=0.2, z=5, value=[1, 0], std=0.5), "reject": 9}
        case = self.offline(source, model={"type": "lorenz96", "dt": 0.05, "lower": 0})
        for tables in ({}, LOCAL, {"filter": {"localization": {"half_width": 9, "block": 2}, "components": 2}},
                       merged(LOCAL, {"filter": {"rank": 2}, "observation_noise": {"distribution": "student"}})):
            self.assert_same_on_spare_ranks("analyze", merged(case, tables), "estimates.nc", "observations.nc",
                                            "members/m1.nc")
        self.assert_same_on_spare_ranks("run", merged(case, BANDS, {"prior": {"time": 0}, "filter": {"window": 0.1}}),
                                        "estimates.nc", "observations.nc")


if __name__ == "__main__":
    unittest.main()
