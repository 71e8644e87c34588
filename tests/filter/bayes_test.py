"""Ordinary nonlinear and non-Gaussian cases, against closed forms and Bayes's rule on a grid."""
import itertools
import tomllib
import unittest

import numpy as np
from small_cases import SmallCases, bell, constant, csv_text, on_grid
from workspace import EXAMPLES

OUTLIERS = {"independent": True, "mixture": [{"weight": 0.95, "std": 0.3}, {"weight": 0.05, "std": 100}]}


def equations(kind, formulas, prior, noise, model=None, observations=None, **tables):
    return {"model": {"type": "equations", kind: formulas, "dt": 1, **(model or {})}, "prior": prior,
            "observation_noise": noise, "observations": {"file": "data.csv", **(observations or {})}, **tables}


class Bayes(SmallCases):
    def test_one_bad_sensor_is_outvoted_wherever_it_stands(self):
        x = np.linspace(-30, 30, 60001)
        for count, local in itertools.product((3, 5, 14), (False, True)):
            for bad in (0, count // 2, count - 1):
                values = 1 + 0.1 * np.cos(np.arange(count))
                values[bad] = 8
                case = equations("updates", {"a": "a"}, {"mean": 0, "std": 5}, OUTLIERS,
                                 observations={"matrix": [[1]] * count})
                if local:
                    case["model"]["coordinates"] = {"type": "points", "positions": [[0]]}
                    case["filter"] = {"localization": {"half_width": 1}}
                with self.subTest(count=count, bad=bad, local=local):
                    got = self.solve(case, csv_text([f"s{k}" for k in range(count)], [0], [values]))
                    mean, std = on_grid(x, bell(x, 5) * np.prod(
                        [0.95 * bell(x - y, 0.3) + 0.05 * bell(x - y, 100) for y in values], axis=0))
                    self.close([got["mean"][0, 0], got["std"][0, 0]], [mean, std], 0.06 if local else 0.002)
                    self.assertEqual(list(np.flatnonzero(got["outlier_probability"][0] > 0.5)), [bad])

    def test_inflation_spares_what_is_never_observed_or_says_so(self):
        data = csv_text(["a"], range(400), 3 * np.random.default_rng(1).normal(size=400).cumsum())
        case = equations("updates", {"a": "a", "b": "b"}, {"mean": 0, "std": 1}, {"std": 1})
        for local in ({}, {"localization": {"half_width": 1}}):
            if local:
                case["model"]["coordinates"] = {"type": "points", "positions": [[0], [50]]}
            got = self.solve({**case, "filter": {"inflation": "adaptive", **local}}, data)
            self.close([got["mean"][-1, 1], got["std"][-1, 1]], [0, 1], 0.01)
            self.assertGreater(got["inflation"][-1], 0.3)
            self.solve({**case, "filter": {"inflation": 0.02, **local}}, warns="compounds in 'b', which")

    def test_a_flow_gets_its_noise_throughout_any_gap(self):
        for gap, rate, model in itertools.product((0.3, 10), (1, 20), ({"dt": 0.01}, {"integrator": "adaptive"})):
            with self.subTest(gap=gap, rate=rate, model=model):
                case = equations("derivatives", {"a": f"-{rate} * a"}, {"mean": 0, "std": 1}, {"std": 1}, model,
                                 process_noise={"variance": 2 * rate})
                got = self.solve(case, f"t,a\n0,\n{gap},\n{2 * gap},3\n")
                self.close([*got["std"][:, 0], got["mean"][-1, 0]], [1, 1, 0.5 ** 0.5, 1.5], 0.015)

    def test_a_wandering_speed_spreads_its_position(self):
        case = equations("derivatives", {"x": "v", "v": "0"}, {"mean": 0, "std": 0}, {"std": 1}, {"dt": 6},
                         process_noise={"variance": [0, 1]})
        self.close(self.solve(case, "t,x\n0,0\n6,\n")["std"][-1], [72 ** 0.5, 6 ** 0.5], 0.05)

    def test_a_mixture_of_noise_adds_up_over_time(self):
        terms = [{"weight": 0.9, "variance": 1}, {"weight": 0.1, "mean": 10, "variance": 4}]
        for gap in (0.25, 4):
            case = equations("derivatives", {"a": "0"}, {"mean": 0, "std": 0}, {"std": 1},
                             process_noise={"mixture": terms})
            got = self.solve(case, f"t,a\n0,0\n{gap},\n")
            self.close([got["mean"][-1, 0], got["std"][-1, 0] ** 2], [gap, 10.3 * gap])

    def test_members_and_sensors_lie_across_the_seam(self):
        self.write("members.csv", "358\n359\n1\n2\n")
        case = equations("updates", {"h": "h"}, {"ensemble": "members.csv"}, {"std": 5}, {"angles": {"h": 360}})
        got = self.solve(case, "t,h\n0,\n1,3\n")
        self.close([*got["std"][:, 0] ** 2, got["mean"][1, 0]], [10 / 3, 50 / 17, 6 / 17])
        for mean in (0, 100, 185):
            case["prior"], case["observations"]["matrix"] = {"mean": mean, "std": 90}, [[1], [1]]
            got = self.solve(case, "t,p,q\n0,2,8\n")
            self.close([got["mean"][0, 0], got["std"][0, 0]], [5, 12.5 ** 0.5], 0.4)

    def test_a_true_bound_loses_nothing(self):
        data = csv_text(["a"], range(8), [0.1, 0.3, -0.2, 0.1, 0.0, 0.2, -0.1, 0.1])
        case = equations("updates", {"a": "a + v", "v": "v"}, {"mean": [1, 0], "std": 1}, {"std": 0.3},
                         smoother={"lag": "all"})
        free = self.solve(case, data)
        case["model"]["lower"] = {"a": 0}
        bound = self.solve(case)
        self.assertLessEqual(bound["std"][-1, 1], free["std"][-1, 1])
        self.assertLessEqual(np.max(bound["smoothed_std"] / free["smoothed_std"]), 1.02)
        self.assertGreaterEqual(np.min(bound["smoothed_mean"][:, 0]), 0)

    def test_a_logarithm_near_zero_pulls_the_right_way(self):
        x = np.geomspace(1e-6, 10, 100001)
        for value, bound in itertools.product((0.02, 0.001, 0.5), ({"lower": {"a": 0}}, {})):
            with self.subTest(value=value, bound=bound):
                case = equations("updates", {"a": "a"}, {"mean": 0.1, "std": 0.001}, {"std": 0.2}, bound,
                                 {"transform": "log"}, process_noise={"std": 1})
                got = self.solve(case, f"t,a\n0,\n1,{value}\n")
                mean, std = on_grid(x, x * bell(x - 0.1, 1) * bell(np.log(x / value), 0.2))
                self.close([got["mean"][1, 0], got["std"][1, 0]], [mean, std], 0.4 * std)

    def test_curved_operators_come_near_the_grid(self):
        x = np.linspace(-8, 10, 36001)
        for formula, operator, value in (("exp(a)", np.exp, 4), ("a^3", lambda a: a ** 3, 3),
                                         ("atan(a)", np.arctan, 1)):
            case = equations("updates", {"a": "a"}, {"mean": 1, "std": 0.5}, {"std": 0.2},
                             observations={"expressions": {"y": formula}}, filter={"passes": 10})
            got = self.solve(case, f"t,y\n0,{value}\n")
            mean, std = on_grid(x, bell(x - 1, 0.5) * bell(operator(x) - value, 0.2))
            self.close([got["mean"][0, 0], got["std"][0, 0]], [mean, std], 0.15 * std)

    def test_the_adaptive_integrator_meets_every_switch(self):
        for formula, integral in (("(t >= 5 && t < 5.5) ? 10 : 0", 5), ("max(0, 1 - abs(t - 17) * 10)", 0.1),
                                  ("abs(t - 3) < 0.01 ? 100 : 0", 2), ("sin(t) > 0.99 ? 1 : 0", 8 * np.arccos(0.99))):
            case = equations("derivatives", {"a": formula}, {"mean": 0, "std": 1}, {"std": 1},
                             {"integrator": "adaptive"})
            del case["model"]["dt"]
            self.close(self.solve(case, "t,a\n0,0\n24,\n")["mean"][-1, 0], integral, 1e-5)

    def test_beta_may_be_zero(self):
        for size in range(2, 12):
            case = {"model": {"type": "lorenz96", "size": 12}, "prior": {"mean": 1, "std": 1}, "twin": {"cycles": 2},
                    "observation_noise": {"std": 1}, "filter": {"beta": 0, "rank": size}}
            self.assertTrue(np.isfinite(self.solve(case)["std"]).all())

    def test_tune_finds_the_niles_peak_beside_a_bound_and_says_when_it_cannot(self):
        for start, upper, peak in ((8000, 20000, 15101), (20000, 20000, 15101), (1001, 1e9, 15101), (2000, 9000, 9000)):
            self.write_case({
                "model": constant("level", dt=1), "prior": {"mean": 0, "variance": 1e6},
                "process_noise": {"variance": 1469.1}, "observation_noise": {"variance": start},
                "observations": {"file": str(EXAMPLES / "nile.csv"), "matrix": [[1]]},
                "tune": {"keys": ["observation_noise.variance"], "lower": 1000, "upper": upper}})
            said = self.sutgsf("tune", "case.toml", "-o", "out", "--overwrite")
            tuned = tomllib.loads((self.folder / "out/case.toml").read_text())
            self.close(tuned["observation_noise"]["variance"], peak, 20)
            self.assertEqual("ends at its bound" in said, peak == upper)


if __name__ == "__main__":
    unittest.main()
