#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>

namespace sutgsf {

/// Separates the uses of one seed, so that adding draws to one never shifts another.
enum class Stream : std::uint8_t { prior_root, noise_root, rotation, tie_break, truth, errors, ensemble };

/// Random numbers keyed by seed, use and counters such as cycle and component, never by rank.
/// The generator is Steele, Lea and Flood's SplitMix64, which costs nothing to seed.
class Random {
 public:
  Random(std::int64_t seed, Stream stream, std::initializer_list<std::int64_t> counters = {});

  std::uint64_t bits();
  /// Returns a uniform draw from [0, 1).
  double uniform();
  double normal();
  /// Advances the generator as `count` calls of `normal` would, in a fifth of the time.
  void skip_normals(std::int64_t count);
  /// Returns the generator as it would be after `draws` more calls of `bits` or `uniform`. A row can thus get its draws
  /// without generating those of the rows before it.
  Random after(std::int64_t draws) const;

 private:
  struct Point {
    /// `radius` is the squared distance from the origin.
    double x, y, radius;
    bool inside() const { return radius > 0 && radius < 1; }
  };

  Point point_in_square();

  std::uint64_t state_;
  std::optional<double> spare_normal_;
};

}  // namespace sutgsf
