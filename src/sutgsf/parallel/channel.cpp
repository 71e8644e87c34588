#include "sutgsf/parallel/channel.hpp"

#include <boost/mpi/collectives/all_reduce.hpp>
#include <boost/mpi/collectives/broadcast.hpp>
#include <boost/mpi/operations.hpp>

namespace sutgsf {

namespace mpi = boost::mpi;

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

void Channel::send(Packet& packet, int receiver) const {
  in_pieces(packet, [&](auto* data, int count) { ranks_.send(receiver, 0, data, count); });
}

void Channel::receive(Packet& packet, int sender) const {
  in_pieces(packet, [&](auto* data, int count) { ranks_.recv(sender, 0, data, count); });
  *received_ += static_cast<double>(packet.size());
}

void Channel::broadcast(Packet& packet, int sender) const {
  in_pieces(packet, [&](auto* data, int count) { mpi::broadcast(ranks_, data, count, sender); });
  if (sender != rank_) *received_ += static_cast<double>(packet.size());
}

double Channel::maximum(double value) const { return mpi::all_reduce(ranks_, value, mpi::maximum<double>()); }

double Channel::sum(double value) const { return mpi::all_reduce(ranks_, value, std::plus<double>()); }

}  // namespace sutgsf
