"""`analyze` equals one cycle of `run` on the same members, in every output. Add each new feature to the table here."""
import unittest

import numpy as np
from gridded import DOWN, Gridded
from small_cases import merged

MEMBERS = 9
GRID = {"x": ("x", np.arange(7.0)), "y": ("y", np.arange(3.0)), "z": ("z", [0.0, 20], DOWN)}
LOCAL = {"filter": {"localization": {"half_width": 1.2}}}
ANALYSES = ({}, LOCAL, {"filter": {"localization": {"half_width": 2, "vertical_half_width": 15, "block": 2}}})
FEATURES = {
    "plain": {},
    "inflation": {"filter": {"inflation": 0.1}},
    "a background check": {"observations": {"reject": 1.5}},
    "averages": {"observations": {"average": True}},
    "nearly exact values": {"observations": {"file": "exact.csv"}},
    "heavy tails": {"observation_noise": {"distribution": "student"}},
    "bounds": {"model": {"lower": 0, "upper": {"t": 6}}}}
# `analyze` runs no model, and `run` makes no step in a cycle at the prior's time.
NOT_COMPARED = {"t_increment", "h_increment"}


class AnalyzeIsRun(Gridded):
    def write_inputs(self, seed):
        """The members are skewed, and some cells have most of theirs at zero, as rain has."""
        random = np.random.default_rng(seed)
        common = random.normal(size=(MEMBERS, 1, 1))
        deep = np.clip(1 + common[:, None] + random.normal(size=(MEMBERS, 2, 3, 7)), 0, 6)
        self.write_members(GRID, t=("z y x", deep),
                           h=("y x", np.maximum(common + random.normal(size=(MEMBERS, 3, 7)) - 1, 0)))
        columns = {"time": 0, "field": np.tile(["t", "h"], 7), "x": random.uniform(0, 3, 14),
                   "y": random.uniform(0, 2, 14), "z": random.uniform(0, 20, 14),
                   "value": np.where(np.arange(14) == 5, np.nan, 1.5 * random.normal(size=14))}
        self.write_list("exact.csv", **columns, std=np.where(np.arange(14) < 2, 1e-9, 0.5))
        return merged(self.offline(self.write_list(**columns, std=random.uniform(0.3, 0.8, 14))),
                      {"prior": {"time": 0}, "model": {"type": "lorenz96", "dt": 0.01}})

    def outputs(self):
        return {**self.variables(), **self.variables("out/observations.nc")}, self.summary()

    def test_each_feature_under_each_analysis(self):
        for seed, (name, feature) in enumerate(FEATURES.items()):
            for ranks, analysis in enumerate(ANALYSES, 1):
                with self.subTest(name, analysis=analysis):
                    case = merged(self.write_inputs(seed), analysis, feature)
                    self.solve(merged(case, {"filter": {"points": "simplex"}}))
                    wanted, wanted_summary = self.outputs()
                    self.analyze(case, ranks=ranks)
                    got, summary = self.outputs()
                    self.assertEqual(set(got) - NOT_COMPARED, set(wanted))
                    for variable in wanted:
                        if wanted[variable].dtype == float:
                            np.testing.assert_allclose(got[variable], wanted[variable], 1e-6, 1e-7, err_msg=variable)
                        else:
                            np.testing.assert_array_equal(got[variable], wanted[variable], err_msg=variable)
                    self.assertAlmostEqual(summary["log_likelihood"] / wanted_summary["log_likelihood"], 1, 6)
                    self.assertEqual([source["used"] for source in summary["sources"]],
                                     [source["used"] for source in wanted_summary["sources"]])


if __name__ == "__main__":
    unittest.main()
