#pragma once

#include <boost/mpi/communicator.hpp>
#include <memory>
#include <optional>

#include "sutgsf/base/function_ref.hpp"
#include "sutgsf/base/packet.hpp"

namespace sutgsf {

/// Throws as Boost.MPI's own calls do: it makes MPI return its errors, so a plain call would go on without its data.
void check_mpi(const char* routine, int result);

/// Packets over a communicator. MPI counts in 32 bits, so a long one goes in pieces.
class Channel {
 public:
  static constexpr std::size_t default_piece_bytes = std::size_t{1} << 30U;

  Channel(boost::mpi::communicator ranks, std::size_t piece_bytes);

  int rank() const { return rank_; }
  int size() const { return size_; }
  const boost::mpi::communicator& communicator() const { return ranks_; }
  /// Collective: a channel among the ranks of the same colour.
  Channel split(int colour) const;

  void send(Packet& packet, int receiver) const;
  /// These three leave the packet ready to be read.
  void receive(Packet& packet, int sender) const;
  void broadcast(Packet& packet, int sender) const;
  /// Collective, around the ring of ranks: sends to the next one while it receives from the one before.
  void pass_on(Packet& outgoing, Packet& incoming) const;
  double maximum(double value) const;
  double sum(double value) const;
  /// In packets, on this channel and those split from it.
  double bytes_received() const { return *received_; }
  void count_received(std::size_t bytes) const { *received_ += static_cast<double>(bytes); }
  std::size_t piece_bytes() const { return piece_bytes_; }

  /// Around a call in which all ranks wait for each other. A modelled clock goes on from the last one's arrival, and
  /// adds the time of the slowest one's messages, or of a tree of them without a count.
  void timed(FunctionRef<> call, std::size_t bytes, std::optional<std::size_t> messages = {}) const;
  /// A tree passes each byte on twice at most, since long messages are pipelined.
  std::size_t through_tree(std::size_t bytes) const { return size_ > 2 ? 2 * bytes : bytes; }

 private:
  template <class Move>
  void in_pieces(Packet& packet, Move move) const;

  boost::mpi::communicator ranks_;
  int rank_;
  int size_;
  std::size_t piece_bytes_;
  std::shared_ptr<double> received_ = std::make_shared<double>(0);
};

}  // namespace sutgsf
