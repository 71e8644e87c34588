#include "sutgsf/study/run/inflation_watch.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sutgsf/base/text.hpp"

namespace sutgsf {

void InflationWatch::add(ConstSpan std) {
  if (case_.settings.adaptive_inflation || case_.settings.automatic_inflation || case_.settings.inflation <= 0) return;
  growths_.resize(std.size());
  for (std::size_t i = 0; i < std.size(); ++i) {
    Growth& growth = growths_[i];
    // A spread that only settles on a higher level grows by less and less.
    const bool grows = growth.last > 0 && std[i] > growth.last * (1 + 0.1 * case_.settings.inflation);
    growth = grows ? Growth{std[i], static_cast<float>(growth.factor * std[i] / growth.last), growth.analyses + 1}
                   : Growth{std[i]};
  }
  ++analyses_;
}

std::optional<std::string> InflationWatch::warning() const {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> names;
  std::size_t count = 0;
  double most = 0;
  for (std::size_t i = 0; i < growths_.size(); ++i) {
    const Growth& growth = growths_[i];
    const double inflated = std::pow(1 + case_.settings.inflation, growth.analyses);
    if (growth.analyses < std::max<Index>(analyses_ / 2, 3) || inflated < 1.5 || growth.factor < 2) continue;
    if (++count <= most_named) names.push_back(quote(case_.state_names[i]));
    most = std::max<double>(most, growth.factor);
  }
  if (count == 0) return std::nullopt;
  return fmt::format(
      "filter.inflation compounds in {}{}, which no observation holds down: the spread has grown up to {:.3g} times. "
      "Set it to \"adaptive\", or to 0",
      fmt::join(names, ", "), count > most_named ? fmt::format(" and {} more", count - most_named) : "", most);
}

}  // namespace sutgsf
