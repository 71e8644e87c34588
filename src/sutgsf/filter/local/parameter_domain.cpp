#include "sutgsf/filter/local/parameter_domain.hpp"

#include <cmath>

namespace sutgsf {

void ParameterDomain::prepare(const Domains& domains, const Neighbourhoods& neighbourhoods, const Sites& sites) {
  counted_.assign(context_.rows.own_blocks().count, {});
  for (Index j = 0; j < sites.size; ++j) {
    if (sites.block_of(j) >= 0 && !std::isnan(half_width_of(sites, j, context_.settings)))
      counted_[sites.block_of(j)].push_back({j, 0});
  }
  std::array<double, 3> sums{};
  Neighbourhoods::Search search;
  Index domain = 0;
  auto counted = counted_.begin();
  context_.rows.sum(as_column(sums), [&](Range rows, View part) {
    for (; domain < domains.size() && domains.start(domain) < rows.end() && neighbourhoods.has_place(domain);
         ++domain) {
      for (const Neighbourhoods::Neighbour& neighbour : neighbourhoods.around(domain, search).neighbours)
        part(0, 0) += neighbour.weight;
      part(1, 0) += 1;
    }
    part(2, 0) = static_cast<double>((counted++)->size());
  });
  const auto [weights, placed_domains, observations] = sums;
  for (std::vector<Neighbourhoods::Neighbour>& block : counted_) {
    for (Neighbourhoods::Neighbour& neighbour : block) neighbour.weight = weights / (placed_domains * observations);
  }
}

void ParameterDomain::gather(const LocalDepartures& departures, ConstView shifts) {
  if (shifts.rows() > 0) context_.rows.pick(std::array{context_.whole.model.own_states}, shifts, shift_);
  domain_.gather_from_bands(departures, counted_, shifts.rows() > 0 ? shift_.row(0) : Span(), context_.rows);
}

}  // namespace sutgsf
