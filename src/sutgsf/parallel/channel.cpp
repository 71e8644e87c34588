#include "sutgsf/parallel/channel.hpp"

#include <array>
#include <bit>
#include <boost/mpi/collectives/all_reduce.hpp>
#include <boost/mpi/collectives/broadcast.hpp>
#include <boost/mpi/exception.hpp>
#include <boost/mpi/operations.hpp>

#include "sutgsf/base/rank_clock.hpp"

namespace sutgsf {

namespace mpi = boost::mpi;

void check_mpi(const char* routine, int result) {
  if (result != MPI_SUCCESS) throw mpi::exception(routine, result);
}

Channel::Channel(mpi::communicator ranks, std::size_t piece_bytes)
    : ranks_(std::move(ranks)), rank_(ranks_.rank()), size_(ranks_.size()), piece_bytes_(piece_bytes) {}

Channel Channel::split(int colour) const {
  Channel part(ranks_.split(colour), piece_bytes_);
  part.received_ = received_;
  return part;
}

/// Calls move(data, count) for the packet's length and then for each piece of it.
template <class Move>
void Channel::in_pieces(Packet& packet, Move move) const {
  std::size_t length = packet.size();
  move(&length, 1);
  char* bytes = packet.resize(length);
  for (std::size_t done = 0; done < length; done += piece_bytes_)
    move(bytes + done, static_cast<int>(std::min(piece_bytes_, length - done)));
  packet.start_reading();
}

void Channel::timed(FunctionRef<> call, std::size_t bytes, std::optional<std::size_t> messages) const {
  const std::optional<Interconnect>& network = RankClock::network();
  if (!network) {
    call();
    return;
  }
  const auto count = static_cast<double>(messages.value_or(std::bit_width(static_cast<unsigned>(size_ - 1))));
  std::array latest{RankClock::now(), network->seconds(count, static_cast<double>(bytes))};
  call();
  check_mpi("MPI_Allreduce", MPI_Allreduce(MPI_IN_PLACE, latest.data(), 2, MPI_DOUBLE, MPI_MAX, ranks_));
  RankClock::set(latest[0] + latest[1]);
}

// Under a modelled clock, the time of sending goes ahead of the packet.
void Channel::send(Packet& packet, int receiver) const {
  const double start = RankClock::network() ? RankClock::now() : 0;
  if (RankClock::network()) ranks_.send(receiver, 0, start);
  in_pieces(packet, [&](auto* data, int count) { ranks_.send(receiver, 0, data, count); });
  if (RankClock::network()) RankClock::set(start);
}

void Channel::receive(Packet& packet, int sender) const {
  const std::optional<Interconnect>& network = RankClock::network();
  const double ready = network ? RankClock::now() : 0;
  double sent = 0;
  if (network) ranks_.recv(sender, 0, sent);
  in_pieces(packet, [&](auto* data, int count) { ranks_.recv(sender, 0, data, count); });
  if (network) RankClock::set(std::max(ready, sent) + network->seconds(2, static_cast<double>(packet.size())));
  *received_ += static_cast<double>(packet.size());
}

void Channel::broadcast(Packet& packet, int sender) const {
  in_pieces(packet, [&](auto* data, int count) {
    timed([&] { mpi::broadcast(ranks_, data, count, sender); }, through_tree(count * sizeof *data));
  });
  if (sender != rank_) *received_ += static_cast<double>(packet.size());
}

// Boost.MPI has no such call for arrays.
void Channel::pass_on(Packet& outgoing, Packet& incoming) const {
  const auto swap_bytes = [&](const void* out, std::size_t out_count, void* in, std::size_t in_count) {
    const int next = out_count > 0 ? (rank_ + 1) % size_ : MPI_PROC_NULL;
    const int previous = in_count > 0 ? (rank_ + size_ - 1) % size_ : MPI_PROC_NULL;
    check_mpi("MPI_Sendrecv",
              MPI_Sendrecv(out, static_cast<int>(out_count), MPI_BYTE, next, 0, in, static_cast<int>(in_count),
                           MPI_BYTE, previous, 0, ranks_, MPI_STATUS_IGNORE));
  };
  const std::size_t out_length = outgoing.size();
  std::size_t in_length = 0;
  timed([&] { swap_bytes(&out_length, sizeof out_length, &in_length, sizeof in_length); }, 0, 1);
  const char* out = outgoing.resize(out_length);
  char* in = incoming.resize(in_length);
  const auto swap_pieces = [&] {
    for (std::size_t sent = 0, received = 0; sent < out_length || received < in_length;) {
      const std::size_t out_count = std::min(piece_bytes_, out_length - sent);
      const std::size_t in_count = std::min(piece_bytes_, in_length - received);
      swap_bytes(out + sent, out_count, in + received, in_count);
      sent += out_count;
      received += in_count;
    }
  };
  timed(swap_pieces, in_length, 1);
  incoming.start_reading();
  *received_ += static_cast<double>(in_length);
}

double Channel::maximum(double value) const {
  timed([&] { value = mpi::all_reduce(ranks_, value, mpi::maximum<double>()); }, 0);
  return value;
}

double Channel::sum(double value) const {
  timed([&] { value = mpi::all_reduce(ranks_, value, std::plus<double>()); }, 0);
  return value;
}

}  // namespace sutgsf
