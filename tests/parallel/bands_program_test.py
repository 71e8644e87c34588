"""The program in bands: its files on any number of ranks, and models that use MPI themselves."""
import unittest

import netCDF4
import numpy as np
from workspace import EXAMPLES, Workspace, settings

BANDS = settings("parallel.solver=bands")
RING = (EXAMPLES / "lorenz96-local.toml", *BANDS, *settings("model.size=90", "filter.rank=6", "filter.components=3"))
OCEAN = (EXAMPLES / "ocean.toml", *BANDS, *settings("model.side=17", "twin.cycles=3", "twin.burn_in=0",
                                                    "twin.members=6", "filter.rank=5"))


def twin(cycles):
    return settings(f"twin={{cycles={cycles}, spin_up=5}}")


class Bands(Workspace):
    def mean(self, output, name="mean"):
        with netCDF4.Dataset(self.folder / output / "estimates.nc") as file:
            return np.ma.filled(file[name][:], 0)

    def test_a_checkpoint_resumes_on_any_number_of_ranks(self):
        for more in (settings("filter.inflation=adaptive"), settings("smoother.lag=2"),
                     settings("model.size=1100", "filter={rank=4, components=2}", "smoother.lag=all")):
            case = (*RING, *more)
            self.sutgsf("run", *case, *twin(8), "-o", "unbroken", "--overwrite")
            self.sutgsf("run", *case, *twin(3), "-o", "out", "--overwrite", ranks=5)
            self.sutgsf("run", *case, *twin(5), "-o", "out", "--resume")
            self.sutgsf("run", *case, *twin(8), "-o", "out", "--resume", ranks=2, says="resumed after cycle 5")
            self.assertEqual(self.summary()["solver"], "bands")
            self.assert_same_result()

    def test_fields_lists_and_member_files_give_the_bits_of_one_rank(self):
        self.sutgsf("simulate", *OCEAN, "-o", "files")
        for more in ((), settings("filter.components=2", "filter.passes=2", "filter.window=10", "smoother.lag=1")):
            for output, ranks in (("unbroken", 1), ("out", 4)):
                self.sutgsf("run", "files/case.toml", *more, "-o", output, "--overwrite", ranks=ranks)
            self.assertEqual(self.summary()["solver"], "bands")
            self.assertIn("observations.nc", self.contents())
            self.assert_same_result()
            self.sutgsf("run", "files/case.toml", *more, *settings("parallel.solver=root"), "-o", "root", "--overwrite")
            np.testing.assert_allclose(self.mean("out", "psi_mean"), self.mean("root", "psi_mean"), atol=1e-4)

    def test_scalapack_truncates_bands_as_the_default_solver_does(self):
        case = (*RING, *twin(3), *settings("model.size=2000"))
        self.sutgsf("run", *case, "-o", "unbroken")
        self.sutgsf("run", *case, *settings("parallel.solver=scalapack"), "-o", "out", ranks=4)
        np.testing.assert_allclose(self.mean("out"), self.mean("unbroken"), atol=1e-7)

    def test_models_with_a_halo_exchange_equal_the_serial_model(self):
        for kind in ("plugin-mpi", "plugin-mpi-fortran"):
            self.sutgsf("init", kind, kind, says="Built the plugin")
            for size, components, ranks in ((60, 1, 3), (60, 2, 5), (7, 1, 4)):
                small = (f"{kind}/case.toml", "--overwrite", *settings(
                    f"model.size={size}", f"filter={{components={components}, rank=5, localization={{half_width=3}}}}",
                    "twin={cycles=4, interval=0.1}", "estimate.F={mean=7, std=1}"))
                self.sutgsf("run", *small, *settings(f'model={{type="lorenz96", size={size}}}'), "-o", "serial")
                self.sutgsf("run", *small, "-o", "unbroken")
                self.sutgsf("run", *small, "-o", "out", ranks=ranks)
                self.assert_same_result()
                np.testing.assert_allclose(self.mean("out"), self.mean("serial"), atol=1e-6)
            self.sutgsf("run", f"{kind}/case.toml", *settings("model.size=3", "filter.rank=2"), "-o", "short", ranks=2,
                        code=3, says="sutgsf_open returned 1")

    def test_a_model_that_fails_on_one_rank_amid_its_own_messages_ends_the_job(self):
        self.sutgsf("init", "plugin-mpi", "mine")
        source = (self.folder / "mine/model.c").read_text()
        self.write("mine/model.c", source.replace("  if (n == 0) return 0;", """
  if (batch->time > 0.12 && ((struct Stretch*)batch->model)->indices[0] > 0) return 7;"""))
        self.sutgsf("-C", "mine", program="make")
        self.sutgsf("run", "mine/case.toml", "-o", "out", ranks=2, code=3, says="sutgsf_advance returned 7", seconds=60)


if __name__ == "__main__":
    unittest.main()
