"""A real SLURM of one node in a scratch folder, with a network of its own that has loopback alone."""
import os
import pwd
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from workspace import wait_until

CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.sock
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MailProg=/bin/true
KillWait=30
NodeName=localhost NodeAddr=127.0.0.1 CPUs=32 State=UNKNOWN
PartitionName=test Nodes=ALL Default=YES State=UP
"""


def enter_own_network():
    """Starts this script again in namespaces, from which no daemon can reach a site's SLURM or outlive the tests."""
    if "SUTGSF_OWN_NETWORK" in os.environ:
        for command in ("ip link set lo up", "ip addr add 127.0.0.2/8 dev lo", "hostname localhost"):
            subprocess.run(command.split(), check=True)
        return
    for name in [name for name in os.environ if name.startswith(("SLURM_", "SBATCH_"))]:
        del os.environ[name]
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    unshare = ["unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc"]
    if subprocess.run([*unshare, "true"], capture_output=True).returncode != 0:
        unshare = unshare[:3]  # some containers forbid a second /proc
    missing = [name for name in ("slurmctld", "slurmd", "munged", "sbatch", "ip") if not shutil.which(name)]
    if missing or os.geteuid() != 0 or subprocess.run([*unshare, "true"]).returncode != 0:
        print("These tests need", ", ".join(missing) or "root, and namespaces")
        sys.exit(1 if os.environ.get("CI") == "true" else 77)
    # The shell is process 1 in there, and collects the step daemons that SLURM leaves to it.
    os.execvpe("unshare", [*unshare, "sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-B", *sys.argv],
               {**os.environ, "SUTGSF_OWN_NETWORK": "1"})


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


class Slurm:
    def __enter__(self):
        self.folder = folder = Path(tempfile.mkdtemp(prefix="sutgsf-slurm-"))
        self.daemons = []
        try:
            folder.chmod(0o755)
            for name in ("state", "spool"):
                (folder / name).mkdir()
            (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder, user=pwd.getpwuid(0).pw_name))
            os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
            subprocess.run(["mungekey", "-c", "-k", folder / "munge.key"], check=True)
            self.start("munged", "--foreground", "--force", f"--key-file={folder}/munge.key",
                       f"--socket={folder}/munge.sock", f"--pid-file={folder}/munge.pid",
                       f"--seed-file={folder}/munge.seed")
            wait_until((folder / "munge.sock").exists, self.logs)
            self.start("slurmctld", "-D", "-c")
            self.start("slurmd", "-D")
            wait_until(lambda: output_of("sinfo", "-h", "-o", "%t").strip() == "idle", self.logs)
        except BaseException:
            self.__exit__()
            raise
        return self

    def start(self, *command):
        with (self.folder / f"{command[0]}.log").open("w") as log:
            self.daemons.append(subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log))

    def logs(self):
        return "".join(f"\n{log.name}:\n{log.read_text()[-3000:]}" for log in self.folder.glob("*.log"))

    def __exit__(self, *_):
        for daemon in reversed(self.daemons):
            daemon.terminate()
            try:
                daemon.wait(20)
            except subprocess.TimeoutExpired:
                daemon.kill()
                daemon.wait()
        shutil.rmtree(self.folder)
