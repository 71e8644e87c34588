"""Two hosts, each a network namespace of this test's own, whose ranks talk by TCP."""
import os
import signal
import subprocess
import unittest
from pathlib import Path

from own_network import enter_own_network
from workspace import PROGRAM, TROUBLED, Workspace, settings, wait_until

NEAR, FAR = "10.0.0.1", "10.0.0.2"
CASE = ("case.toml", *settings("model.size=300", 'model.coordinates={type="ring"}', "filter.rank=5",
                               "filter.localization={half_width=3}", "parallel.solver=bands", "checkpoint.every=7"))


class Hosts(Workspace):
    def setUp(self):
        super().setUp()
        self.far = subprocess.Popen(["unshare", "--net", "--uts", "sh", "-c", "hostname far && echo && exec cat"],
                                    stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.addCleanup(self.far.communicate)
        self.far.stdout.readline()
        there = f"nsenter --target {self.own_view(self.far.pid)} --net --uts"
        for command in (f"ip link add near type veth peer name far netns {self.far.pid}",
                        f"ip addr add {NEAR}/24 dev near", "ip link set near up", f"{there} ip link set lo up",
                        f"{there} ip addr add {FAR}/24 dev far", f"{there} ip link set far up"):
            subprocess.run(command.split(), check=True)
        # In place of ssh. Each rank there notes its process, so that the test can end just those.
        self.write("log-in", f'#!/bin/sh\nshift\nexec {there} sh -c "$*"\n')
        self.write("rank", '#!/bin/sh\n[ "$(hostname)" != far ] || echo $$ >> far-ranks\nexec "$@"\n')
        for name in ("log-in", "rank"):
            (self.folder / name).chmod(0o755)
        self.write("case.toml", TROUBLED)

    @staticmethod
    def own_view(pid):
        """Its number in /proc, which is the outer one's where a container forbids a second."""
        if Path("/proc/self").resolve().name == str(os.getpid()):
            return pid
        return int(Path("/proc/thread-self/children").read_text().split()[-1])

    def start(self, *words, ranks=1, environment=None, **options):
        if ranks == 1:
            return super().start(*words, environment=environment, **options)
        network = {"OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "10.0.0.0/24",
                   "OMPI_MCA_oob_tcp_if_include": "10.0.0.0/24", "PRTE_MCA_oob_tcp_if_include": "10.0.0.0/24",
                   "OMPI_MCA_plm_rsh_agent": "log-in", "PRTE_MCA_plm_ssh_agent": "log-in",
                   "OMPI_MCA_rtc": "^hwloc", "PATH": f"{self.folder}:{os.environ['PATH']}"}
        return super().start("--host", f"{NEAR}:2,{FAR}:{ranks - 2}", "-n", ranks, "./rank", PROGRAM, *words,
                             program="mpirun", environment={**network, **(environment or {})}, **options)

    def far_ranks(self):
        return [int(word) for word in (self.folder / "far-ranks").read_text().split()]

    def test_the_same_bits_and_a_resume_after_one_hosts_ranks_are_killed(self):
        self.sutgsf("run", *CASE, "-o", "unbroken")
        self.sutgsf("run", *CASE, "-o", "out", ranks=5)
        self.assertEqual(len(self.far_ranks()), 3)
        self.assert_same_result()
        with Path("/proc/self/net/dev").open() as table:
            received = next(int(line.split()[1]) for line in table if line.split()[0] == "near:")
        self.assertGreater(received, 60 * 300 * 8)

        (self.folder / "far-ranks").unlink()
        job = self.start_to_gate("run", *CASE, "-o", "out", "--overwrite", ranks=4)
        wait_until((self.folder / "out/checkpoint.bin").exists, "a checkpoint")
        for rank in self.far_ranks():
            os.kill(rank, signal.SIGKILL)
        job.communicate(timeout=60)
        self.assertNotEqual(job.returncode, 0)
        self.open_gate()
        self.sutgsf("run", *CASE, "-o", "out", "--resume", ranks=3, says="resumed after cycle")
        self.assert_same_result()


if __name__ == "__main__":
    enter_own_network("nsenter", "ompi_info")
    unittest.main()
