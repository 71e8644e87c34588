"""Signals, kills, full disks and rivals. SUTGSF_KILLS=100 kills more runs."""
import os
import random
import resource
import shutil
import signal
import time
import unittest
from pathlib import Path

import netCDF4
import numpy as np
from workspace import EXAMPLES, TROUBLED, Workspace, settings, wait_until

RUN = ("run", "case.toml", "-o", "out", "--resume")


def children(process):
    return [int(word) for task in Path(f"/proc/{process.pid}/task").iterdir()
            for word in (task / "children").read_text().split()]


class Interruption(Workspace):
    def prepare(self, text):
        self.write("case.toml", text)
        self.sutgsf("run", "case.toml", "-o", "unbroken")

    def resume(self, at, ranks=1):
        self.sutgsf(*RUN, ranks=ranks)
        self.assertEqual(self.summary()["resumed_at_cycle"], at)
        self.assert_same_result()
        shutil.rmtree(self.folder / "out")

    def test_a_signal_to_any_rank_stops_all_at_the_end_of_that_cycle(self):
        self.prepare(TROUBLED + 'smoother = {lag = "all"}')
        for number, ranks, rank in ((signal.SIGUSR1, 1, 0), (signal.SIGTERM, 1, 0), (signal.SIGTERM, 3, 2)):
            self.sutgsf(*RUN, ranks=ranks, environment={"TROUBLE": f"20 {number:d} {rank}"}, code=75,
                        says="Stopped at a checkpoint after 21 cycles")
            self.assertEqual(self.summary()["status"], "stopped")
            self.resume(21, ranks=2)

    def test_a_signal_in_the_last_cycle_lets_the_run_finish(self):
        self.prepare(TROUBLED)
        self.sutgsf(*RUN, environment={"TROUBLE": f"59 {signal.SIGUSR1:d}"})
        self.assert_same_result()

    def test_a_signal_during_start_up_stops_before_the_first_cycle(self):
        self.prepare(TROUBLED.replace("cycles = 60", "cycles = 60, spin_up = 5"))
        self.sutgsf(*RUN, environment={"TROUBLE": f"-3 {signal.SIGTERM:d}"}, ranks=2, code=75, says="after 0 cycles")
        self.resume(0)

        def signal_before_the_program_starts():
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
            os.kill(os.getpid(), signal.SIGUSR1)

        self.sutgsf(*RUN, environment={"TROUBLE": f"9 {signal.SIGUSR1:d}"}, code=75)
        self.sutgsf(*RUN, preexec_fn=signal_before_the_program_starts, code=75, says="after 10 cycles")
        self.resume(10)
        self.sutgsf("check", "case.toml", preexec_fn=signal_before_the_program_starts, code=-signal.SIGUSR1)

    def test_a_signal_that_also_reaches_an_external_model_is_a_stop(self):
        shutil.copytree(EXAMPLES / "external", self.folder, dirs_exist_ok=True)
        self.write("model.py", (self.folder / "model.py").read_text().replace("        for _ in range(points):", """\
        if time > 0.52 and "SIGNAL" in os.environ:
            for process in (os.getppid(), os.getpid()):
                os.kill(process, int(os.environ["SIGNAL"]))
        for _ in range(points):"""))
        text = (self.folder / "case.toml").read_text().replace("size = 40", "size = 5")
        self.prepare(text.replace("cycles = 200", "cycles = 20").replace("burn_in = 100", "")
                     .replace("spin_up = 10", "") + "[checkpoint]\nevery = 5\n")
        for number, at in ((signal.SIGUSR1, 12), (signal.SIGTERM, 10)):
            self.sutgsf(*RUN, environment={"SIGNAL": f"{number:d}"}, code=75)
            self.resume(at)

    def test_checkpoints_come_by_the_clock_too(self):
        self.prepare(TROUBLED + "checkpoint = {seconds = 1e-9}")
        self.sutgsf(*RUN, environment={"TROUBLE": f"33 {signal.SIGKILL:d}"}, code=-signal.SIGKILL)
        self.resume(33)

    def test_when_one_rank_dies_the_job_fails_and_resumes(self):
        self.prepare(TROUBLED + "checkpoint = {every = 10}")
        for rank in (0, 2):
            job = self.start(*RUN, ranks=3, environment={"TROUBLE": f"33 {signal.SIGKILL:d} {rank}"})
            job.communicate(timeout=60)
            self.assertIn(job.returncode, (128 + signal.SIGKILL, signal.SIGKILL))  # Open MPI's, and MPICH's
            self.resume(30, ranks=2)

    def test_two_commands_cannot_write_one_folder(self):
        self.prepare(TROUBLED)
        first = self.start_to_gate(*RUN)
        for words in (RUN, (*RUN[:4], "--overwrite"), ("simulate", *RUN[1:4], "--overwrite"),
                      ("sweep", *RUN[1:4], "--part", "1/2", "--set", "sweep.repetitions=2")):
            self.sutgsf(*words, code=2, says="out is in use by another run")
        self.open_gate()
        self.finish(first)
        self.assert_same_result()
        self.assertNotIn(".lock", self.contents())

    def test_a_whole_smoothers_history_is_written_ahead_and_may_be_cut_off_anywhere(self):
        history = self.folder / "out/smoother.bin"
        for number, code in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGUSR1, 75)):
            self.write("case.toml", TROUBLED + 'smoother = {lag = "all"}\ncheckpoint = {seconds = 1e6}')
            self.sutgsf(*RUN)
            before = history.stat().st_size
            job = self.start(*RUN, *settings("twin.cycles=1000000"))
            wait_until(lambda: history.stat().st_size > before, "more history")
            job.send_signal(number)
            self.finish(job, code)
            done = self.summary()["cycles"] if code == 75 else 60
            self.prepare((self.folder / "case.toml").read_text().replace("cycles = 60", f"cycles = {done + 5}"))
            self.resume(done)
            shutil.rmtree(self.folder / "unbroken")

    def test_a_checkpoint_that_finds_no_room_leaves_the_last_one(self):
        self.prepare(TROUBLED + "checkpoint = {every = 10}")
        self.sutgsf(*RUN, *settings("twin.cycles=25"))
        before = self.contents()
        (self.folder / "out/checkpoint.bin.partial").symlink_to("/dev/full")
        said = self.sutgsf(*RUN, ranks=2, code=3,
                           says="checkpoint.bin.partial: cannot be written: No space left on device")
        self.assertEqual(said.count("No space left"), 1)
        for name in ("checkpoint.bin", "checkpoint-previous.bin"):
            self.assertEqual(self.contents()[name], before[name])
        self.resume(25)

    def test_estimates_that_find_no_room_stay_readable_and_resume(self):
        self.prepare(TROUBLED + "checkpoint = {every = 10}")
        size = len(self.contents("unbroken")["estimates.nc"]) * 3 // 4
        self.sutgsf(*RUN, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)), code=3,
                    says="estimates.nc: cannot be written: File too large")
        with (netCDF4.Dataset(self.folder / "out/estimates.nc") as got,
              netCDF4.Dataset(self.folder / "unbroken/estimates.nc") as wanted):
            kept = len(got["time"])
            self.assertGreaterEqual(kept, 20)
            np.testing.assert_array_equal(got["std"][:], wanted["std"][:kept])
        self.resume(kept)

    def kill_at_random(self, chance, ranks, while_writing, seconds):
        """Returns whether it cut a checkpoint short, or nothing where the run ended first."""
        job = self.start(*RUN, ranks=ranks)
        partial = self.folder / "out/checkpoint.bin.partial"
        if chance.random() < 0.9:  # or else it may hit the start-up
            job.stdout.readline()
            time.sleep(chance.uniform(0, seconds))
        while while_writing and job.poll() is None and not partial.exists():
            pass
        try:
            victims = children(job) if ranks > 1 else []
            os.kill(chance.choice(victims or [job.pid]), signal.SIGKILL)
        except (FileNotFoundError, ProcessLookupError):
            pass
        job.communicate(timeout=60)
        return partial.exists() if job.returncode != 0 else None

    def test_runs_killed_at_random_moments_resume_to_the_same_bits(self):
        for seed, lag in enumerate(("6", '"all"')):
            self.prepare((EXAMPLES / "lorenz96-bridging.toml").read_text()
                         + f"[smoother]\nlag = {lag}\n[checkpoint]\nevery = 4\n[forecast]\nsteps = 3\n")
            self.kill_and_resume(int(os.environ.get("SUTGSF_KILLS", 6)) // 2, random.Random(seed))
            shutil.rmtree(self.folder / "unbroken")

    def kill_and_resume(self, wanted, chance):
        seconds = self.summary("unbroken")["seconds"]["total"]
        killed, on_two_ranks, in_a_write = 0, 0, 0
        for _ in range(5 * wanted):
            ranks = 2 if killed % 3 == 2 else 1
            cut_short = self.kill_at_random(chance, ranks, killed % 4 == 1, seconds)
            if cut_short is not None and chance.random() < 0.3:
                self.kill_at_random(chance, 1, False, seconds / 4)  # again, perhaps while it resumes
            self.sutgsf(*RUN, ranks=chance.choice([1, 1, 2]))
            self.assert_same_result()
            shutil.rmtree(self.folder / "out")
            if cut_short is not None:
                killed, on_two_ranks, in_a_write = killed + 1, on_two_ranks + (ranks == 2), in_a_write + cut_short
            if killed == wanted:
                break
        print(f"{killed} runs killed: {on_two_ranks} on two ranks, {in_a_write} within a checkpoint")
        self.assertEqual(killed, wanted)


if __name__ == "__main__":
    unittest.main()
