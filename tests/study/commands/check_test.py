"""No cycle takes more model runs than `check` says."""
import re
import unittest

from small_cases import SmallCases

MIXTURE = [{"weight": 0.5, "variance": 0.1}, {"weight": 0.3, "variance": 1}, {"weight": 0.2, "variance": 2}]
CASE = {"model": {"type": "lorenz63"}, "prior": {"mean": [1, 1, 20], "variance": 4, "time": 0},
        "observation_noise": {"variance": 2}, "twin": {"cycles": 12, "interval": 0.25}}
PASSES = {"passes": 3, "pass_tolerance": 0}
LUMPS = {"variance": 0.1, "interval": 0.05}


class Check(SmallCases):
    def test_the_bound_on_model_runs_holds_and_is_near(self):
        late = {"twin": None, "observations": {"file": "data.csv"}, "process_noise": LUMPS}
        self.write("data.csv", "time,x1\n0.5,1\n0.55,2\n")
        for tables, keys, reached in (
                ({}, {"components": 3, **PASSES}, 1), ({}, {"method": "published", "components": 2}, 1),
                ({"process_noise": LUMPS}, {}, 1), ({"process_noise": LUMPS}, PASSES, 1), (late, {}, 1),
                ({"prior": {"mean": [1, 1, 20], "mixture": MIXTURE}}, {"points": "simplex"}, 1),
                ({"observation_noise": {"mixture": MIXTURE}, "process_noise": {**LUMPS, "variance": None,
                                                                               "mixture": MIXTURE}}, PASSES, 0.3),
                ({}, {"reduction": "modes", "components": 4, **PASSES}, 0.02)):
            recovery = {} if "method" in keys else {"recovery": False}
            case = {name: {key: value for key, value in table.items() if value is not None}
                    for name, table in {**CASE, **tables, "filter": {**keys, **recovery}}.items() if table}
            most = self.solve(case)["model_runs"].max()
            bound = int(re.search(r"model runs +up to (\d+) a cycle\n", self.sutgsf("check", "case.toml"))[1])
            self.assertTrue(reached * bound <= most <= bound, (tables, keys, most, bound))


if __name__ == "__main__":
    unittest.main()
