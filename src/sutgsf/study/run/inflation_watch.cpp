#include "sutgsf/study/run/inflation_watch.hpp"

#include <fmt/ranges.h>

#include <cmath>

#include "sutgsf/base/text.hpp"

namespace sutgsf {

void InflationWatch::add(const Pieces& std) {
  if (case_.settings.adaptive_inflation || case_.settings.automatic_inflation || case_.settings.inflation <= 0) return;
  constexpr Index most_watched = 32768;
  const System& system = case_.system;
  const Index step = (system.model.own_states / most_watched) | 1;
  for (Index i = 0; analyses_ == 0 && i < system.states;
       i = i < system.model.own_states ? std::min(i + step, system.model.own_states) : i + 1)
    growths_.push_back({i});
  auto growth = growths_.begin();
  for_each_piece(system.states, [&](Range piece) {
    for (const ConstSpan values = std(piece); growth != growths_.end() && growth->state < piece.end(); ++growth) {
      const double now = values[growth->state - piece.first];
      // A spread that only settles on a higher level grows by less and less.
      const bool grows = growth->last > 0 && now > growth->last * (1 + 0.1 * case_.settings.inflation);
      *growth = grows ? Growth{growth->state, now, static_cast<float>(growth->factor * now / growth->last),
                               growth->analyses + 1}
                      : Growth{growth->state, now};
    }
  });
  ++analyses_;
}

std::optional<std::string> InflationWatch::warning() const {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> names;
  std::size_t count = 0;
  double most = 0;
  for (const Growth& growth : growths_) {
    const double inflated = std::pow(1 + case_.settings.inflation, growth.analyses);
    if (growth.analyses < std::max<Index>(analyses_ / 2, 3) || inflated < 1.5 || growth.factor < 2) continue;
    if (++count <= most_named) names.push_back(quote(case_.state_names[growth.state]));
    most = std::max<double>(most, growth.factor);
  }
  if (count == 0) return std::nullopt;
  return fmt::format(
      "filter.inflation compounds in {}{}, which no observation holds down: the spread has grown up to {:.3g} times. "
      "Set it to \"adaptive\", or to 0",
      fmt::join(names, ", "),
      count > most_named ? fmt::format(" and {}{} more", std::ssize(growths_) < case_.system.states ? "at least " : "",
                                       count - most_named)
                         : "",
      most);
}

}  // namespace sutgsf
