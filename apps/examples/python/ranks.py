"""A NumPy model on the ranks of a communicator: mpirun -n 2 python3 ranks.py"""
import numpy as np
import numpy.typing as npt
import sutgsf
from mpi4py import MPI

Array = npt.NDArray[np.float64]


def slopes(x: Array, forcing: Array) -> Array:
    return np.asarray((np.roll(x, -1, axis=1) - np.roll(x, 2, axis=1)) * np.roll(x, 1, axis=1) - x + forcing)


def lorenz96(x: Array, time: float, dt: float, F: Array) -> Array:
    """One Runge-Kutta step for all points. The estimated F has a row for each of them."""
    k1 = slopes(x, F)
    k2 = slopes(x + dt / 2 * k1, F)
    k3 = slopes(x + dt / 2 * k2, F)
    return np.asarray(x + dt / 6 * (k1 + 2 * k2 + 2 * k3 + slopes(x + dt * k3, F)))


case = {"model": {"size": 40, "dt": 0.05, "parameters": {"F": 8}}, "estimate": {"F": {"mean": 7, "std": 1}},
        "prior": {"mean": 8, "variance": 1}, "observation_noise": {"variance": 1},
        "twin": {"cycles": 200, "spin_up": 10}, "filter": {"components": 2, "inflation": 0.02}}
result = sutgsf.run(case, model=lorenz96, comm=MPI.COMM_WORLD)
if MPI.COMM_WORLD.rank == 0:
    print(f"F = {result['mean'].sel(state='F')[-1].item():.1f}, on {MPI.COMM_WORLD.size} ranks")
