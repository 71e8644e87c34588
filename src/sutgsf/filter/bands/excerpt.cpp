#include "sutgsf/filter/bands/excerpt.hpp"

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/filter/local/reach.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {

ObservationList deal_excerpt(Peers& peers, const ObservationList& list, Range entries, const Vector& times,
                             const Region* region, const System& system, const Settings& settings) {
  if (peers.size() == 1) return {};
  if (peers.is_leader()) region = nullptr;
  ObservationList piece;
  const auto pass_all = [&](FunctionRef<Index, const Network&> visit) {
    const auto pass = [&](Range part) {
      if (peers.is_leader()) piece = list.part({entries.first + part.first, part.count});
      peers.share(0, piece);
      if (!peers.is_leader())
        visit(part.first, *piece.to_set({0, piece.size()}, -infinity, system.coordinates.dimensions).network);
    };
    for_each_piece(entries.count, pass, piece_length / 32);
  };

  const bool local = region != nullptr && settings.localization;
  Vector positions = local ? region->positions() : Vector();
  if (!times.empty() && settings.localization) {
    pass_all([&](Index /*first*/, const Network& network) {
      if (local) region->add_positions_in_window(network, positions);
    });
  }
  Reach reach(system.coordinates, settings, std::move(positions));
  ObservationList excerpt{.excerpt = {.times = times}};
  pass_all([&](Index first, const Network& network) {
    // Outliers judge each other, and angles choose their turns together.
    const bool all = region != nullptr && (piece.independent || !system.model.angles.empty());
    for (Index j = 0; j < piece.size(); ++j) {
      // The first is the earliest, and so tells every rank whether this is a window.
      const bool needed =
          all || first + j == 0 ||
          (region != nullptr && (own_block_of(network, j, region->rows()) >= 0 || reach.includes(network, j)));
      if (!needed) continue;
      excerpt.append(piece.entries[j], piece.weights.stencil(j));
      excerpt.excerpt.places.push_back(first + j);
    }
  });
  std::tie(excerpt.errors, excerpt.independent, excerpt.tails) = std::tie(piece.errors, piece.independent, piece.tails);
  return excerpt;
}

}  // namespace sutgsf
