"""Namespaces for tests that start daemons or hosts."""
import os
import shutil
import subprocess
import sys


def enter_own_network(*programs):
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
    missing = [name for name in (*programs, "ip") if not shutil.which(name)]
    if missing or os.geteuid() != 0 or subprocess.run([*unshare, "true"]).returncode != 0:
        print("These tests need", ", ".join(missing) or "root, and namespaces")
        sys.exit(1 if os.environ.get("CI") == "true" else 77)
    # The shell is process 1 in there, and collects the step daemons that SLURM leaves to it.
    os.execvpe("unshare", [*unshare, "sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-B", *sys.argv],
               {**os.environ, "SUTGSF_OWN_NETWORK": "1"})
