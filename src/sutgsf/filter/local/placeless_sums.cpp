#include "sutgsf/filter/local/placeless_sums.hpp"

#include <cmath>

namespace sutgsf {

void PlacelessSums::prepare(const Domains& domains, const Neighbourhoods& neighbourhoods, const Network& network) {
  counted_.assign(context_.rows.own_blocks().count, {});
  for (Index j = 0; j < network.size; ++j) {
    if (network.block_of(j) >= 0 && !std::isnan(half_width_of(network, j, context_.settings)))
      counted_[network.block_of(j)].push_back({j, 0});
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

void PlacelessSums::add_up(const LocalLikelihood& likelihood, ConstView shifts) {
  if (shifts.rows() > 0) context_.rows.pick(std::array{context_.whole.model.own_states}, shifts, shift_);
  sums_.resize(likelihood.seen.cols(), LocalDomain::sum_columns(likelihood.seen.cols()));
  auto counted = counted_.begin();
  context_.rows.sum(sums_, [&](Range /*rows*/, View part) {
    domain_.gather(likelihood, {0, *counted++}, shifts.rows() > 0 ? shift_.row(0) : Span());
    domain_.write_sums(part);
  });
}

}  // namespace sutgsf
