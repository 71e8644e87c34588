"""The job scripts under other sites' launchers and sizes, with stand-ins for SLURM's commands."""
import os
import shlex
import signal
import sys
import time
import unittest

from workspace import PROGRAM, SOURCE, TROUBLED, Workspace, settings, wait_until


class Launchers(Workspace):
    def setUp(self):
        super().setUp()
        self.write("case.toml", TROUBLED)
        for name, line in (("sbatch", "printf '%s\\n' \"$@\""), ("scontrol", 'echo "$@" >>requeued'),
                           ("wrapper", 'mpirun "$@"; exit $?')):
            self.write(f"bin/{name}", f"#!/bin/sh\n{line}\n")
            (self.folder / "bin" / name).chmod(0o755)
        self.environment = {"PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}", "SUTGSF_SITE": "site.sh",
                            "SUTGSF_CLUSTER": str(SOURCE / "cluster"), "SLURM_JOB_ID": "7"}

    def start_job(self, launcher):
        """On two ranks, which are waiting in their 21st cycle."""
        self.write("site.sh", f"program={shlex.quote(PROGRAM)}\nlauncher=(env -u SLURM_JOB_ID {launcher})\n")
        self.write("gate", "")
        job = self.start(SOURCE / "cluster/run.sbatch", "case.toml", "-o", "out", program="bash",
                         environment={**self.environment, "SLURM_NTASKS": "2", "TROUBLE": "20 0",
                                      "GATE": str(self.folder / "gate")}, start_new_session=True)
        wait_until((self.folder / "gate.reached").exists, "the gate")
        return job

    def assert_stops_at_a_checkpoint(self, job, requeued):
        wait_until((self.folder / "gate.signalled").exists, "the signal")
        time.sleep(1)  # longer than Open MPI 5 would let its ranks live
        self.open_gate()
        self.finish(job, 75, "Stopped at a checkpoint after 21 cycles")
        self.assertEqual((self.folder / "requeued").exists(), requeued)
        self.assertEqual(list(self.folder.glob("*.stop")), [])

    def test_the_warning_gets_past_a_launcher_that_is_a_shell_script(self):
        job = self.start_job("wrapper")
        job.send_signal(signal.SIGUSR1)
        self.assert_stops_at_a_checkpoint(job, requeued=True)

    def test_a_term_to_the_launcher_leaves_the_ranks_their_time(self):
        job = self.start_job("mpirun")
        os.killpg(job.pid, signal.SIGTERM)
        self.assert_stops_at_a_checkpoint(job, requeued=False)

    def test_a_size_by_nodes_replaces_the_default_number_of_tasks(self):
        for site, words, tasks in (("", [], ["--ntasks=4"]), ("", ["--nodes=4", "--ntasks-per-node=32"], []),
                                   ("job_options=(-N2)", [], []), ("", ["--nodes=2", "--ntasks=6"], ["--ntasks=6"])):
            self.write("site.sh", site)
            given = self.sutgsf(*words, "run", "case.toml", program=SOURCE / "cluster/submit.sh",
                                environment=self.environment).splitlines()
            self.assertEqual([word for word in given if word.startswith("--ntasks=")], tasks)

    def test_a_model_that_starts_mpi_keeps_the_users_settings_and_is_no_rank_of_ours(self):
        self.write("model.py", """
import os, sys
from mpi4py import MPI
assert MPI.COMM_WORLD.size == 1 and os.environ["OMPI_MCA_btl_tcp_if_include"] == "lo"
open("output.txt", "w").write("1\\n" * int(open("input.txt").read().split()[1]))
""")
        model = f'model={{type="external", size=1, exchange="files", command=["{sys.executable}", "model.py"]}}'
        self.sutgsf("run", "case.toml", "-o", "out", *settings(model, "twin.cycles=1", "filter.components=2"), ranks=2,
                    environment={"OMPI_MCA_btl_tcp_if_include": "lo", "OMPI_MCA_ess_singleton_isolated": "1"})


if __name__ == "__main__":
    unittest.main()
