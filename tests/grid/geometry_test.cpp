#include "sutgsf/grid/geometry.hpp"

#include "support/problems.hpp"

namespace sutgsf::test {
namespace {

TEST(Geometry, MeasuresAcrossPeriodsAndPoles) {
  const Space grid = grid_coordinates(std::vector<Index>{3, 10}, Vector{2, 1}, Vector{0, 10});
  EXPECT_DOUBLE_EQ(distance(grid, grid.states.held().data(), &grid.states.held()[54]),
                   5);  // cell (2, 7) is (4, -3) away
  const Space sphere{.dimensions = 2, .spherical = true};
  EXPECT_NEAR(distance(sphere, Vector{80, 10}.data(), Vector{85, -170}.data()), 15, 1e-12);
  EXPECT_NEAR(distance(sphere, Vector{0, 359}.data(), Vector{0, 2}.data()), 3, 1e-12);
}

}  // namespace
}  // namespace sutgsf::test
