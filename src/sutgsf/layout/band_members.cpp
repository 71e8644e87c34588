#include "sutgsf/layout/band_members.hpp"

#include "sutgsf/base/pieces.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

void read_members(Rows& rows, const MemberSource& source, View band) {
  Peers& peers = rows.peers();
  Vector reordered(band.cols());
  peers.agree([&] {
    const Range own = Range{0, band.cols()}.part(peers.rank(), peers.size());
    for (Index member = own.first; member < own.end(); ++member) reordered[member] = source.inspect(member) ? 1 : 0;
  });
  peers.largest(reordered);
  peers.agree([&] {
    for (Index member = 0; member < band.cols(); ++member)
      copy(band.columns(member, 1), as_const_column(rows.own_part(source.open(member, reordered[member] > 0))));
  });
}

void write_members(Rows& rows, ConstView band, const std::function<MemberSink(Index)>& open) {
  Peers& peers = rows.peers();
  Vector piece;
  for (Index first = 0; first < band.cols(); first += peers.size()) {
    const Index count = std::min<Index>(peers.size(), band.cols() - first);
    MemberSink sink;
    peers.agree([&] { sink = peers.rank() < count ? open(first + peers.rank()) : nullptr; });
    // A rank sends its rows of a piece for all columns at once, so the pieces must be shorter when there are more
    // columns.
    const auto pass = [&](Range states) {
      piece.resize(states.count);
      rows.collect_columns(states, band.columns(first, count), as_column(piece));
      peers.agree([&] {
        if (sink) sink(states, piece);
      });
    };
    for_each_piece(rows.all(), pass, std::max(piece_length / count, piece_length / 16));
  }
}

}  // namespace sutgsf
