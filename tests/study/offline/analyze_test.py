"""One analysis of restart files."""
import os
import shutil
import unittest

import numpy as np
from gridded import DOWN, Gridded, taper, transform

X, Z = np.arange(9.0), np.array([0.0, 10, 30])
GRID = {"x": ("x", X), "y": ("y", [0, 1]), "z": ("z", Z, DOWN), "step": ("", 42)}


class Analyze(Gridded):
    def setUp(self):
        super().setUp()
        self.random = np.random.default_rng(4)
        self.deep, self.top = self.random.normal(size=(12, 3, 2, 9)), self.random.normal(size=(12, 2, 9))
        self.deep[:, 2, :, :3] = np.nan
        self.write_members(GRID, t=("z y x", self.deep), h=("y x", self.top))
        self.sources = [self.write_list("t.csv", x=[1, 6], y=0, z=[0, 30], value=[1, -1], std=0.5, field="t"),
                        self.write_list("h.csv", x=4.5, y=1, value=2, std=1, field="h")]
        self.seen = np.array([self.deep[:, 0, 0, 1], self.deep[:, 2, 0, 6], self.top[:, 1, 4:6].mean(axis=1)])
        self.values, self.precisions = np.array([1, -1, 2]), np.array([4, 4, 1])

    def test_members_are_the_symmetric_roots_under_every_taper(self):
        for local, own in ((None, None), ({"half_width": 2}, None),
                           ({"half_width": 2, "vertical_half_width": 12}, 0.7)):
            sources = [self.sources[0], {**self.sources[1], **({"half_width": own} if own else {})}]
            self.analyze(self.offline(sources, filter={"localization": local} if local else {}))
            after = {name: self.analysed(name) for name in "th"}
            for name, before, z in [("h", self.top, None), *(("t", self.deep[:, k], k) for k in range(3))]:
                for y, x in np.ndindex(2, 9):
                    weights = taper(np.hypot(x - np.array([1, 6, 4.5]),
                                             y - np.array([0, 0, 1])) / [2, 2, own or 2]) if local else 1
                    if own and z is not None:
                        weights = weights * [*taper((Z[z] - np.array([0, 30])) / 12), 1]
                    self.close((after[name] if z is None else after[name][:, z])[:, y, x],
                               transform(before[:, y, x], self.seen, self.values, weights * self.precisions), 1e-9)
            results = self.variables()
            self.close([results["h_mean"][0], results["h_std"][0], results["h_increment"][0]],
                       [after["h"].mean(axis=0), after["h"].std(axis=0, ddof=1), (after["h"] - self.top).mean(axis=0)])

    def test_ranks_and_threads_change_no_bit_and_no_input(self):
        inputs = self.contents("in")
        for settings in ({}, {"localization": {"half_width": 2}}, {"localization": {"half_width": 2}, "components": 3}):
            results = []
            for ranks, threads in ((1, 1), (5, 1), (1, 2)):
                self.analyze(self.offline(self.sources, filter=settings), ranks=ranks,
                             environment={"OMP_NUM_THREADS": str(threads)},
                             warns="first cycle" if "components" in settings else None)
                results.append([self.analysed("t").tobytes(), self.contents()["estimates.nc"],
                                self.contents()["observations.nc"]])
            self.assertTrue(results[0] == results[1] == results[2], settings)
        self.assertEqual(self.contents("in"), inputs)
        self.close(self.analysed("step"), 12 * [42])

    def test_components_keep_their_weights_from_cycle_to_cycle(self):
        """With as many directions as states, the cycle is the Gaussian sum filter's."""
        members = self.random.normal(size=(9, 2)) + np.repeat([[0, 0], [3, 1], [-2, 2]], 3, axis=0)
        self.write_members({"x": ("x", [0, 1])}, u=("x", members))
        weights = np.array([0.5, 0.3, 0.2])
        self.write("in/weights.csv", "member,component,weight\n"
                   + "".join(f"m{k + 1}.nc,{k // 3 + 1},{weights[k // 3]}\n" for k in range(9)))
        for value in (1.0, 2.0):
            means, covariances = members.reshape(3, 3, 2).mean(axis=1), np.array([np.cov(part.T)
                                                                                  for part in members.reshape(3, 3, 2)])
            expected = covariances[:, 0, 0] + 1
            likelihoods = weights * np.exp(-(value - means[:, 0]) ** 2 / expected / 2) / np.sqrt(2 * np.pi * expected)
            gains = covariances[:, 0] / expected[:, None]
            wanted = moments(likelihoods / likelihoods.sum(), means + gains * (value - means[:, :1]),
                             covariances - gains[:, :, None] * covariances[:, None, 0])
            self.analyze(self.offline(self.write_list(x=0, value=value, std=1), filter={"components": 3}), ranks=2)
            self.close([self.summary()["log_likelihood"], *self.summary()["weights"]],
                       [np.log(likelihoods.sum()), *likelihoods / likelihoods.sum()])
            members, weights = self.analysed("u"), np.array([float(row["weight"])
                                                             for row in self.table("out/members/weights.csv")[::3]])
            parts = members.reshape(3, 3, 2)
            self.close(moments(weights, parts.mean(axis=1), np.array([np.cov(part.T) for part in parts])), wanted)
            shutil.rmtree(self.folder / "in")
            shutil.copytree(self.folder / "out/members", self.folder / "in")

    def test_bounds_inflation_packing_and_folders(self):
        stored = np.int16([[[100, 20, -32767]], [[300, 60, -32767]], [[200, 10, -32767]]])
        for k, values in enumerate(stored):
            (self.folder / f"run/{k + 9}").mkdir(parents=True)
            self.write_netcdf(f"run/{k + 9}/restart.nc",
                              {"x": ("x", [0, 1, 2]),
                               "q": ("time x", values, {"scale_factor": 0.01, "valid_min": np.int16(0)})})
        case = {"state": {"fields": ["q"]}, "prior": {"members": "run/*/restart.nc"}, "filter": {"inflation": 0.1},
                "observations": self.write_list(x=0, value=0.3, std=0.5)}
        self.write_case(case)
        self.sutgsf("analyze", "case.toml", "-o", "out", code=3, says="model.lower")
        self.assertFalse((self.folder / "out/members").exists())
        self.analyze({**case, "model": {"lower": {"q": 0}}})
        got = [self.variables(f"out/members/{k + 9}/restart.nc")["q"][0] for k in range(3)]
        wanted = self.variables()
        self.assertGreaterEqual(np.array(got)[:, :2].min(), 0)
        self.close([np.mean(got, axis=0)[:2], np.std(got, axis=0, ddof=1)[:2]],
                   [wanted["q_mean"].ravel()[:2], 1.1 * wanted["q_std"].ravel()[:2]], 0.0062)
        self.analyze({**case, "model": {"lower": {"q": 0}}, "observations": self.write_list(x=0, value=1.5, std=0.5)})
        got = [self.variables(f"out/members/{k + 9}/restart.nc")["q"][0] for k in range(3)]
        wanted = np.array([transform(stored[:, 0, x] / 100, stored[:, 0, :1].T / 100, 1.5, 4) for x in range(2)]).T
        self.close(np.array(got)[:, :2], wanted + 0.1 * (wanted - wanted.mean(axis=0)), 0.00501)

    def test_members_at_a_bound_keep_the_reported_mean_and_spread(self):
        rain = np.maximum(self.top + self.random.normal(size=(12, 1, 1)), 0)
        self.write_members(GRID, h=("y x", rain))
        for value, settings in ((-1, {}), (0, {}), (-1, {"inflation": 0.2}), (9, {"inflation": 0.2})):
            self.analyze(self.offline(self.write_list(x=1, y=0, value=value, std=0.3), model={"lower": 0, "upper": 6},
                                      filter={"localization": {"half_width": 1.5}, **settings}))
            got, members = self.variables(), self.analysed("h")
            self.assertTrue(0 <= members.min() and members.max() <= 6)
            # A cell in which one member has all the rain can spread no further.
            wanted = np.minimum((1 + settings.get("inflation", 0)) * got["h_std"][0], np.sqrt(12) * got["h_mean"][0])
            self.close([members.mean(axis=0), members.std(axis=0, ddof=1)], [got["h_mean"][0], wanted], 1e-9)
            if not settings:
                np.testing.assert_array_equal(members[:, :, 4:], rain[:, :, 4:])

    def test_a_bound_adds_no_rain_to_skewed_members(self):
        rain = np.maximum(self.top + 2 * self.random.normal(size=(12, 1, 1)) - 1, 0) ** 2
        self.write_members(GRID, h=("y x", rain))
        case = self.offline(self.write_list(time=0, x=1, y=0, value=0, std=rain[:, 0, 1].std()))
        self.analyze(case)
        free = self.variables()["h_mean"]
        self.analyze({**case, "model": {"lower": 0}})
        self.close(self.variables()["h_mean"], free, 0.02 * rain.mean())
        got = self.solve({**case, "model": {"type": "lorenz96", "lower": 0},
                          "filter": {"localization": {"half_width": 1}, "components": 3}})
        self.close(got["h_mean"][0, :, 3:], rain.mean(axis=0)[:, 3:], 1e-12)

    def test_keys_for_sigma_points_get_a_warning(self):
        for key, value in (("alpha", 0.5), ("rotate", True), ("complement", 0.5), ("min_rank", 2)):
            self.analyze(self.offline(self.sources, filter={key: value}), warns=f"{key}.*no effect")

    def test_a_member_in_another_order_is_matched_and_one_on_another_grid_refused(self):
        case = self.offline(self.sources)
        self.analyze(case)
        wanted = self.analysed("h")[4]
        self.write_netcdf("in/m5.nc", {**GRID, "x": ("x", X[::-1]), "t": ("z y x", self.deep[4, :, :, ::-1]),
                                       "h": ("x y", self.top[4, :, ::-1].T)})
        self.analyze(case)
        self.close(self.variables("out/members/m5.nc")["h"].T[:, ::-1], wanted)
        whole = {**GRID, "t": ("z y x", self.deep[4]), "h": ("y x", self.top[4])}
        for changes, cause in (({"x": ("x", X + 0.5)}, "variable 't': is on a different grid"),
                               ({"h": ("y w", self.top[4, :, :5])},
                                r"variable 'h': is on a different grid.*\(y 2, w 5\)"),
                               ({"t": ("z y x", np.nan_to_num(self.deep[4]))},
                                "variable 't': has 54 cells that are not masked"),
                               ({"h": ("y x", np.where(X == 3, np.nan, self.top[4]))},
                                r"variable 'h': is masked .*\(y 0, x 3\)")):
            self.write_netcdf("in/m5.nc", {**whole, **changes})
            self.refuse(case, rf"m5\.nc: {cause}", verb="analyze", ranks=2)
        self.refuse(self.offline(self.sources, {"fields": ["t", "salt"]}), r"m1\.nc: has no variable 'salt'",
                    verb="analyze")

    def test_nothing_is_lost_or_half_written(self):
        self.analyze(self.offline(self.sources))
        before = self.contents("out/members")
        self.sutgsf("analyze", "case.toml", "-o", "out", code=2, says="--overwrite")
        self.sutgsf("analyze", "case.toml", "-o", "out", "--overwrite", "--set", "prior.members=out/members/*.nc",
                    code=2, says="is an input")
        self.assertEqual(self.contents("out/members"), before)
        self.sutgsf("analyze", "case.toml", "-o", "out", "--overwrite", code=3, says="m7.nc",
                    environment={"LD_PRELOAD": os.environ["SUTGSF_POOR_DISK"], "FAILS_LATE": "partial/m7.nc"})
        self.assertEqual([name for name in ("members", "summary.json") if (self.folder / "out" / name).exists()], [])
        self.analyze(self.offline(self.sources))
        self.assertEqual(self.contents("out/members"), before)
        self.assertIn("in order for analyze", self.sutgsf("check", "case.toml"))


def moments(weights, means, covariances):
    """The mixture's mean, above its covariance."""
    departures = means - weights @ means
    return np.vstack([weights @ means, np.tensordot(weights, covariances, 1) + departures.T * weights @ departures])


if __name__ == "__main__":
    unittest.main()
