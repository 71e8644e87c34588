"""Each piece of advice is followed on a twin that draws it. Budgets and heavy tails go through the program's files."""
import re
import unittest

import numpy as np
from small_cases import SmallCases
from workspace import EXAMPLES, settings

RING = {"model": {"type": "lorenz96", "dt": 0.05}, "prior": {"mean": 8, "variance": 1},
        "observation_noise": {"variance": 1}, "twin": {"cycles": 300, "spin_up": 20, "burn_in": 100}}
CUBED = {"model": {"type": "lorenz63", "dt": 0.01}, "prior": {"mean": 5, "variance": 1},
         "process_noise": {"variance": 1, "interval": 0.01}, "observation_noise": {"variance": 8},
         "observations": {"expressions": {name: f"x{i + 1}^3" for i, name in enumerate("abc")}},
         "twin": {"cycles": 80, "interval": 0.55, "spin_up": 10, "burn_in": 10}}
WALK = {"model": {"type": "linear", "states": ["x"], "matrix": [[0.7]], "dt": 1}, "prior": {"mean": 0, "variance": 1},
        "process_noise": {"variance": 1}, "observation_noise": {"variance": 1}, "twin": {"cycles": 600}}


class Advice(SmallCases):
    def try_case(self, case, *changes, **options):
        self.write_case(case)
        self.sutgsf("run", "case.toml", "-o", "out", "--overwrite", *settings(*changes), **options)
        return self.summary()["scores"]["rmse"], " ".join(self.summary()["advice"])

    def simulate(self, case):
        """Returns what runs other settings on its data, and gives the error and the advice."""
        self.write_case(case)
        self.sutgsf("simulate", "case.toml", "-o", "data")
        truth = np.loadtxt(self.folder / "data/truth.csv", delimiter=",", skiprows=1)[-case["twin"]["cycles"]:, 1:]

        def error_with(*changes):
            self.sutgsf("run", "data/case.toml", "-o", "out", "--overwrite", *settings(*changes))
            errors = np.sqrt(((self.variables()["mean"] - truth) ** 2).mean(1))
            return errors[len(errors) // 3:].mean(), " ".join(self.summary()["advice"])
        return error_with

    def test_a_lost_filter_is_given_a_budget(self):
        for case in (CUBED, {**RING, "filter": {"rank": 12}}):
            before, advice = self.try_case(case)
            runs = re.search(r"filter.model_runs = (\d+)", advice).group(1)
            self.assertNotIn("adaptive", advice)
            after, _ = self.try_case(case, f"filter={{model_runs={runs}}}")
            self.assertLess(after, before / 3)

    def test_too_small_a_budget_is_doubled_or_localized(self):
        before, advice = self.try_case({**RING, "filter": {"model_runs": 12}})
        self.assertRegex(advice, "model_runs = 24.*add filter.localization")
        for change in ("filter.model_runs=24", "filter.localization.half_width=6"):
            self.assertLess(self.try_case({**RING, "filter": {"model_runs": 12}}, change)[0], before / 3)

    def test_noises_and_an_offset_are_mended(self):
        error_with = self.simulate(WALK)
        right, silence = error_with()
        self.assertEqual(silence, "")
        for change, words in (("process_noise.variance=0.02", "Raise process_noise"),
                              ("observation_noise.variance=20", "Lower process_noise or observation_noise"),
                              ("observations.offset=6", "observations.offset")):
            wrong, advice = error_with(change)
            self.assertIn(words, advice)
            self.assertLess(right, 0.9 * wrong)

    def test_outliers_are_given_heavy_tails(self):
        mixture = [{"weight": 0.97, "variance": 1}, {"weight": 0.03, "variance": 64}]
        error_with = self.simulate({**RING, "observation_noise": {"mixture": mixture, "independent": True},
                                    "filter": {"inflation": 0.02}})
        before, advice = error_with("observation_noise={variance=1}")
        self.assertIn('distribution = "student"', advice)
        self.assertLess(error_with('observation_noise={variance=1, distribution="student"}')[0], before / 2)

    def test_a_model_that_fails_at_far_points_is_given_shorter_steps_or_closer_points(self):
        error_with = self.simulate({**RING, "model": {"type": "lorenz96", "dt": 0.02}, "filter": {"inflation": 0.05},
                                    "twin": {"cycles": 60, "interval": 0.4, "spin_up": 10}})
        for key, wrong, right in (("model.dt", 0.2, 0.02), ("filter.spread", 150, 6)):
            before, advice = error_with("filter={inflation=0.05}", f"{key}={wrong}")
            self.assertIn(f"Lower {key}", advice)
            self.assertLess(error_with("filter={inflation=0.05}", f"{key}={right}")[0], before)

    def test_the_published_method_is_given_inflation_or_the_square_root_one(self):
        case = {**RING, "filter": {"method": "published", "rank": 14}}
        before, advice = self.try_case(case)
        self.assertIn('Raise filter.inflation, or use filter.method = "square-root"', advice)
        for change in ("filter.inflation=0.2", "filter.method=square-root"):
            self.assertLess(self.try_case(case, change)[0], before / 2)


class Budgets(SmallCases):
    def test_a_run_says_what_it_chose_and_repeats_after_a_resume_and_from_its_written_case(self):
        for more in (("filter.model_runs=150", "smoother.lag=2"), ("filter.model_runs=900",),
                     ("filter={model_runs=100}", "model.size=10", "process_noise={variance=0.1, interval=0.1}"),
                     ("filter={model_runs=40, localization={half_width=5}, earlier={share=0.2}}", "smoother.lag=1",
                      "parallel.solver=bands", 'observation_noise.distribution="laplace"')):
            case = ("run", EXAMPLES / "benchmarks/sparse.toml", *settings("twin.burn_in=0", *more))
            self.sutgsf(*case, *settings("twin.cycles=12"), "-o", "unbroken", "--overwrite", says="chosen ")
            self.sutgsf(*case, *settings("twin.cycles=7"), "-o", "out", "--overwrite", ranks=3)
            self.sutgsf(*case, *settings("twin.cycles=12"), "-o", "out", "--resume")
            self.assert_same_result()
            self.assertEqual(self.summary()["chosen"], self.summary("unbroken")["chosen"])
            self.assertLessEqual(self.summary()["model_runs"], 12 * 1.02 * self.summary()["chosen"]["model_runs"])
            self.sutgsf("run", "unbroken/case.toml", "-o", "out", "--overwrite")
            self.assert_same_result()

    def test_named_tails_serve_tables_windows_and_twins_alike(self):
        for tails in ({"distribution": "laplace"}, {"distribution": "student", "degrees": 5}):
            case = {**WALK, "process_noise": {"variance": 0}, "observation_noise": {"std": 2, **tails},
                    "twin": {"cycles": 4000}}
            found = self.solve(case)
            self.assertAlmostEqual(np.std(found["observation_value"][100:]), 2, delta=0.15)
            self.assertGreater(np.mean(np.abs(found["observation_value"][100:]) > 6), 0.008)  # a Gaussian has 0.003
            del case["twin"]
            case["observations"] = {"file": "data.csv"}
            case["prior"] = {**WALK["prior"], "time": 0}
            table = self.solve(case, "time,x\n1,0.5\n2,30\n")
            window = self.solve({**case, "filter": {"window": 1}})
            np.testing.assert_allclose(window["mean"][-1], table["mean"][-1], atol=1e-9)
        for noise, key in (({"variance": 1, "degrees": 3}, "degrees"),
                           ({"variance": 1, "distribution": "student", "degrees": 2}, "degrees"),
                           ({"variance": 0, "distribution": "laplace"}, "distribution"),
                           ({"variance": 1, "distribution": "cauchy"}, "distribution")):
            self.write_case({**WALK, "observation_noise": noise})
            self.sutgsf("check", "case.toml", code=2, says=f"observation_noise.{key}")


if __name__ == "__main__":
    unittest.main()
