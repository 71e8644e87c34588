#include "sutgsf/base/random.hpp"

#include <cmath>
#include <utility>

namespace sutgsf {
namespace {

constexpr std::uint64_t increment = 0x9e3779b97f4a7c15U;

}  // namespace

Random::Random(std::int64_t seed, Stream stream, std::initializer_list<std::int64_t> counters)
    : state_(static_cast<std::uint64_t>(seed)) {
  state_ = bits() ^ static_cast<std::uint64_t>(stream);
  for (const std::int64_t counter : counters) state_ = bits() ^ static_cast<std::uint64_t>(counter);
  state_ = bits();
}

std::uint64_t Random::bits() {
  std::uint64_t mixed = state_ += increment;
  mixed = (mixed ^ (mixed >> 30U)) * 0xbf58476d1ce4e5b9U;
  mixed = (mixed ^ (mixed >> 27U)) * 0x94d049bb133111ebU;
  return mixed ^ (mixed >> 31U);
}

Random Random::after(std::int64_t draws) const {
  Random later = *this;
  later.state_ += static_cast<std::uint64_t>(draws) * increment;
  return later;
}

double Random::uniform() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }

void Random::skip_normals(std::int64_t count) {
  if (count > 0 && std::exchange(spare_normal_, std::nullopt)) --count;
  while (count >= 2) count -= point_in_square().inside() ? 2 : 0;
  if (count == 1) normal();
}

Random::Point Random::point_in_square() {
  const double x = 2 * uniform() - 1;
  const double y = 2 * uniform() - 1;
  return {x, y, x * x + y * y};
}

// Marsaglia's polar method. std::normal_distribution differs between standard libraries.
double Random::normal() {
  if (const std::optional<double> spare = std::exchange(spare_normal_, std::nullopt)) return *spare;
  Point point = point_in_square();
  while (!point.inside()) point = point_in_square();
  const double factor = std::sqrt(-2 * std::log(point.radius) / point.radius);
  spare_normal_ = point.y * factor;
  return point.x * factor;
}

}  // namespace sutgsf
