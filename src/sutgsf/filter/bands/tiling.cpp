#include "sutgsf/filter/bands/tiling.hpp"

#include "sutgsf/base/key_error.hpp"
#include "sutgsf/filter/local/bisection.hpp"

namespace sutgsf {

Tiling::Tiling(const System& system, const Settings& settings) {
  const Index placed = system.model.own_states;
  std::vector<Index> block_starts;
  if (!settings.localization) {
    const Index count = Blocks::count_for(placed, placed);
    for (Index block = 0; block < count; ++block) block_starts.push_back(Range{0, placed}.part(block, count).first);
    block_starts.push_back(system.states);
    blocks_ = std::make_shared<Blocks>(std::move(block_starts));
    return;
  }
  require(system.states <= UINT32_MAX, "model", system.states, "at most 4294967295 states for a local analysis");
  const Domains domains(system.coordinates, settings);
  const Bisection bisection = bisect(domains, system.coordinates);
  std::vector<std::uint32_t> states;
  states.reserve(system.states);
  for (std::vector<Index>* by_domain : {&starts_, &centres_}) by_domain->reserve(domains.size() + 2);
  for (Index k = 0; k < domains.size(); ++k) {
    if (k == bisection.block_starts[block_starts.size()]) block_starts.push_back(std::ssize(states));
    starts_.push_back(std::ssize(states));
    centres_.push_back(domains.centre(bisection.domains[k]));
    for (const Index state : domains.states({bisection.domains[k], 1}))
      states.push_back(static_cast<std::uint32_t>(state));
  }
  if (placed < system.states) {
    starts_.push_back(placed);
    centres_.push_back(-1);
  }
  for (Index state = placed; state < system.states; ++state) states.push_back(static_cast<std::uint32_t>(state));
  starts_.push_back(system.states);
  block_starts.push_back(system.states);
  blocks_ = std::make_shared<Blocks>(std::move(block_starts), std::move(states));
  for (Index& centre : centres_) centre = centre < 0 ? centre : blocks_->place_of(centre);
}

Domains Tiling::domains_of(const Rows& rows) const {
  if (centres_.empty()) return {};
  const Range places = rows.places();
  const Index first = std::ranges::lower_bound(starts_, places.first) - starts_.begin();
  const Index end = std::ranges::lower_bound(starts_, places.end()) - starts_.begin();
  std::vector<Index> starts(starts_.begin() + first, starts_.begin() + end + 1);
  std::vector<Index> centres(centres_.begin() + first, centres_.begin() + end);
  for (Index& start : starts) start -= places.first;
  for (Index& centre : centres) centre = centre < 0 ? centre : centre - places.first;
  return {std::move(starts), std::move(centres)};
}

}  // namespace sutgsf
