#include "sutgsf/filter/bands/excerpt.hpp"

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/filter/bands/reach.hpp"

namespace sutgsf {

ObservationSet scatter_list(Peers& peers, const ObservationList& list, Range entries, const Exchange::MakeSet& to_set,
                            const Band* band) {
  ObservationSet set = peers.is_leader() ? to_set(list, entries) : ObservationSet();
  if (peers.size() == 1) return set;
  Index values = set.size();
  ObservationList excerpt;
  if (peers.is_leader()) std::ranges::unique_copy(set.network->times, std::back_inserter(excerpt.excerpt.times));
  peers.share(0, entries, values, excerpt.excerpt.times);

  // The list is broadcast a piece at a time, so that no other rank holds it whole.
  std::optional<Reach> reach;
  if (band != nullptr && !peers.is_leader()) reach.emplace(band->context());
  ObservationList piece;
  const auto pass = [&](Range part) {
    if (peers.is_leader()) piece = list.part({entries.first + part.first, part.count});
    peers.share(0, piece);
    const ObservationSet candidates = reach ? to_set(piece, {0, piece.size()}) : ObservationSet();
    // Outliers judge each other, and angles choose their turns together, so a band needs all of those.
    const bool all = reach && (piece.independent || !band->context().whole.model.angles.empty());
    for (Index j = 0; j < piece.size(); ++j) {
      const bool first = part.first + j == 0;
      if (!all && !(reach ? reach->is_needed(*candidates.network, j, first) : first)) continue;
      excerpt.append(piece.entries[j], piece.weights.stencil(j));
      excerpt.excerpt.places.push_back(part.first + j);
    }
  };
  for_each_piece(entries.count, pass, piece_length / 32);
  if (peers.is_leader()) return set;
  std::tie(excerpt.errors, excerpt.independent, excerpt.tails) = std::tie(piece.errors, piece.independent, piece.tails);
  set = to_set(excerpt, {0, excerpt.size()});
  set.elsewhere = values - set.size();
  return set;
}

}  // namespace sutgsf
