"""Submits the scripts in cluster/ to a real SLURM, from and into folders with awkward names."""
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
import unittest

import numpy as np
from gridded import Gridded
from own_network import enter_own_network
from slurm import Slurm, output_of
from workspace import PROGRAM, SOURCE, TROUBLED, settings, wait_until

CASE, OUT = "my \"case\" $(false) *.toml", "it's out; `false`"
LAUNCHERS = ("mpirun", "srun --mpi=pmix")
ENDED = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT")

DRIFT = """
import netCDF4, os, shutil, sys
source, target, cycle = sys.argv[-3:]
shutil.copy(source, target)
with netCDF4.Dataset(target, "a") as file:
    file["u"][:] += 1
sys.exit(cycle == "2" and source.endswith("m3.nc") and os.path.exists("broken"))
"""


class Jobs(Gridded):
    @classmethod
    def setUpClass(cls):
        cls.slurm = cls.enterClassContext(Slurm())

    def setUp(self):
        super().setUp()
        shutil.copytree(SOURCE / "cluster", self.folder / "job scripts")
        self.write(CASE, TROUBLED + "smoother = {lag = 5}\ncheckpoint = {every = 8}\n")
        self.sutgsf("run", CASE, "-o", "unbroken")
        self.gate = self.folder / "gate"

    def attempt(self, *words, launcher="mpirun", trouble="", site=""):
        self.write("my site.sh", f"program={shlex.quote(PROGRAM)}\nlauncher=({launcher})\n{site}\n")
        environment = {**os.environ, "SUTGSF_SITE": "my site.sh", "TROUBLE": trouble, "GATE": str(self.gate)}
        return subprocess.run(["job scripts/submit.sh", "--parsable", "--ntasks=2", *words], cwd=self.folder, text=True,
                              env=environment, capture_output=True)

    def submit(self, *words, **options):
        done = self.attempt(*words, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.addCleanup(output_of, "scancel", done.stdout.strip())
        return done.stdout.strip()

    def logs(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("slurm-*.out")))

    def wait_for(self, condition, what):
        wait_until(lambda: condition() or time.sleep(0.2), lambda: f"{what}\n{self.logs()}{self.slurm.logs()}", 180)

    def field(self, job, name):
        """One value for each task of an array."""
        return re.findall(rf"\b{name}=(\S+)", output_of("scontrol", "show", "job", job))

    def wait_for_end(self, job, state="COMPLETED"):
        hurried = set()

        def ended():
            # A requeued job would wait for two minutes. Within the same second, its credential is still revoked.
            for line in output_of("squeue", "-h", "-r", "-t", "PENDING", "-o", "%i %r").splitlines():
                if line.endswith("BeginTime") and line not in hurried:
                    output_of("scontrol", "update", f"JobId={line.split()[0]}", "StartTime=now+2")
                    hurried.add(line)
            return all(now in ENDED for now in self.field(job, "JobState"))

        self.wait_for(ended, f"the end of job {job}")
        self.assertEqual(set(self.field(job, "JobState")), {state}, self.logs() + self.slurm.logs())

    def submit_to_gate(self, *words, **options):
        self.gate.touch()
        job = self.submit(*words, trouble="20 0", **options)
        self.wait_for((self.folder / "gate.reached").exists, "the gate")
        (self.folder / "gate.reached").unlink()
        return job

    def open_gate_once_signalled(self):
        mark = self.folder / "gate.signalled"
        # A sweep's run may get the signal before it comes to the gate.
        self.wait_for(lambda: mark.exists() or "Stopped by a signal" in self.logs(), "the signal")
        self.gate.unlink()
        mark.unlink(missing_ok=True)

    def assert_requeued_once_to_the_same_result(self, job):
        self.open_gate_once_signalled()
        self.wait_for_end(job)
        self.assertEqual((self.field(job, "Restarts"), self.summary(OUT)["resumed_at_cycle"]), (["1"], 21))
        self.assertEqual(self.summary(OUT)["ranks"], 2)
        self.assert_same_result(OUT)

    def test_slurm_warns_before_the_time_limit_and_the_requeued_run_equals_the_unbroken_one(self):
        job = self.submit_to_gate("--time=1", "run", CASE, "-o", OUT, site="warning_seconds=20")
        self.assert_requeued_once_to_the_same_result(job)

    def test_slurm_requeues_under_srun_too(self):
        job = self.submit_to_gate("run", CASE, "-o", OUT, launcher=LAUNCHERS[1])
        output_of("scancel", "--batch", "--signal=USR1", job)
        self.assert_requeued_once_to_the_same_result(job)

    def test_slurm_takes_a_job_script_from_plain_sbatch(self):
        self.write("job scripts/site.sh", (SOURCE / "cluster/site.sh").read_text() + f"program={shlex.quote(PROGRAM)}")
        job = subprocess.run(["sbatch", "--parsable", "-n", "3", "job scripts/run.sbatch", f"./{CASE}", "-o", OUT],
                             cwd=self.folder, capture_output=True, text=True, check=True).stdout.strip()
        self.wait_for_end(job)
        self.assertEqual(self.summary(OUT)["ranks"], 3)
        self.assert_same_result(OUT)

    def test_slurm_pre_empts_or_cancels_with_a_checkpoint(self):
        for launcher, command in zip(LAUNCHERS, (["scontrol", "requeue"], ["scancel"])):
            job = self.submit_to_gate("run", CASE, "-o", OUT, launcher=launcher)
            output_of(*command, job)
            self.open_gate_once_signalled()
            if command == ["scancel"]:
                self.wait_for_end(job, "CANCELLED")
                self.assertEqual(self.field(job, "Restarts"), ["0"])
                job = self.submit("run", CASE, "-o", OUT)
            self.wait_for_end(job)
            self.assertEqual(self.summary(OUT)["resumed_at_cycle"], 21, self.logs())
            self.assert_same_result(OUT)
            shutil.rmtree(self.folder / OUT)

    def test_slurm_job_fails_when_a_rank_dies_and_resumes_when_submitted_again(self):
        for launcher in LAUNCHERS:
            job = self.submit("run", CASE, "-o", OUT, launcher=launcher, trouble=f"20 {signal.SIGKILL:d} 1")
            self.wait_for_end(job, "FAILED")
            self.assertEqual(self.field(job, "Restarts"), ["0"])
            self.wait_for_end(self.submit("run", CASE, "-o", OUT, launcher=launcher))
            self.assertEqual(self.summary(OUT)["resumed_at_cycle"], 16)
            self.assert_same_result(OUT)
            shutil.rmtree(self.folder / OUT)

    def test_slurm_job_gives_up_at_the_limit_on_requeues_or_on_bad_input(self):
        for words, options, code in (([], {"trouble": f"20 {signal.SIGUSR1:d}", "site": "most_requeues=0"}, "75:0"),
                                     (settings("filter.eta=-1"), {}, "2:0")):
            job = self.submit("run", CASE, "-o", OUT, *words, **options)
            self.wait_for_end(job, "FAILED")
            self.assertEqual((self.field(job, "Restarts"), self.field(job, "ExitCode")), (["0"], [code]))
        for words, cause in ((["run", "absent.toml"], "absent.toml"), (["walk", CASE], "usage"),
                             (["run", CASE, "--overwrite"], "--overwrite")):
            done = self.attempt(*words)
            self.assertEqual(done.returncode, 2)
            self.assertIn(cause, done.stderr)

    def test_slurm_array_fills_one_table_across_a_requeue(self):
        grid = settings("sweep={repetitions=2, grid={filter.components=[1, 2, 0, 3], filter.passes=[1, 2]}}")
        self.sutgsf("sweep", CASE, "-o", "alone", *grid)
        for launcher, array in zip(LAUNCHERS, ("1-3", "0-4:2")):
            job = self.submit_to_gate(f"--array={array}", "sweep", CASE, "-o", OUT, *grid, launcher=launcher)
            self.wait_for(lambda: self.field(job, "JobState") == ["RUNNING"] * 3 and self.logs().count("to do here")
                          == 3, "all tasks")
            output_of("scancel", "--batch", "--signal=USR1", f"{job}_{array[2]}")
            self.open_gate_once_signalled()
            self.wait_for_end(job)
            self.assertEqual(sorted(self.field(job, "Restarts")), ["0", "0", "1"], self.logs())
            for got, wanted in zip(self.table(f"{OUT}/runs.csv"), self.table("alone/runs.csv"), strict=True):
                self.assertEqual({**got, "seconds": 0}, {**wanted, "seconds": 0})
            shutil.rmtree(self.folder / OUT)
            for path in (*self.folder.glob("slurm-*.out"), *self.folder.glob("gate*")):
                path.unlink()

    def test_slurm_scaling_study_takes_its_ranks_from_the_allocation(self):
        for launcher in LAUNCHERS:
            self.wait_for_end(self.submit("--ntasks=4", "scale", CASE, "-o", launcher, launcher=launcher,
                                          *settings("scaling={components=[2], repetitions=1}")))
            rows = self.table(f"{launcher}/scaling.csv")
            self.assertEqual([(row["ranks"], row["done"]) for row in rows], [("1", "1"), ("2", "1"), ("4", "1")])
            self.assertEqual([float(row["bytes_sent"]) > 0 for row in rows], [False, True, True])

    def test_a_cycle_alternates_model_jobs_and_analyses_and_goes_on_after_a_failure(self):
        self.write_members({"x": ("x", [0, 1])}, u=("x", np.array([[0.0, 0], [1, 1], [2, 2], [5, 5]])))
        self.write_case({**self.offline(self.write_list(time=[1, 2, 3], x=0, value=[4, 3, 6], std=2)),
                         "prior": {"time": 0}, "filter": {"window": 1, "components": 2, "complement": 1}})
        self.write("my model.py", DRIFT)
        self.write("broken", "")
        self.write("my site.sh", f"program={shlex.quote(PROGRAM)}\nanalyze_options=(--ntasks=2)\n")

        def go():
            said = self.sutgsf("case.toml", "in", OUT, 3, sys.executable, "my model.py",
                               program="job scripts/cycle.sh", environment={"SUTGSF_SITE": "my site.sh"})
            self.wait_for(lambda: not output_of("squeue", "-h"), "an empty queue")
            return said

        go()
        self.assertEqual(sorted(self.contents(f"{OUT}/2/forecast")),
                         ["m1.nc", "m2.nc", "m3.nc.partial", "m4.nc", "weights.csv"], self.logs())
        (self.folder / "broken").unlink()
        self.assertIn("Cycle 2", go())
        self.assertIn("All 3 cycles are done", go(), self.logs())
        mean, variance = 2, 14 / 3
        for value in (4, 3, 6):
            mean, variance = (4 * (mean + 1) + variance * value) / (variance + 4), 4 * variance / (variance + 4)
        got = self.variables(f"{OUT}/3/analysis/estimates.nc")
        self.close([got["time"][0], got["u_mean"][0, 1], got["u_std"][0, 1] ** 2], [3, mean, variance])


if __name__ == "__main__":
    enter_own_network("slurmctld", "slurmd", "munged", "sbatch")
    unittest.main()
