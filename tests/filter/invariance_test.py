"""What must not matter, on seeded random cases."""
import unittest

import numpy as np
from small_cases import SmallCases, csv_text

FILTERS = ({}, {"passes": 3}, {"components": 3}, {"points": "simplex"}, {"inflation": "adaptive"})
TIMES = np.arange(12.0)


def swinging(scale=1):
    """Its second state is in units of 1 / scale."""
    return {"model": {"type": "equations", "dt": 1,
                      "updates": {"a": f"0.9 * a + 0.3 * sin(b / {scale})", "b": f"0.8 * b - {0.2 * scale} * a"}},
            "prior": {"mean": [1, 0.5 * scale], "std": [0.5, 0.7 * scale]},
            "process_noise": {"std": [0.1, 0.2 * scale]}, "observation_noise": {"std": 0.3},
            "observations": {"file": "data.csv", "expressions": {"p": "a", "q": f"a * b / {scale}", "r": "a + 1"}}}


class Invariance(SmallCases):
    def each_filter(self, filters=FILTERS):
        for seed, settings in enumerate(filters):
            self.random = np.random.default_rng(seed)
            values = [0.5, 0, 1.5] + 0.4 * self.random.normal(size=(len(TIMES), 3))
            values[self.random.random(values.shape) < 0.15] = np.nan
            case = {**swinging(), "filter": settings}
            yield case, values, self.solve(case, csv_text("pqr", TIMES, values))

    def same(self, got, wanted, times=slice(None), units=1, within=1e-8):
        for name in ("mean", "std"):
            self.close(got[name][times, :wanted[name].shape[1]] / units, wanted[name], within)

    def test_the_order_of_columns_and_rows(self):
        for case, values, wanted in self.each_filter():
            rows = self.random.permutation(len(TIMES))
            formulas = case["observations"]["expressions"]
            case["observations"]["expressions"] = {name: formulas[name] for name in "qrp"}
            self.same(self.solve(case, csv_text("rpq", TIMES[rows], values[rows][:, [2, 0, 1]])), wanted)

    def test_the_order_of_columns_with_outliers(self):
        for count in (4, 8, 30):
            random = np.random.default_rng(count)
            matrix = random.normal(size=(count, 2))
            values = 0.3 * random.normal(size=(6, count)) + 6 * (random.random((6, count)) < 0.15)
            noise = {"independent": True, "mixture": [{"weight": 0.9, "std": 0.3}, {"weight": 0.1, "std": 6}]}
            self.same(*(
                self.solve({**swinging(), "observation_noise": noise,
                            "observations": {"file": "data.csv", "matrix": matrix[order]}},
                           csv_text([f"s{k}" for k in order], range(6), values[:, order]))
                for order in (np.arange(count), random.permutation(count))))

    def test_units(self):
        for case, _, wanted in self.each_filter():
            for scale in (1e-6, 1e5):
                self.same(self.solve({**case, **swinging(scale)}), wanted, units=[1, scale], within=1e-6)

    def test_a_far_bound(self):
        for case, _, wanted in self.each_filter():
            case["model"].update(lower={"a": -40}, upper={"b": 1e3})
            self.same(self.solve(case), wanted)

    def test_an_extra_state_that_nothing_sees(self):
        for case, _, wanted in self.each_filter(({"spread": 1.5}, {"spread": 1.5, "inflation": "adaptive"})):
            case["model"]["updates"]["c"] = "c"
            case["prior"] = {"mean": [1, 0.5, 7], "std": [0.5, 0.7, 3]}
            case["process_noise"]["std"].append(0)
            got = self.solve(case)
            self.same(got, wanted, within=0.01)  # the unscented transform counts the directions in its curvature
            self.close([got["mean"][-1, 2], got["std"][-1, 2]], [7, 3], 0.01)

    def test_an_extra_time_without_values(self):
        # Passes go back to the last time, with values or without.
        for settings in (FILTERS[0], {"inflation": 0.05}, {"inflation": "adaptive"}):
            values = np.random.default_rng(5).normal(size=(len(TIMES), 3))
            values[1::3] = np.nan
            kept = ~np.isnan(values[:, 0])
            case = {**swinging(), "filter": settings}
            wanted = self.solve(case, csv_text("pqr", TIMES[kept], values[kept]))
            self.same(self.solve(case, csv_text("pqr", TIMES, values)), wanted, times=kept)

    def test_the_origin_of_an_angle(self):
        values = 20 * TIMES[:, None] + 8 * np.random.default_rng(2).normal(size=(len(TIMES), 2))
        for settings in FILTERS:
            results = []
            for origin in (0, 181, 355):
                self.write("members.csv", "".join(f"{(origin + h) % 360},{w}\n"
                                                  for h, w in ((-9, 18), (2, 25), (8, 17))))
                got = self.solve({
                    "model": {"type": "equations", "dt": 1, "updates": {"h": "h + w", "w": "w"}, "angles": {"h": 360}},
                    "prior": {"ensemble": "members.csv"}, "process_noise": {"std": [2, 1]}, "filter": settings,
                    "observations": {"file": "data.csv", "expressions": {"p": "h", "q": "h"}},
                    "observation_noise": {"std": 8}, "smoother": {"lag": 2}},
                                 csv_text("pq", TIMES, (values + origin) % 360))
                angles = [got["mean"][:, 0], got["smoothed_mean"][:, 0], got["observation_predicted_mean"][:, 0]]
                results.append([*np.exp(1j * np.radians(np.array(angles) - origin)), *got["std"].T])
            for result in results[1:]:
                self.close(result, results[0])


if __name__ == "__main__":
    unittest.main()
