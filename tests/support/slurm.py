"""A real SLURM of one node in a scratch folder, with a network of its own that has loopback alone."""
import os
import pwd
import shutil
import subprocess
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
