"""A run that goes on from a checkpoint equals the unbroken one, and one that cannot is refused."""
import shutil
import struct
import unittest
import zlib

import netCDF4
import numpy as np
from workspace import EXAMPLES, SOURCE, TROUBLED, Workspace, settings

FORCED = """
model = {type = "linear", matrix = "matrix.csv", dt = 1, inputs = "inputs.csv", input_matrix = [[1], [0]]}
prior = {mean = 0, variance = 1}
process_noise = {variance = 0.1}
observations = {file = "data.csv"}
observation_noise = {variance = 0.5}
smoother = {lag = 2}
forecast = {steps = 2}
"""
MIXED_NOISE = "{mixture = [{weight = 0.8, variance = 0.1}, {weight = 0.2, variance = 1}]}"
KINDS = {
    "passes and rotation": ("lorenz96-sparse", ["filter.components=3", "filter.passes=2"]),
    "adaptive rank and inflation": ("lorenz96-dense", ['filter={min_rank=8, max_rank=30, inflation="adaptive"}']),
    "local": ("lorenz96-local", ["model.size=60", "filter.components=2"]),
    "simplex points": ("lorenz96-local", ["model.size=60", "filter.points=simplex", "filter.passes=2"]),
    "outliers": ("lorenz96-outliers", []),
    "modes": ("lorenz63", ["output.mixture=true"]),
    "bounds, parameters, whole smoother and forecast": ("predator-prey", []),
    "fixed lag, with noise between observations": (
        "lorenz96-bridging", ["smoother.lag=3", "process_noise={variance=0.01, interval=0.2}", "filter.rank=24"]),
    "a mixture prior and noise": ("lorenz96-dense", [f"prior={MIXED_NOISE}", f"process_noise={MIXED_NOISE}"]),
    "published": ("paper-first", ["filter.components=3"]),
    "published, amid carried points": (
        "paper-second", ["filter.components=3", "output.mixture=true", "forecast.steps=2"]),
}


