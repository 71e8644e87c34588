#include "sutgsf/filter/local/domains.hpp"

#include <numeric>

#include "sutgsf/filter/local/centres.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

Domains::Domains(const Space& coordinates, const Options& options)
    : Domains(coordinates, options, centres_of(coordinates, options).held()) {}

Domains::Domains(const Space& coordinates, const Options& options, std::span<const Index> centres) {
  const auto key = [&](Index state) {
    const double level = options.vertical_localization ? coordinates.levels[state] : 0;
    return std::pair(centres[state], std::isnan(level) ? -infinity : level);
  };
  order_.resize(centres.size());
  std::iota(order_.begin(), order_.end(), 0);
  if (!std::ranges::is_sorted(order_, {}, key)) std::ranges::stable_sort(order_, {}, key);
  for (Index k = 1; k <= std::ssize(order_); ++k) {
    if (k < std::ssize(order_) && key(order_[k]) == key(order_[k - 1])) continue;
    starts_.push_back(k);
    centres_.push_back(centres[order_[k - 1]]);
  }
}

Domains::Domains(std::vector<Index> starts, std::vector<Index> centres)
    : order_(starts.back()), centres_(std::move(centres)), starts_(std::move(starts)) {
  std::iota(order_.begin(), order_.end(), 0);
}

void Domains::add_placeless(Index count) {
  if (count == 0) return;
  for (Index k = 0; k < count; ++k) order_.push_back(std::ssize(order_));
  starts_.push_back(std::ssize(order_));
  centres_.push_back(-1);
}

}  // namespace sutgsf
