"""A setting that says nothing new changes nothing, under every variant of the filter. The model is nonlinear, and
gets process noise between its observations. Add each new variant and each new setting to the tables here."""
import unittest

import numpy as np
from gridded import Gridded
from small_cases import csv_text, merged

SIZE = 8
TIMES = 0.2 * np.arange(1, 5)
OBSERVED = np.arange(0, SIZE, 2)
LOCAL = {"localization": {"half_width": 2}}
BANDS = {"parallel": {"solver": "bands"}}

VARIANTS = {
    "defaults": {},
    "passes": {"filter": {"passes": 5}},
    "passes and a smoother": {"filter": {"passes": 3, "components": 2}, "smoother": {"lag": 2}},
    "simplex points": {"filter": {"points": "simplex", "passes": 3, "inflation": 0.05}},
    "a reduced rank": {"filter": {"rank": 5, "passes": 3, "rotate": True, "inflation": "adaptive"}},
    "components": {"filter": {"components": 3, "inflation": "auto"}},
    "modes": {"filter": {"components": 2, "reduction": "modes"}},
    "a small budget": {"filter": {"model_runs": 20}},
    "a large budget": {"filter": {"model_runs": 200}},
    "a local analysis": {"filter": {**LOCAL, "rank": 4, "components": 2}, "smoother": {"lag": 1}},
    "local passes in bands": {"filter": {**LOCAL, "rank": 4, "passes": 3}, **BANDS},
    "a local budget": {"filter": {**LOCAL, "model_runs": 6}},
    "earlier columns": {"filter": {**LOCAL, "rank": 4, "earlier": {"share": 0.3}, "recovery": False}}}

LIST = {"observations": {"file": "list.csv", "layout": "list"}}
NEUTRAL = {
    "a far bound": {"model": {"lower": {"x1": -1e9}, "upper": {"x4": 1e6}}},
    "a list in place of the table": LIST,
    "a background check that rejects nothing": merged(LIST, {"observations": {"reject": 1e9}}),
    "averages of single values": merged(LIST, {"observations": {"average": True}}),
    "windows that end at the observations": {"filter": {"window": 0.2}},
    "windows and a background check": merged(LIST, {"observations": {"reject": 1e9}, "filter": {"window": 0.2}}),
    "a column without values": {"observations": {"file": "wider.csv"}},
    "independent errors of equal terms": {"observation_noise": {
        "variance": None, "independent": True, "mixture": [{"weight": w, "variance": 0.5} for w in (0.3, 0.7)]}},
    "a report of the mixture": {"output": {"mixture": True}},
    "a forecast": {"forecast": {"steps": 2}}}

# The update of a mixture leaves the same covariance in another root, and a nonlinear model feels its points turn.
ROTATED = {"independent errors of equal terms": 2e-3}


class NeutralSettings(Gridded):
    def write_data(self, seed):
        random = np.random.default_rng(seed)
        values = 2 + 1.5 * random.normal(size=(len(TIMES), len(OBSERVED)))
        names = [f"x{i + 1}" for i in OBSERVED]
        self.write("table.csv", csv_text(names, TIMES, values))
        self.write("wider.csv", csv_text([*names, "x2"], TIMES, np.c_[values, np.full(len(TIMES), np.nan)]))
        self.write_list(time=np.repeat(TIMES, len(OBSERVED)), field=np.tile(names, len(TIMES)), value=values.ravel())
        return {"seed": seed, "model": {"type": "lorenz96", "size": SIZE, "dt": 0.05},
                "prior": {"time": 0, "mean": 2 + random.normal(size=SIZE), "std": random.uniform(0.7, 1.4, SIZE)},
                "process_noise": {"variance": 0.3}, "observation_noise": {"variance": 0.5},
                "observations": {"file": "table.csv"}}

    def assert_neutral(self, case, settings):
        wanted = self.solve(case, warns=".*")
        for name, tables in settings.items():
            with self.subTest(name, case=case.get("filter")):
                got = self.solve(merged(case, tables), warns=".*")
                for variable in {"mean", "std", "smoothed_mean", "log_likelihood", "passes"} & set(wanted):
                    self.close(got[variable], wanted[variable], ROTATED.get(name, 1e-5))

    def test_each_setting_under_each_variant(self):
        for seed, variant in enumerate(VARIANTS.values()):
            self.assert_neutral(merged(self.write_data(seed), variant), NEUTRAL)

    def test_a_linear_model_with_a_far_bound(self):
        model = {"type": "linear", "size": None, "dt": 0.05, "coordinates": {"type": "ring"},
                 "matrix": 0.9 * np.eye(SIZE) + 0.2 * np.roll(np.eye(SIZE), 1, axis=0)}
        for seed, variant in enumerate(VARIANTS.values()):
            self.assert_neutral(merged(self.write_data(seed), {"model": model}, variant),
                                {"a far bound": NEUTRAL["a far bound"]})

    def test_bands_in_place_of_whole_states(self):
        for seed, settings in enumerate(({"rank": 4}, {"points": "simplex", "rank": 5, "passes": 2}, {},
                                         {"rank": 6, "rotate": True, "components": 2}, {"model_runs": 30})):
            self.assert_neutral(merged(self.write_data(seed), {"filter": {**LOCAL, **settings}}), {"bands": BANDS})


if __name__ == "__main__":
    unittest.main()