class Resume(Workspace):
    def run_case(self, *changes, case="case.toml", output="out", **options):
        return self.sutgsf("run", case, "-o", output, "--resume", *settings(*changes), **options)

    def write_forced(self, rows):
        self.write("case.toml", FORCED)
        self.write("matrix.csv", "0.9,0.1\n0,0.8\n")
        self.write("inputs.csv", "time,push\n" + "".join(f"{t},{t % 3}\n" for t in range(rows - 1)))
        self.write("data.csv", "time,x1,x2\n" + "".join(
            f"{t},{t % 5},{'' if t % 4 else 1}\n" + (f"{t},2,2\n" if t % 3 == 0 else "") for t in range(rows)))

    def assert_refused(self, cause, *changes):
        before = self.contents()
        self.run_case(*changes, code=2, says=cause)
        self.assertEqual(self.contents(), before)

    def test_every_kind_of_filter_goes_on_with_the_same_bits_on_other_ranks(self):
        for number, (kind, (example, changes)) in enumerate(KINDS.items()):
            with self.subTest(kind):
                case, changes = EXAMPLES / f"{example}.toml", [*changes, "twin.burn_in=2"]
                self.run_case(*changes, "twin.cycles=30", case=case, output=f"whole{number}")
                for cycles, ranks in ((7, 1), (14, 2 + number % 3), (30, 1)):
                    self.run_case(*changes, f"twin.cycles={cycles}", case=case, output=f"out{number}", ranks=ranks)
                self.assertEqual(self.summary(f"out{number}")["resumed_at_cycle"], 14)
                self.assert_same_result(f"out{number}", f"whole{number}")

    def test_the_scalapack_solver_goes_on_with_the_same_bits_on_the_same_ranks(self):
        changes = ("parallel.solver=scalapack", "model.size=60", "filter.components=3", "twin.burn_in=0")
        for output, cycles in (("unbroken", 12), ("out", 5), ("out", 12)):
            self.run_case(*changes, f"twin.cycles={cycles}", case=EXAMPLES / "lorenz96-local.toml", output=output,
                          ranks=2)
        self.assert_same_result()

    def test_appended_observations_and_inputs_are_assimilated_also_after_a_move(self):
        self.write_forced(7)
        self.run_case()
        self.write_forced(15)
        self.write("matrix.csv", "0.90;0.1\r\n0;0.8\r\n")
        self.run_case(output="unbroken")
        (self.folder / "moved").mkdir()
        for name in ("case.toml", "matrix.csv", "inputs.csv", "data.csv", "out"):
            (self.folder / name).rename(self.folder / "moved" / name)
        for resumed_at in (7, 15):  # the second time there is nothing to add
            self.run_case(case="moved/case.toml", output="moved/out")
            self.assertEqual(self.summary("moved/out")["resumed_at_cycle"], resumed_at)
            self.assert_same_result("moved/out")

    def test_dated_observations_go_on_and_lost_tables_come_back(self):
        lines = (EXAMPLES / "co2.csv").read_text().splitlines(keepends=True)
        shutil.copy(EXAMPLES / "co2.toml", self.folder / "case.toml")
        self.write("co2.csv", "".join(lines[:100]))
        self.run_case()
        (self.folder / "out/estimates.csv").unlink()
        self.write("co2.csv", "".join(lines[:300]))
        self.run_case()
        self.run_case(output="unbroken")
        self.assert_same_result()

    def test_a_new_time_of_day_keeps_the_units_of_the_file(self):
        self.write("case.toml", 'model = {type = "lorenz63", time_unit = "year"}\nprior = {mean = 1, variance = 1}\n'
                                'observations = {file = "data.csv"}\nobservation_noise = {variance = 1}\n')
        self.write("data.csv", "time,x1\n2020-01-01,1\n2020-01-02,2\n")
        self.run_case()
        self.write("data.csv", "time,x1\n2020-01-01,1\n2020-01-02,2\n2020-01-02 12:00,3\n")
        self.run_case()
        with netCDF4.Dataset(self.folder / "out/estimates.nc") as file:
            self.assertEqual(str(netCDF4.num2date(file["time"][-1], file["time"].units)), "2020-01-02 12:00:00")
        self.write("data.csv", "time,x1\n2024-01-01,1\n2024-01-02,2\n2024-01-02 12:00,3\n")
        self.assert_refused("observations.file")

    def test_a_growing_netcdf_file_may_also_hold_the_prior(self):
        self.write("case.toml", """
            model = {type = "lorenz96", size = 6, dt = 0.05}
            estimate = {F = {mean = 8, std = 1}}
            prior = {mean = {file = "data.nc", variable = "field", record = 1}, variance = 1}
            observations = {file = "data.nc", variable = "field"}
            observation_noise = {variance = 1}""")
        values = np.random.default_rng(1).normal(size=(9, 2, 3))
        for output, records in (("out", 4), ("out", 9), ("unbroken", 9)):
            with netCDF4.Dataset(self.folder / "data.nc", "w") as file:
                for name, length in (("time", records), ("y", 2), ("x", 3)):
                    file.createDimension(name, length)
                file.createVariable("time", "f8", "time")[:] = 0.05 * np.arange(records)
                file.createVariable("field", "f8", ("time", "y", "x"))[:] = values[:records]
            self.run_case(output=output)
        self.assert_same_result()

    def test_a_changed_case_is_refused_by_its_key_and_nothing_is_touched(self):
        self.write_forced(7)
        self.run_case()
        for change in ("seed=2", "filter.components=2", "filter.spread=2", "process_noise.variance=0.2",
                       "smoother.lag=3", "forecast.steps=3", "prior.mean=1", "output.mixture=true"):
            with self.subTest(change):
                self.assert_refused(change.split("=")[0], change)
        for name, old, new, key in (("matrix.csv", "0.8", "0.7", "model.matrix"),
                                    ("inputs.csv", "2,2", "2,1", "model.inputs"),
                                    ("data.csv", "\n2,2,", "\n2,3,", "observations.file"),
                                    ("data.csv", "6,2,2\n", "6,2,2\n6,1,1\n", "observations.file"),
                                    ("data.csv", "6,1,\n6,2,2\n", "", "observations.file"),
                                    ("case.toml", "smoother = {lag = 2}", "", "smoother.lag")):
            with self.subTest(key):
                self.write(name, (self.folder / name).read_text().replace(old, new))
                self.assert_refused(key)
                self.write_forced(7)
        self.run_case("checkpoint.every=2", "prior.variance=1.0", "filter.components=1")

    def test_a_changed_model_file_or_order_of_states_is_refused(self):
        shutil.copytree(EXAMPLES / "external", self.folder, dirs_exist_ok=True)
        small = ("model.size=4", "twin={cycles=2}")
        self.run_case(*small)
        self.write("model.py", (self.folder / "model.py").read_text().replace("dt / 6", "dt / 5"))
        self.assert_refused("model.command", *small)
        shutil.rmtree(self.folder / "out")
        shutil.copy(EXAMPLES / "predator-prey.toml", self.folder / "case.toml")
        self.run_case()
        self.assert_refused("twin.cycles", "twin.cycles=59")
        self.assert_refused("estimate",
                            "estimate={death={mean=0.6, std=0.2, lower=0}, birth={mean=0.7, std=0.2, lower=0}}")

    def test_without_a_checkpoint_it_starts_afresh_but_only_over_the_same_case(self):
        self.write("case.toml", TROUBLED)
        self.run_case()
        self.sutgsf("run", "case.toml", "-o", "out", code=2, says="--resume")
        (self.folder / "out/checkpoint.bin").unlink()
        self.assert_refused("seed", "seed=2")
        self.run_case("checkpoint.at_end=false")
        self.assertEqual(self.summary()["resumed_at_cycle"], 0)
        self.assertNotIn("checkpoint.bin", self.contents())
        self.sutgsf("run", "case.toml", "-o", "out", "--overwrite", *settings("seed=2", "twin.cycles=5"))
        self.assertNotIn("checkpoint-previous.bin", self.contents())
        for name in ("checkpoint.bin", "case.toml"):
            (self.folder / "out" / name).unlink()
        self.assert_refused("holds an earlier result")

    def test_any_damage_falls_back_to_the_checkpoint_before(self):
        self.write("case.toml", TROUBLED + "checkpoint = {every = 25}\nsmoother = {lag = 4}")
        self.run_case(output="unbroken")
        whole = self.contents("unbroken")["checkpoint.bin"]
        random = np.random.default_rng(2)
        flipped = [whole[:at] + bytes([whole[at] ^ 1 << random.integers(8)]) + whole[at + 1:]
                   for at in (0, 18, len(whole) - 1, *random.integers(len(whole), size=5))]
        for damaged in (b"", whole[:10], whole[:len(whole) // 2], whole + b"x", bytes(len(whole)), *flipped):
            shutil.copytree(self.folder / "unbroken", self.folder / "out", dirs_exist_ok=True)
            (self.folder / "out/checkpoint.bin").write_bytes(damaged)
            self.run_case(says="checkpoint.bin is damaged")
            self.assertEqual(self.summary()["resumed_at_cycle"], 50)
            self.assert_same_result()
            self.assertEqual(self.contents()["checkpoint-previous.bin"],
                             self.contents("unbroken")["checkpoint-previous.bin"])

    def test_a_whole_smoothers_history_is_written_once_and_checked(self):
        self.write_forced(12)
        whole = ('smoother.lag="all"', "checkpoint.every=5")
        self.run_case(whole[0], output="unbroken")
        self.run_case(*whole)
        history = self.contents()["smoother.bin"]
        self.assertEqual(history, self.contents("unbroken")["smoother.bin"])
        (self.folder / "out/smoother.bin").write_bytes(history[:-1] + b"!more")
        self.run_case(*whole, says="needs smoother.bin")
        self.assertEqual((self.summary()["resumed_at_cycle"], self.contents()["smoother.bin"]), (10, history))
        self.assert_same_result()
        (self.folder / "out/smoother.bin").write_bytes(b"!" + history[1:])
        self.assert_refused("no checkpoint is left", *whole)

    def test_short_estimates_fall_back_and_with_nothing_left_it_is_refused(self):
        self.write("case.toml", TROUBLED + "checkpoint = {every = 25}")
        for output in ("unbroken", "out"):
            self.run_case(output=output)
        whole = self.contents()
        (self.folder / "out/estimates.nc").write_bytes(whole["estimates.nc"][:-100])
        self.run_case(says="does not fit estimates.nc")
        self.assert_same_result()
        (self.folder / "out/estimates.nc").unlink()
        self.assert_refused("estimates.nc")
        later = whole["checkpoint.bin"][:18] + struct.pack("<I", 99) + whole["checkpoint.bin"][22:-4]
        (self.folder / "out/checkpoint.bin").write_bytes(later + struct.pack("<I", zlib.crc32(later)))
        self.assert_refused("has format 99")
        for name in ("checkpoint.bin", "checkpoint-previous.bin"):
            self.write(f"out/{name}", "rubbish")
        self.assert_refused("no checkpoint is left")

    def test_a_run_without_estimates_goes_on_to_the_same_scores(self):
        self.write("case.toml", TROUBLED + "smoother = {lag = 2}\nforecast = {steps = 2}")
        self.run_case(output="unbroken")
        for cycles in (25, 60):
            self.run_case("output.estimates=false", f"twin.cycles={cycles}")
        self.assertEqual(sorted(self.contents()),
                         ["case.toml", "checkpoint-previous.bin", "checkpoint.bin", "summary.json"])
        for key in ("scores", "diagnostics"):
            self.assertEqual(self.summary()[key], self.summary("unbroken")[key])

    def test_records_beyond_the_checkpoint_are_dropped(self):
        self.write("case.toml", TROUBLED + "checkpoint = {every = 25}")
        self.run_case()
        (self.folder / "out/checkpoint.bin").unlink()
        self.run_case("twin.cycles=53")
        self.run_case("twin.cycles=53", output="unbroken")
        self.assert_same_result()

    def test_a_key_that_a_stored_run_lacks_counts_as_what_that_run_did(self):
        case = SOURCE / "tests/stored/format-1/smoothed.toml"
        shutil.copytree(case.with_suffix(""), self.folder / "out")
        self.run_case("filter.points=simplex", case=case, code=2, says='but was "symmetric"')
        self.run_case("filter.points=symmetric", case=case)

    def test_what_earlier_releases_stored_still_opens(self):
        """Never make these folders again. Another build rounds differently, so the bits may differ."""
        cases = sorted((SOURCE / "tests/stored").glob("*/*.toml"))
        self.assertGreaterEqual(len(cases), 2)
        for case in cases:
            with self.subTest(case):
                shutil.copytree(case.with_suffix(""), self.folder / "out")
                stored = self.summary()["cycles"]
                self.run_case(case=case)
                # Under format 1 a continuous model got its noise at the observations, and a resumed run keeps that.
                lumped = ["process_noise.interval=100"] * (case.parts[-2:] == ("format-1", "smoothed.toml"))
                self.run_case(*lumped, case=case, output="unbroken")
                self.assertTrue(0 < self.summary()["resumed_at_cycle"] == stored < self.summary()["cycles"])
                with (netCDF4.Dataset(self.folder / "out/estimates.nc") as got,
                      netCDF4.Dataset(self.folder / "unbroken/estimates.nc") as wanted):
                    for name, variable in got.variables.items():
                        if variable.dtype == float:
                            np.testing.assert_allclose(variable[:], wanted[name][:], 1e-7, 1e-9, err_msg=name)
                for output in ("out", "unbroken"):
                    shutil.rmtree(self.folder / output)


if __name__ == "__main__":
    unittest.main()
