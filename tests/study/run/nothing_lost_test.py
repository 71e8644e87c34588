"""Results survive other data, damage, poor disks and signals, and nothing stale or idle passes unnoticed."""
import json
import os
import signal
import struct
import unittest

import numpy as np
from small_cases import SmallCases, echo
from workspace import TROUBLED, settings, wait_until

RUN = ("run", "case.toml", "-o", "out")
POOR_DISK = {"LD_PRELOAD": os.environ["SUTGSF_POOR_DISK"]}
DATA = "t,a\n0,1.25\n1,2.75\n2,3.5\n3,4.5\n"


class NothingLost(SmallCases):
    def test_resuming_without_a_checkpoint_keeps_a_result_of_other_data(self):
        for as_first_released in (False, True):
            self.solve({**echo("a"), "checkpoint": {"at_end": False}}, DATA)
            self.sutgsf(*RUN, "--resume")
            if as_first_released:
                self.write("out/summary.json", json.dumps({"status": "done"}))
                os.utime(self.folder / "out/summary.json", (0, 0))
            before = self.contents()
            self.write("data.csv", DATA.replace("1.25", "9.25"))
            self.sutgsf(*RUN, "--resume", code=2, says="finished result")
            self.assertEqual(self.contents(), before)

    def test_resuming_notices_damage_in_any_record(self):
        got = self.solve({**echo("a"), "smoother": {"lag": 1}}, DATA)
        whole = self.contents()["estimates.nc"]
        for name in ("mean", "smoothed_std", "log_likelihood", "observation_predicted_std"):
            place = whole.index(struct.pack(">d", got[name][1].item())) + 7
            (self.folder / "out/estimates.nc").write_bytes(whole[:place] + bytes([whole[place] ^ 1])
                                                           + whole[place + 1:])
            self.sutgsf(*RUN, "--resume", code=2, says="damaged")

    def test_an_error_at_close_counts(self):
        self.write("data.csv", DATA)
        self.write_case({**echo("a"), "checkpoint": {"at_end": False}})
        for name in ("out/estimates.nc", "out/estimates.csv", "out/observations-predicted.csv", "out/summary.json"):
            self.sutgsf(*RUN, "--overwrite", environment={**POOR_DISK, "FAILS_LATE": name}, code=3, says=name)
            self.assertNotIn("summary.json", self.contents())

    def test_without_flock_a_second_run_is_kept_out_and_a_killed_one_keeps_none_out(self):
        self.write("case.toml", TROUBLED)
        self.write("gate", "")
        job = self.start(*RUN, environment={**POOR_DISK, "TROUBLE": "20 0", "GATE": str(self.folder / "gate")})
        wait_until((self.folder / "gate.reached").exists, "the gate")
        self.sutgsf(*RUN, "--resume", environment=POOR_DISK, code=2, says="in use")
        job.kill()
        job.communicate()
        self.sutgsf(*RUN, "--resume", environment=POOR_DISK, seconds=15)
        self.assertEqual(list((self.folder / "out").glob(".*")), [])

    def test_without_flock_jobs_share_a_sweep_and_run_nothing_twice(self):
        self.write("case.toml", TROUBLED + "sweep = {repetitions = 6, grid = {filter.complement = [0.6, 0.8]}}")
        jobs = [self.start("sweep", "case.toml", "-o", "out", "--part", part, environment=POOR_DISK)
                for part in ("1/2", "2/2", "1/2", "2/2")]
        self.assertEqual("".join(map(self.finish, jobs)).count(": done"), 12)
        self.assertEqual([row["status"] for row in self.table("out/runs.csv")], 12 * ["done"])

    def test_overwriting_leaves_nothing_stale(self):
        self.solve({**echo("a"), "smoother": {"lag": "all"}, "forecast": {"steps": 2}}, DATA)
        for name in ("figures/weights.png", "figures/error.pdf", "figures/mine.png", "summary.json.partial"):
            self.write(f"out/{name}", "old")
        self.write_case({**echo("a"), "output": {"estimates": False}, "checkpoint": {"at_end": False}})
        self.sutgsf(*RUN, "--overwrite")
        self.assertEqual([*sorted(self.contents()), *self.contents("out/figures")],
                         ["case.toml", "summary.json", "mine.png"])

    def test_an_option_without_effect_gets_a_warning(self):
        for change in ("filter.complement=0.5", "filter.passes=3", "filter.threshold=10", 'model.time_unit="hour"',
                       'model.coordinates={type="ring"}', "observation_noise.independent=true"):
            self.solve(echo("a"), DATA)
            self.sutgsf("check", "case.toml", *settings(change), says=change.split("=")[0] + ": has no effect")
        self.solve(echo("a"), "t,a\n0,\n1,\n", "every observed value is missing")

    def test_a_forecast_obeys_a_signal_and_resumes(self):
        self.write("case.toml", TROUBLED.replace("cycles = 60", "cycles = 10") + "forecast = {steps = 30}")
        job = self.start_to_gate(*RUN)
        job.send_signal(signal.SIGTERM)
        self.open_gate()
        self.finish(job, 75, "within the forecast")
        self.assertEqual(self.summary()["status"], "stopped")
        known = np.isfinite(self.variables()["forecast_mean"][:, 0])
        self.assertTrue(known[0] and not known[-1])
        self.sutgsf(*RUN, "--resume")
        self.sutgsf("run", "case.toml", "-o", "unbroken")
        self.assert_same_result()


if __name__ == "__main__":
    unittest.main()
