"""Runs on fields: the double gyre, the manual's page on it, and a program that exchanges restart files."""
import re
import shlex
import sys
import unittest

import netCDF4
import numpy as np
from gridded import Gridded
from workspace import SOURCE, settings

DOUBLER = """
import netCDF4, shutil
request = open("input.txt").read().split()
shutil.copy("input.nc", "output.nc")
with netCDF4.Dataset("output.nc", "a") as file:
    file["u"][:] *= float(request[-1]) ** int(request[8])
    file["v"][:] += 1
"""


def plain_gyre(psi, steps, dt, friction):
    """With dense matrices, and Arakawa's Jacobian as the mean of its three forms."""
    side = len(psi)
    h, inner = 1 / (side - 1), (slice(1, -1),) * 2
    second = (np.eye(side - 2, k=1) + np.eye(side - 2, k=-1) - 2 * np.eye(side - 2)) / h ** 2
    laplace = np.kron(second, np.eye(side - 2)) + np.kron(np.eye(side - 2), second)
    helmholtz = laplace - 1600 * np.eye(len(laplace))

    def walled(values):
        return np.pad(values.reshape(side - 2, -1), 1)

    def slope(q):
        p = np.linalg.solve(helmholtz, q)
        (p_y, p_x), (q_y, q_x) = np.gradient(walled(p), h), np.gradient(walled(q), h)
        forms = (p_x * q_y - p_y * q_x + np.gradient(walled(p) * q_y, h, axis=1) - np.gradient(walled(p) * q_x, h,
                                                                                               axis=0)
                 + np.gradient(walled(q) * p_x, h, axis=0) - np.gradient(walled(q) * p_y, h, axis=1))
        wind = 2 * np.pi * np.sin(2 * np.pi * h * np.arange(side))[:, None]
        return (-p_x - 1e-5 * forms / 3 - wind)[inner].ravel() - friction * laplace @ (laplace @ (laplace @ p))

    q = helmholtz @ psi[inner].ravel()
    for _ in range(steps):
        a = slope(q)
        b = slope(q + dt / 2 * a)
        c = slope(q + dt / 2 * b)
        q = q + dt / 6 * (a + 2 * b + 2 * c + slope(q + dt * c))
    return walled(np.linalg.solve(helmholtz, q))


class Ocean(Gridded):
    def test_the_gyre_follows_its_equations(self):
        psi = np.pad(20 * np.random.default_rng(0).normal(size=(13, 13)), 1)
        got = self.solve({"model": {"type": "gyre", "side": 15, "dt": 2, "parameters": {"A": 1e-7}},
                          "prior": {"mean": psi.ravel(), "std": 0, "time": 0}, "filter": {"rank": 1},
                          "observations": self.write_list(time=10, x=0.5, y=0.5, value=0, std=1)})
        self.close(got["psi_mean"][0], plain_gyre(psi, 5, 2, 1e-7), 1e-9)
        self.assertGreater(abs(got["psi_mean"][0] - psi).max(), 1)

    def test_the_manuals_commands_lead_to_a_map_and_a_better_estimate(self):
        commands = re.findall(r"(?m)^sutgsf (.*?)(?: +#.*)?$", (SOURCE / "docs/ocean.md").read_text())
        self.assertGreaterEqual(len(commands), 5)
        for words in map(shlex.split, commands):
            self.assertNotIn("warning", self.sutgsf(*words).lower())
        self.assertEqual(sorted(self.contents("sea/analysis/figures")),
                         ["departures.png", "field-psi.png", "observed-map.png"])
        got, truth = self.variables("sea/analysis/estimates.nc"), np.loadtxt(self.folder / "sea/data/truth.csv",
                                                                             delimiter=",", skiprows=1)[1:]
        errors = [np.std(mean.ravel() - truth) for mean in (got["psi_mean"], got["psi_mean"] - got["psi_increment"])]
        self.assertLess(errors[0], 0.7 * errors[1])

    def test_a_twin_on_tracks_resumes_and_its_smoother_gains(self):
        self.sutgsf("init", "ocean", ".")
        quick = ("model.side=33", "twin.climate=200", "twin.spin_up=5000", "twin.burn_in=5", "smoother.lag=3")
        self.sutgsf("run", "case.toml", "-o", "unbroken", *settings(*quick, "twin.cycles=30"))
        for cycles, ranks in ((12, 2), (30, 1)):
            self.sutgsf("run", "case.toml", "-o", "out", "--resume", *settings(*quick, f"twin.cycles={cycles}"),
                        ranks=ranks)
        self.assert_same_result()
        got = self.variables()
        filtered, smoothed = (np.std((got[name] - got["psi_truth"])[:20]) for name in ("psi_mean", "psi_smoothed_mean"))
        self.assertLess(smoothed, 0.85 * filtered)

    def test_a_program_exchanges_restart_files_and_keys_go_by_field(self):
        members = np.random.default_rng(1).normal(size=(2, 4, 3))
        members[0, :, 1] = np.nan
        self.write_members({"x": ("x", [0, 1, 2])}, u=("x", members[0], {"units": "K"}), v=("x", members[1]))
        self.write("model.py", DOUBLER)
        case = self.offline(self.write_list(time=2, x=0, field="u", value=0), observation_noise={"std": {"u": 1e9}},
                            process_noise={"variance": {"u": 0, "v": 0}}, filter={"points": "simplex"},
                            model={"type": "external", "command": [sys.executable, "model.py"], "exchange": "netcdf",
                                   "dt": 1, "discrete": True, "parameters": {"growth": 2}, "upper": {"v": 50}})
        case["prior"]["time"] = 0
        got = self.solve(case, ranks=2)
        self.close([got["u_mean"][0], got["u_std"][0], got["v_mean"][0]],
                   [4 * members[0].mean(axis=0), 4 * members[0].std(axis=0, ddof=1), members[1].mean(axis=0) + 2])
        self.assertEqual(list(self.table("out/estimates.csv")[0])[1:4], ["u_1_mean", "u_2_mean", "v_1_mean"])
        self.sutgsf("run", "case.toml", "-o", "out", "--resume", says="resumed")
        self.sutgsf("plot", "out", "--states", "v")
        self.assertIn("field-v.png", self.contents("out/figures"))
        with netCDF4.Dataset(self.folder / "out/estimates.nc") as file:
            self.assertEqual((file["u_mean"].units, file["u_mean"].dimensions), ("K", ("time", "x")))

        case["model"] = {"type": "linear", "matrix": np.eye(5), "dt": 1}
        case.update(prior={"mean": "in/m2.nc", "std": {"u": 2, "v": 0}, "time": 0},
                    process_noise={"variance": {"u": 0, "v": 8}}, state={"fields": ["u", "v"], "file": "in/m1.nc"})
        got = self.solve(case)
        self.close([got["u_std"][0], got["v_std"][0], got["v_mean"][0]], [[2, np.nan, 2], [4, 4, 4], members[1, 1]])


if __name__ == "__main__":
    unittest.main()
