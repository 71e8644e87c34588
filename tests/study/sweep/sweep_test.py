"""Sweeps, against single runs of the same settings."""
import json
import os
import shutil
import signal
import statistics
import unittest

import netCDF4
from workspace import EXAMPLES, PROGRAM, SOURCE, TROUBLED, Workspace, settings, wait_until

GRID = """
[sweep]
repetitions = 3
[sweep.grid]
"filter.components" = [1, 2]
observation_noise.variance = {from = 0.05, to = 0.25, step = 0.1}
"""
SWEEP = ("sweep", "case.toml", "-o", "out")


class Sweep(Workspace):
    def setUp(self):
        super().setUp()
        self.write("case.toml", TROUBLED + GRID)

    def results(self, output="out"):
        return [[{key: cell for key, cell in row.items() if not key.startswith("seconds")}
                 for row in self.table(f"{output}/{name}")] for name in ("runs.csv", "sweep.csv")]

    def test_the_table_holds_the_statistics_of_single_runs(self):
        self.sutgsf(*SWEEP, *settings("seed=7"), says="18 runs done, 0 failed")
        points = self.table("out/sweep.csv")
        self.assertEqual([(row["filter.components"], row["observation_noise.variance"]) for row in points],
                         [(m, r) for m in ("1", "2") for r in ("0.05", "0.15", "0.25")])
        errors = []
        for seed in (7, 8, 9):
            self.sutgsf("run", "case.toml", "-o", "one", "--overwrite",
                        *settings(f"seed={seed}", "filter.components=2", "observation_noise.variance=0.15"))
            errors.append(self.summary("one")["scores"]["rmse"])
        self.assertEqual([(row["seed"], float(row["rmse"])) for row in self.table("out/runs.csv")[12:15]],
                         list(zip("789", errors)))
        deviation = statistics.stdev(errors)
        for column, value in (("mean", statistics.mean(errors)), ("std", deviation), ("se", deviation / 3 ** 0.5)):
            self.assertAlmostEqual(float(points[4][f"rmse_{column}"]), value, 14)

    def test_ranks_and_parts_give_the_same_tables_and_do_each_run_once(self):
        self.sutgsf(*SWEEP[:3], "alone")
        self.assertEqual(self.sutgsf(*SWEEP[:3], "ranks", ranks=3).count(": done"), 18)
        self.assertEqual(self.results("ranks"), self.results("alone"))
        said = self.sutgsf(*SWEEP, "--part", "2/3", says="12 still to do")
        self.assertEqual(sum(row["status"] == "pending" for row in self.table("out/runs.csv")), 12)
        jobs = [self.start(*SWEEP, "--part", part) for part in ("1/3", "3/3", "3/3")]
        self.assertEqual((said + "".join(self.finish(job) for job in jobs)).count(": done"), 18)
        self.assertEqual(self.results(), self.results("alone"))

    def test_a_bad_value_a_blow_up_a_crash_and_a_hang_are_rows(self):
        self.sutgsf(*SWEEP, *settings('sweep={timeout=4, grid={model.parameters.growth=["=x", 99, -1, 2.8]}}'), ranks=2,
                    says="1 run done, 3 failed")
        rows = self.table("out/runs.csv")
        self.assertEqual([row["status"] for row in rows], ["failed"] * 3 + ["done"])
        self.assertEqual(rows[0]["model.parameters.growth"], "'=x")
        for row, cause in zip(rows, ("expected a finite number", "killed by signal 6", "sweep.timeout")):
            self.assertIn(cause, row["error"])
            self.assertEqual(row["rmse"], "")
        self.sutgsf("sweep", EXAMPLES / "lorenz96-dense.toml", "-o", "wild", *settings(
            "twin={cycles=30}", "filter.recovery=false", "sweep.grid.filter.inflation=[0, 1e4]"))
        self.assertEqual([(row["failed"], row["error"][:5]) for row in self.table("wild/sweep.csv")],
                         [("0", ""), ("1", "cycle")])

    def test_it_goes_on_after_a_signal_or_a_kill_whatever_happens_to_the_case_meanwhile(self):
        self.sutgsf(*SWEEP[:3], "alone")
        for number, code in ((signal.SIGUSR1, 75), (signal.SIGKILL, -signal.SIGKILL)):
            self.sutgsf(*SWEEP, "--overwrite", *settings("sweep.repetitions=1"))
            job = self.start_to_gate(*SWEEP, "--resume")
            self.write("case.toml", "half edited")
            job.send_signal(number)
            self.open_gate()
            self.finish(job, code)
            self.write("case.toml", TROUBLED + GRID)
            self.assertLessEqual(self.sutgsf(*SWEEP, "--resume").count(": done"), 12)
            self.assertEqual(self.results(), self.results("alone"))

    def test_a_file_that_changes_meanwhile_stops_it_before_any_record_is_spoilt(self):
        change = settings('prior.mean="mean.csv"', "sweep.repetitions=1")
        self.write("mean.csv", "1,1,1\n")
        self.sutgsf(*SWEEP[:3], "alone", *change)
        job = self.start_to_gate(*SWEEP, *change, ranks=2)
        self.write("mean.csv", "1,1,2.5\n")
        self.open_gate()
        self.assertEqual(self.finish(job, 2).count("mean.csv has changed"), 1)
        self.assertEqual(list(self.contents("out/runs")), ["case.toml"])
        self.write("mean.csv", "1,1,1\n")
        self.sutgsf(*SWEEP, "--resume", *change)
        self.assertEqual(self.results(), self.results("alone"))

    def test_it_outlives_a_rebuild_of_the_program(self):
        program = shutil.copy(PROGRAM, self.folder)
        job = self.start_to_gate(*SWEEP, *settings("sweep.repetitions=1"), program=program)
        os.remove(program)
        self.open_gate()
        self.finish(job, says="6 runs done, 0 failed")

    def test_the_tables_fill_while_it_runs(self):
        job = self.start(*SWEEP, *settings("sweep={timeout=2.5, repetitions=100, grid={model.parameters.growth=[-1]}}"))
        wait_until((self.folder / "out/sweep.csv").exists, "the table")
        job.kill()
        self.finish(job, -signal.SIGKILL)
        (row,) = self.table("out/sweep.csv")
        self.assertIn(int(row["failed"]), range(1, 100))
        self.assertEqual(int(row["pending"]), 100 - int(row["failed"]))

    def test_a_run_that_was_stopped_goes_on_from_its_checkpoint(self):
        one = settings("sweep={keep_estimates=true}")
        self.sutgsf(*SWEEP, *one, environment={"TROUBLE": f"20 {signal.SIGUSR1:d}"}, code=75, says="1 still to do")
        self.sutgsf(*SWEEP, *one, "--resume")
        self.assertEqual(self.summary("out/runs/1-1")["resumed_at_cycle"], 21)
        self.sutgsf("run", "case.toml", "-o", "unbroken")
        self.assert_same_result("out/runs/1-1")

    def test_a_record_that_was_cut_short_is_made_again(self):
        self.sutgsf(*SWEEP)
        wanted = self.results()
        self.write("out/runs/2-2.json", '{"status": "do')
        self.assertEqual(self.sutgsf(*SWEEP, "--resume").count(": done"), 1)
        self.assertEqual(self.results(), wanted)

    def test_new_members_leave_the_truth_alone(self):
        self.sutgsf(*SWEEP, *settings("twin.members=5", 'sweep={repetitions=2, vary="twin.members_seed"}',
                                      "sweep.keep_estimates=true"))
        first, second = (netCDF4.Dataset(self.folder / f"out/runs/1-{k}/estimates.nc") for k in (1, 2))
        for name, same in (("truth", True), ("observation_value", True), ("mean", False)):
            self.assertEqual((first[name][:] == second[name][:]).all(), same, name)

    def test_files_start_at_the_case_and_whole_tables_can_be_swept(self):
        shutil.copytree(EXAMPLES, self.folder / "cases")
        self.sutgsf("sweep", "cases/nile.toml", "-o", "out", *settings(
            'sweep.grid={observations.file=["nile.csv"], process_noise=[{variance=1469.1}, {std=1}]}'),
            says="The highest log-likelihood is -640.99, with")
        os.truncate(self.folder / "cases/nile.csv", 500)
        self.sutgsf("sweep", "cases/nile.toml", "-o", "out", "--resume", *settings(
            'sweep.grid={observations.file=["nile.csv"], process_noise=[{variance=1469.1}, {std=1}]}'),
            code=2, says="observations.file")

    def test_bad_plans_are_refused_before_any_run(self):
        for change, cause in (("sweep.grid.filter.componets=[1]", "did you mean 'components'"),
                              ("sweep.grid.filter.eta=0.5", "sweep.grid.filter.eta: must be a list"),
                              ("sweep.grid.filter.eta=[]", "must be a list"),
                              ("sweep.grid.filter.eta={from=0, to=1, step=0}", "step"),
                              ("sweep.grid.filter.eta={from=1, to=0}", "step"),
                              ("sweep.grid.filter.eta={from=0, to=1, step=1e-5}", "limit of 1000000 runs"),
                              ("sweep.grid.seed=[1, 2]", "so does the grid"),
                              ("sweep.vary=twin.members_seed", "needs members"),
                              ("filter.components=5", "--set filter.components: would have no effect"),
                              ("observation_noise={variance=1}", "sweep.grid sets observation_noise.variance"),
                              ("output.estimates=true", "sweep.keep_estimates"),
                              ("sweep.repetitions=0", "sweep.repetitions"), ("sweep.repeats=2", "repeats")):
            with self.subTest(change):
                self.sutgsf(*SWEEP, *settings(change), code=2, says=cause)
                self.assertFalse((self.folder / "out").exists())
        self.sutgsf(*SWEEP, *settings("sweep.grid={prior=[{mean=1, std=1}]}", "prior.mean=2"), code=2,
                    says="--set prior.mean: would have no effect")
        for part in ("0/2", "3/2", "1", "1/2x"):
            self.sutgsf(*SWEEP, "--part", part, code=2, says=f"--part {part}")
        self.sutgsf("sweep", EXAMPLES / "nile.toml", code=2, says="sweep: is missing")

    def test_an_earlier_sweep_or_a_users_folder_is_never_replaced_unasked(self):
        self.write("out/runs/mine.txt", "kept")
        self.sutgsf(*SWEEP, "--overwrite", code=2, says="runs is there already")
        shutil.rmtree(self.folder / "out/runs")
        self.sutgsf(*SWEEP, *settings("sweep.repetitions=1"))
        before = self.contents()
        self.sutgsf(*SWEEP, code=2, says="holds an earlier result")
        for change in ("prior.mean=2", "sweep.grid.observation_noise.variance=[0.05]", "seed=2"):
            self.sutgsf(*SWEEP, "--resume", *settings(change), code=2, says=change.split("=")[0])
        self.assertEqual(self.contents(), before)
        self.write("out/sweep.json", json.dumps({"format": 99}))
        self.sutgsf(*SWEEP, "--resume", code=2, says="has format 99")

    def test_a_sweep_that_an_earlier_release_stored_goes_on(self):
        for stored in (SOURCE / "tests/stored").glob("*/sweep"):
            shutil.copytree(stored, self.folder / stored.parent.name)
            self.sutgsf("sweep", stored.parent / "smoothed.toml", "-o", stored.parent.name, "--resume",
                        says="2 runs to do here")
            self.assertEqual([row["done"] for row in self.table(f"{stored.parent.name}/sweep.csv")], ["2", "2"])
        self.assertTrue((self.folder / "format-1").exists())


if __name__ == "__main__":
    unittest.main()
