"""What every call of the engine needs: its ranks, and its messages in Python's terms."""
from __future__ import annotations

import threading
from typing import Any, Callable, TypeVar

from . import _core

Value = TypeVar("Value")

# The netCDF library serves one thread at a time.
LOCK = threading.RLock()


class CaseWarning(UserWarning):
    """What the program prints as a warning."""


class Ranks:
    """An mpi4py communicator, or this process alone."""

    def __init__(self, comm: Any) -> None:
        self.comm = comm
        self.handle: int | None = None
        if comm is None:
            return
        from mpi4py import MPI
        if not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
            raise _core.InputError("comm must be a communicator of mpi4py, such as MPI.COMM_WORLD")
        theirs, ours = MPI.Get_library_version(), _core.mpi_version()
        if not theirs.startswith(ours):
            raise _core.InputError(f"mpi4py uses {theirs.splitlines()[0]}, but sutgsf was built with {ours}")
        self.handle = comm.py2f()

    @property
    def leads(self) -> bool:
        return self.comm is None or self.comm.rank == 0

    def together(self, work: Callable[[], Value]) -> Value:
        """Where the work fails on one rank, it raises on all, and none is left waiting."""
        if self.comm is None:
            return work()
        try:
            value = work()
        except BaseException as error:
            self.comm.allgather(f"rank {self.comm.rank} raised {error!r}")
            raise
        for failure in self.comm.allgather(None):
            if failure is not None:
                raise _core.RunError(failure)
        return value

    def from_leader(self, work: Callable[[], Any]) -> Any:
        value = self.together(work if self.leads else lambda: None)
        return value if self.comm is None else self.comm.bcast(value)
