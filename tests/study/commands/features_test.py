"""The manual's table of the features that work together is true: each pair runs, or is refused."""
import json
import re
import unittest

import numpy as np
from gridded import Gridded
from workspace import SOURCE

LOCAL = {"localization": {"half_width": 2}}
FEATURES = {
    "Local analysis": {"filter": LOCAL},
    "Bands": {"filter": LOCAL, "parallel": {"solver": "bands"}},
    "Lists": {"observations": {"file": "list.csv", "layout": "list"}},
    "Windows": {"filter": {"window": 0.1}, "prior": {"time": 0}},
    "Modes": {"filter": {"reduction": "modes", "components": 3}},
    "Published method": {"filter": {"method": "published"}},
    "Components": {"filter": {"components": 3}},
    "Simplex points": {"filter": {"points": "simplex"}},
    "Passes": {"filter": {"passes": 2}},
    "Passes through process noise": {"filter": {"passes": 2}, "process_noise": {"variance": 0.1},
                                     "model": {"dt": 0.025}},
    "A budget of runs": {"filter": {"model_runs": 20}},
    "Learned inflation": {"filter": {"inflation": "auto"}},
    "Smoother": {"smoother": {"lag": 1}},
    "Estimated parameters": {"estimate": {"F": {"mean": 8, "std": 0.1}}},
    "Process noise": {"process_noise": {"variance": 0.1}},
    "Bounds": {"model": {"lower": -50}},
    "Angles": {"model": {"angles": {"x2": 100}}},
    "Heavy tails": {"observation_noise": {"distribution": "student"}},
    "Correlated errors": {"observation_noise": {"variance": None, "covariance": [[1, 0.5], [0.5, 1]]}},
    "A nonlinear operator": {"observations": {"expressions": {"x1": "x1 ^ 2", "x2": "x2"}}}}


class Features(Gridded):
    def works(self, *names):
        offline = "`analyze`" in names
        case = self.offline(FEATURES["Lists"]["observations"], observation_noise={"variance": 1}) if offline else {
            "model": {"type": "lorenz96", "size": 6}, "prior": {"mean": 1, "variance": 1},
            "observations": {"file": "rows.csv"}, "observation_noise": {"variance": 1}}
        for tables in (FEATURES.get(name, {}) for name in names):
            for table, keys in tables.items():
                both = {**case.get(table, {}), **keys}
                case[table] = {key: value for key, value in both.items() if value is not None}
        if offline:
            case["prior"]["time"] = 0.1
        self.write_case(case)
        process = self.start("analyze" if offline else "run", "case.toml", "-o", "out", "--overwrite")
        said = "".join(process.communicate())
        self.assertIn(process.returncode, (0, 2), (names, said))
        return process.returncode == 0 and not re.search("no effect|refit only", json.dumps(self.summary()["warnings"]))

    def test_each_cell(self):
        self.write("rows.csv", "time,x1,x2\n0.05,1,2\n0.1,2,1\n")
        self.write_list(time=[0.05, 0.1], x=[0.5, 1], value=1)
        self.write_members({"x": ("x", np.arange(6.0))}, u=("x", np.random.default_rng(1).normal(size=(3, 6))))
        section = (SOURCE / "docs/settings.md").read_text().split("## What works together")[1]
        heading, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]]
                             for line in re.findall(r"(?m)^\|.*", section))
        self.assertEqual([row[0] for row in rows], list(FEATURES))
        for name, *cells in rows:
            found = [cell and ("yes" if self.works(name, other) else "no") for other, cell in zip(heading[1:], cells)]
            with self.subTest(name):
                self.assertEqual(found, [cell.rstrip("¹²³⁴") for cell in cells])


if __name__ == "__main__":
    unittest.main()
