"""A field that is linear in space is read exactly, or nearly so on the sphere, on every kind of grid."""
import unittest

import numpy as np
from gridded import DOWN, EAST, NORTH, OUTSIDE, USED, Gridded

FILL = {"_FillValue": -999.0}


def on_sphere(lat, lon):
    """Linear in the three dimensions of space."""
    lat, lon = np.radians(lat), np.radians(lon)
    return np.cos(lat) * (2 * np.cos(lon) - np.sin(lon)) + 0.5 * np.sin(lat)


def turned(lat, lon, angle):
    """Where points land when the globe tips by that angle."""
    lat, lon, angle = np.radians(lat), np.radians(lon), np.radians(angle)
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    x, z = x * np.cos(angle) - z * np.sin(angle), x * np.sin(angle) + z * np.cos(angle)
    return np.degrees(np.arcsin(z)), np.degrees(np.arctan2(y, x))


class Interpolation(Gridded):
    def read_at(self, grid, dimensions, values, attributes=None, state=None, **places):
        members = np.where(values == -999, -999, [values - 1, values + 1])
        self.write_members(grid, u=(dimensions, members, {**FILL, **(attributes or {})}))
        got = self.analyze(self.offline(self.write_list(**places, value=0, std=1), state))
        np.testing.assert_array_equal(got["status"], np.where(np.isnan(got["prior_mean"]), OUTSIDE, USED))
        return got["prior_mean"]

    def setUp(self):
        super().setUp()
        self.random = np.random.default_rng(1)
        self.world = {"lat": np.r_[np.degrees(np.arcsin(self.random.uniform(-1, 1, 300))), 90, 89.5, -89.7, 3, 3, 3],
                      "lon": np.r_[self.random.uniform(-400, 400, 300), 0, 77, 200, 180, -180, 359.9]}

    def test_a_world_of_latitudes_and_longitudes_has_no_seam_and_no_hole(self):
        for lat, lon in ((np.arange(-89, 90, 2), np.arange(1, 360, 2)),
                         (np.arange(90, -91, -2), np.arange(-180, 181, 2))):
            got = self.read_at({"lat": ("lat", lat, NORTH), "lon": ("lon", lon, EAST)}, "lon lat",
                               on_sphere(lat, lon[:, None]), **self.world)
            self.close(got, on_sphere(**self.world), 8e-4)

    def test_a_region_across_the_date_line_ends_at_its_edges(self):
        lon = np.array([170, 175, 180, -175, -170])
        got = self.read_at({"lat": ("lat", [0, 1], NORTH), "lon": ("lon", lon, EAST)}, "lat lon",
                           2 * [lon % 360.0] + np.zeros((2, 5)),
                           lat=[0, 1, 0.5, 0.5, 0.5, 1.1], lon=[170, -170, 181, 169, 0, 175])
        self.close(got, [170, 190, 181, np.nan, np.nan, np.nan])

    def test_a_tipped_world_is_curvilinear(self):
        lat, lon = turned(*np.meshgrid(np.arange(-89, 90, 2), np.arange(0, 360, 2), indexing="ij"), 40)
        got = self.read_at({"nav_lat": ("y x", lat), "nav_lon": ("y x", lon)}, "y x", on_sphere(lat, lon), **self.world)
        self.close(got, on_sphere(**self.world), 8e-4)

    def test_an_unstructured_world(self):
        k = np.arange(8000) + 0.5
        lat, lon = np.arcsin(2 * k / len(k) - 1), k * np.pi * (3 - 5 ** 0.5) % (2 * np.pi)
        grid = {"latCell": ("cell", lat, {"units": "radians"}), "lonCell": ("cell", lon, {"units": "radians"}),
                "mesh": ("", 0, {"face_coordinates": "lonCell latCell"})}
        got = self.read_at(grid, "cell", on_sphere(*np.degrees([lat, lon])), {"mesh": "mesh", "location": "face"},
                           **self.world)
        self.close(got, on_sphere(**self.world), 1.5e-3)

    def test_scattered_and_sheared_planes_are_exact_and_spare_an_island(self):
        x, y = self.random.uniform(0, 10, (2, 3000))
        x, y = x[np.hypot(x - 5, y - 5) > 2], y[np.hypot(x - 5, y - 5) > 2]
        at = {"x": np.r_[self.random.uniform(1, 9, 200), 5, 12], "y": np.r_[self.random.uniform(1, 2.5, 200), 5, 5]}
        got = self.read_at({"x": ("node", x), "y": ("node", y)}, "node", 3 * x - y, {"coordinates": "x y"}, **at)
        self.close(got, np.r_[(3 * at["x"] - at["y"])[:-2], np.nan, np.nan])
        i, j = np.meshgrid(np.arange(-30.0, 30), np.arange(0.0, 6))
        x, y = i + 2.5 * j, j + 0.001 * i ** 2
        got = self.read_at({"e": ("j i", x, {"axis": "X"}), "n": ("j i", y, {"axis": "Y"})}, "j i", 3 * x - y,
                           state={"coordinates": ["e", "n"]}, **at)
        self.close(got[:-2], (3 * at["x"] - at["y"])[:-2])

    def test_masked_corners_drop_out(self):
        grid = {"x": ("x", [0, 1, 2]), "y": ("y", [0, 1]), "wet": ("x", [1, 1, 0])}
        got = self.read_at(grid, "y x", np.array([[1, 2, 50], [4, -999, 50]]), state={"mask": "wet"},
                           x=[0.5, 1.5, 1, 2, 0], y=[0.5, 0.5, 1, 0.5, 1])
        self.close(got, [7 / 3, 2, np.nan, np.nan, 4])

    def test_levels_in_either_sense_and_along_the_terrain(self):
        depth = np.array([5.0, 20, 100])
        at = {"x": 0.5, "y": 0.25, "depth": [0, 5, 12, 100, 101, -1]}
        plane = {"x": ("x", [0, 1]), "y": ("y", [0, 1])}
        for z, attributes in ((depth, DOWN), (-depth[::-1], {"positive": "up"})):
            got = self.read_at({**plane, "z": ("z", z, attributes)}, "y z x", abs(z)[:, None] * np.ones((2, 3, 2)),
                               **at)
            self.close(got, [5, 5, 12, 100, np.nan, np.nan])
        depths = depth[:, None, None] * [[1, 1.5], [1.2, 2]]
        got = self.read_at({**plane, "s": ("s", [0, 0.5, 1], {"positive": "down"}), "h": ("s y x", depths, DOWN)},
                           "s y x", 2 * depths, {"coordinates": "h"}, x=0.5, y=0.25, depth=[12, 90, 190, 201])
        self.close(got, [24, 180, 380, np.nan])

    def test_a_single_level_takes_only_what_is_near_it(self):
        grid = {"x": ("x", [0, 1]), "top": ("", 5, DOWN)}
        got = self.read_at(grid, "x", np.array([1, 3]), {"coordinates": "top"}, x=0.5, depth=[0, 12, 200, ""])
        self.close(got, [2, 2, np.nan, 2])
        self.write_members(grid, u=("x", np.eye(2)))
        self.analyze(self.offline({"file": "list.csv"}), warns="several levels, but 'u' has none")

    def test_masks_and_positions_may_be_in_a_file_of_their_own(self):
        self.write_netcdf("mesh.nc", {"glam": ("t j i", [[[10, 12], [10, 12]]], EAST),
                                      "gdep": ("t k", [[5, 15, 25]], DOWN),
                                      "gphi": ("t j i", [[[0, 0], [2, 2]]], NORTH),
                                      "wet": ("t k j i", [[[[1, 1], [1, 1]], [[1, 0], [0, 0]], [[1, 0], [0, 0]]]])})
        state = {"grid_file": "mesh.nc", "mask": "wet", "coordinates": ["glam", "gphi", "gdep"]}
        got = self.read_at({}, "z y x", np.arange(12.0).reshape(3, 2, 2), state=state, lon=[11, 11], lat=0,
                           depth=[5, 15])
        self.close(got, [0.5, 4])

    def test_staggered_fields_have_their_own_positions(self):
        self.write_members({"x": ("x", [0, 1, 2]), "xu": ("xu", [0.5, 1.5]), "y": ("y", [0, 1])},
                           h=("y x", np.ones((2, 2, 1)) * [0, 1, 2]), u=("xu y", np.ones((2, 1, 2)) * [[5], [15]]))
        got = self.analyze(self.offline(self.write_list(x=[0.75, 0.75, 0.25], y=0.5, field=["h", "U", "u"], value=0,
                                                        std=1)))
        self.close(got["prior_mean"], [0.75, 7.5, np.nan])


if __name__ == "__main__":
    unittest.main()
