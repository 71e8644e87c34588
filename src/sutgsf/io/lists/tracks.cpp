#include "sutgsf/io/lists/tracks.hpp"

#include <numbers>

#include "sutgsf/io/lists/targets.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Listing lay_tracks(const Field& field, ConstSpan times, Index tracks, Index points) {
  constexpr double slant = 0.45;  // of the width, as under an orbit that is inclined by 66 degrees
  const std::vector<std::string> roles = roles_of(field.axes);
  Listing listing{.path = "the tracks", .form = "tracks"};
  const auto add = [&](std::size_t axis, double share, std::pair<double, double> span) {
    listing.coordinates[roles[axis]].push_back(std::lerp(span.first, span.second, share));
  };
  std::array<std::pair<double, double>, 2> spans{{{infinity, -infinity}, {infinity, -infinity}}};
  for (std::size_t d = 0; d < spans.size(); ++d) {
    for (const double value : field.axes.horizontal[d].values)
      spans.at(d) = {std::fmin(spans.at(d).first, value), std::fmax(spans.at(d).second, value)};
  }
  for (Index pass = 0; pass < std::ssize(times) * tracks; ++pass) {
    const Index pair = pass / 2;
    for (Index point = 0; point < points; ++point) {
      const double along = (static_cast<double>(point) + 0.5) / static_cast<double>(points);
      const double across = static_cast<double>(pair) * std::numbers::phi + (pass % 2 == 0 ? slant : -slant) * along;
      add(0, along, spans[0]);
      add(1, across - std::floor(across), spans[1]);
      listing.times.push_back(times[pass / tracks]);
      listing.values.push_back(0);
      listing.kinds.add("");
    }
  }
  return listing;
}

}  // namespace sutgsf
