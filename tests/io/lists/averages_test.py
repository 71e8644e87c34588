"""An average lies at the weighted mean of its rows' places, in whatever order they come."""
import itertools
import unittest

import numpy as np
from gridded import DOWN, EAST, NORTH, Gridded, taper, transform


def unit_vectors(lat, lon):
    lat, lon = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


class Averages(Gridded):
    def in_any_order(self, **columns):
        rows = dict(zip(columns, np.broadcast_arrays(*columns.values())))
        for order in itertools.permutations(range(len(rows["value"]))):
            yield {**self.write_list(**{name: column[list(order)] for name, column in rows.items()}), "average": True}

    def test_on_a_ring_with_a_tie_and_across_the_seam(self):
        members = np.random.default_rng(0).normal(size=(6, 12))
        case = {"model": {"type": "lorenz96", "size": 12}, "prior": {"ensemble": members},
                "filter": {"localization": {"half_width": 2}, "inflation": 0}}
        for x, std, centre in (([2.55, 3.45], [1, 1], 3), ([11.6, 0.4], [1, 1], 0),
                               ([11.6, 0.2, 11.9], [1, 2, 2], -0.25)):
            precisions, values = 1 / np.square(std), np.arange(len(x)) + 1.0
            seen = np.array([np.interp(x, np.arange(12), member, period=12) for member in members])
            seen, value = np.average(seen, 1, precisions), np.average(values, weights=precisions)
            distances = (np.arange(12) - centre + 6) % 12 - 6
            wanted = [transform(members[:, i], seen[None], value, precisions.sum() * taper(distances[i] / 2)).mean()
                      for i in range(12)]
            for source in self.in_any_order(time=0, x=x, value=values, std=std):
                self.close(self.solve({**case, "observations": {**source, "layout": "list"}})["mean"][0], wanted, 1e-9)

    def test_on_the_sphere_across_the_date_line_and_between_levels(self):
        depth, lat, lon = np.array([0, 100]), np.array([50, 60]), np.array([170, 180, 190])
        members = np.random.default_rng(1).normal(size=(5, 2, 2, 3))
        self.write_members({"depth": ("depth", depth, DOWN), "lat": ("lat", lat, NORTH), "lon": ("lon", lon, EAST)},
                           t=("depth lat lon", members))
        rows = {"lat": [51, 54], "lon": [177, -176], "depth": [10, 40], "value": [1, 2], "std": [1, 2]}
        shares = np.array([0.8, 0.2])
        seen = sum(share * np.einsum("mzyx,z,y,x->m", members, *weights) for share, weights in zip(
            shares, (([0.9, 0.1], [0.9, 0.1], [0.3, 0.7, 0]), ([0.6, 0.4], [0.6, 0.4], [0, 0.6, 0.4]))))
        centre = shares @ unit_vectors(rows["lat"], rows["lon"])
        distances = np.degrees(np.arccos(unit_vectors(lat[:, None], lon) @ centre / np.linalg.norm(centre)))
        reach = taper(distances / 8) * taper((depth[:, None, None] - shares @ rows["depth"]) / 70)
        wanted = np.zeros_like(members)
        for cell in np.ndindex(reach.shape):
            wanted[(..., *cell)] = transform(members[(..., *cell)], seen[None], 1.2, 1.25 * reach[cell])
        for source in self.in_any_order(**rows):
            self.analyze(self.offline(source, filter={"localization": {"half_width": 8, "vertical_half_width": 70}}))
            self.close(self.analysed("t"), wanted, 1e-9)

    def test_rows_midway_between_two_cells_and_at_several_times_of_a_window(self):
        case = {"model": {"type": "lorenz96", "size": 12}, "prior": {"time": 0, "mean": np.arange(12), "variance": 1},
                "filter": {"window": 0.1, "localization": {"half_width": 2}}}
        means = [self.solve({**case, "observations": {**source, "layout": "list"}})["mean"]
                 for source in self.in_any_order(time=[0.02, 0.05, 0.1], x=[2.5, 2.4, 2.6], value=[1, 2, 4], std=1)]
        self.close(means, 6 * means[:1], 1e-9)


if __name__ == "__main__":
    unittest.main()
