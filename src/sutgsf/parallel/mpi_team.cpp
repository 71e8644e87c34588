#include "sutgsf/parallel/mpi_team.hpp"

#include <boost/mpi/collectives/all_reduce.hpp>
#include <boost/mpi/collectives/broadcast.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/operations.hpp>

#include "sutgsf/parallel/communicator.hpp"
#include "sutgsf/parallel/ownership.hpp"

namespace sutgsf {

namespace mpi = boost::mpi;

MpiTeam::MpiTeam(MPI_Comm communicator, std::size_t piece_bytes)
    : ranks_(communicator, mpi::comm_duplicate), rank_(ranks_.rank()), size_(ranks_.size()), piece_bytes_(piece_bytes) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(ranks_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  ranks_on_node_ = mpi::communicator(node, mpi::comm_take_ownership).size();
}

Team::Range MpiTeam::owned(Index components) const { return owned_by(components, rank_, size_); }

template <class Move>
void MpiTeam::in_pieces(Packet& packet, bool sending, Move move) {
  Packet::Bytes& bytes = packet.bytes();
  std::size_t length = bytes.size();
  move(&length, 1);
  bytes.resize(length);
  for (std::size_t done = 0; done < length; done += piece_bytes_) {
    move(&bytes[done], static_cast<int>(std::min(piece_bytes_, length - done)));
  }
  if (sending) bytes_sent_ += static_cast<double>(length);
}

// One component at a time, in order, so that the root needs one buffer however many ranks there are.
void MpiTeam::gather(Pool<Outcome>& outcomes) {
  Packet& packet = outcome_packet_;
  if (!is_root()) {
    for (const Index component : owned(outcomes.size())) {
      packet.start_writing();
      packet(outcomes[component]);
      in_pieces(packet, true, [&](auto* data, int count) { ranks_.send(0, 0, data, count); });
    }
    return;
  }
  for (int sender = 1; sender < size_; ++sender) {
    for (const Index component : owned_by(outcomes.size(), sender, size_)) {
      in_pieces(packet, false, [&](auto* data, int count) { ranks_.recv(sender, 0, data, count); });
      packet.start_reading();
      packet(outcomes[component]);
    }
  }
}

void MpiTeam::broadcast(Packet& packet, int sender) {
  if (size_ == 1) return;
  in_pieces(packet, sender == rank_, [&](auto* data, int count) { mpi::broadcast(ranks_, data, count, sender); });
}

int MpiTeam::minimum(int value) { return mpi::all_reduce(ranks_, value, mpi::minimum<int>()); }

std::shared_ptr<Team> team_of(MPI_Comm communicator) {
  if (!mpi::environment::initialized()) throw InputError("team_of: call MPI_Init first");
  if (communicator == MPI_COMM_NULL) throw InputError("team_of: the communicator is MPI_COMM_NULL");
  return std::make_shared<MpiTeam>(communicator);
}

}  // namespace sutgsf
