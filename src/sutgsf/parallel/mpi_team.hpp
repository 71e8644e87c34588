#pragma once

#include <boost/mpi/communicator.hpp>

#include "sutgsf/filter/team.hpp"

namespace sutgsf {

class MpiTeam final : public Team {
 public:
  /// MPI counts in 32 bits, so longer messages go in pieces.
  static constexpr std::size_t default_piece_bytes = std::size_t{1} << 30U;

  explicit MpiTeam(MPI_Comm communicator, std::size_t piece_bytes = default_piece_bytes);

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  int ranks_on_node() const override { return ranks_on_node_; }
  double bytes_sent() const override { return bytes_sent_; }
  Range owned(Index components) const override;
  void gather(Pool<Outcome>& outcomes) override;

 protected:
  void broadcast(Packet& packet, int sender) override;
  int minimum(int value) override;

 private:
  /// Calls move(data, count) for the packet's length and then for each piece of it.
  template <class Move>
  void in_pieces(Packet& packet, bool sending, Move move);

  boost::mpi::communicator ranks_;
  int rank_;
  int size_;
  int ranks_on_node_ = 1;
  std::size_t piece_bytes_;
  double bytes_sent_ = 0;
  Packet outcome_packet_;
};

}  // namespace sutgsf
