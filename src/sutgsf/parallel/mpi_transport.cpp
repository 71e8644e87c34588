#include "sutgsf/parallel/mpi_transport.hpp"

#include <boost/mpi/collectives/all_gather.hpp>
#include <boost/mpi/collectives/broadcast.hpp>
#include <numeric>

namespace sutgsf {
namespace {

namespace mpi = boost::mpi;

class MpiTransport final : public Transport {
 public:
  explicit MpiTransport(Channel channel) : channel_(std::move(channel)) {}

  int rank() const override { return channel_.rank(); }
  int size() const override { return channel_.size(); }
  std::unique_ptr<Transport> split(int colour) override { return make_mpi_transport(channel_.split(colour)); }
  std::optional<int> communicator() const override {
    MPI_Comm_set_errhandler(ranks(), MPI_ERRORS_ARE_FATAL);  // models seldom look at what a call returns
    return MPI_Comm_c2f(ranks());
  }

  void largest(Span values) override {
    in_pieces(std::ssize(values), sizeof(double), [&](Index first, int count) {
      const auto reduce = [&] {
        check_mpi("MPI_Allreduce", MPI_Allreduce(MPI_IN_PLACE, &values[first], count, MPI_DOUBLE, MPI_MAX, ranks()));
      };
      channel_.timed(reduce, channel_.through_tree(count * sizeof(double)));
    });
  }

  void broadcast(std::span<char> bytes, int sender) override {
    in_pieces(std::ssize(bytes), 1, [&](Index first, int count) {
      channel_.timed([&] { mpi::broadcast(channel_.communicator(), &bytes[first], count, sender); },
                     channel_.through_tree(count));
    });
    if (sender != rank()) channel_.count_received(bytes.size());
  }

  void gather(Packet& own, Packet& all, bool on_all) override {
    channel_.timed([&] { mpi::all_gather(channel_.communicator(), own.size(), lengths_); },
                   size() * sizeof(std::size_t));
    const std::size_t total = std::accumulate(lengths_.begin(), lengths_.end(), std::size_t{0});
    const bool receives = on_all || rank() == 0;
    const char* from = own.resize(own.size());
    char* to = all.resize(receives ? total : 0);
    if (receives) channel_.count_received(total - own.size());
    channel_.timed(
        [&] {
          total > channel_.piece_bytes() ? gather_one_by_one(from, to, on_all) : gather_at_once(from, to, on_all);
        },
        receives ? total - own.size() : 0);
  }

  void exchange(Sends sends, Receives receives) override {
    const auto bytes_of = [&](const auto& messages) {
      std::size_t bytes = 0;
      for (const auto& [peer, block] : messages) bytes += peer != rank() ? block.rows() * block.row(0).size_bytes() : 0;
      return bytes;
    };
    channel_.count_received(bytes_of(receives));
    channel_.timed([&] { move_blocks(sends, receives); }, std::max(bytes_of(sends), bytes_of(receives)), 1);
  }

 private:
  void gather_at_once(const char* from, char* to, bool on_all) {
    counts_.assign(lengths_.begin(), lengths_.end());
    offsets_.resize(size());
    std::exclusive_scan(counts_.begin(), counts_.end(), offsets_.begin(), 0);
    const int count = counts_[rank()];
    check_mpi("MPI_Gatherv",
              on_all ? MPI_Allgatherv(from, count, MPI_BYTE, to, counts_.data(), offsets_.data(), MPI_BYTE, ranks())
                     : MPI_Gatherv(from, count, MPI_BYTE, to, counts_.data(), offsets_.data(), MPI_BYTE, 0, ranks()));
  }

  // Blocks go from where they lie, as strided types, so that no rank needs a packed copy of its band.
  void move_blocks(Sends sends, Receives receives) {
    for (const Message<View>& message : receives) {
      post(message.peer, message.block, [&](double* data, MPI_Datatype type, MPI_Request& request) {
        return MPI_Irecv(data, 1, type, message.peer, 0, ranks(), &request);
      });
    }
    // Each rank starts with the one after it, so that they do not all wait for the same receiver.
    for (const bool later : {true, false}) {
      for (const Message<ConstView>& message : sends) {
        if ((message.peer > rank()) != later) continue;
        post(message.peer, message.block, [&](const double* data, MPI_Datatype type, MPI_Request& request) {
          return MPI_Isend(data, 1, type, message.peer, 0, ranks(), &request);
        });
      }
    }
    wait();
  }

  MPI_Comm ranks() const { return channel_.communicator(); }

  /// MPI counts in 32 bits.
  void in_pieces(Index items, std::size_t item_bytes, const auto& move) const {
    const auto step = static_cast<Index>(std::max<std::size_t>(channel_.piece_bytes() / item_bytes, 1));
    for (Index first = 0; first < items; first += step) move(first, static_cast<int>(std::min(step, items - first)));
  }

  void post(int peer, auto block, const auto& start) {
    if (peer == rank()) return;
    in_pieces(block.rows(), block.row(0).size_bytes(), [&](Index first, int count) {
      MPI_Datatype type = MPI_DATATYPE_NULL;
      check_mpi("MPI_Type_vector", MPI_Type_vector(count, static_cast<int>(block.cols()),
                                                   static_cast<int>(block.stride()), MPI_DOUBLE, &type));
      check_mpi("MPI_Type_commit", MPI_Type_commit(&type));
      const int result = start(block.row(first).data(), type, requests_.emplace_back());
      MPI_Type_free(&type);  // MPI keeps it for as long as the message needs it
      check_mpi("MPI_Isend or MPI_Irecv", result);
    });
  }

  void wait() {
    const int result = MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
    check_mpi("MPI_Waitall", result);
  }

  void gather_one_by_one(const char* from, char* to, bool on_all) {
    const mpi::communicator& all = channel_.communicator();
    for (int sender = 0; sender < size(); ++sender) {
      const bool receives = on_all || rank() == 0;
      if (receives && sender == rank()) std::copy_n(from, lengths_[sender], to);
      in_pieces(static_cast<Index>(lengths_[sender]), 1, [&](Index first, int count) {
        if (on_all) {
          mpi::broadcast(all, to + first, count, sender);
        } else if (sender > 0 && rank() == sender) {
          all.send(0, 0, from + first, count);
        } else if (sender > 0 && rank() == 0) {
          all.recv(sender, 0, to + first, count);
        }
      });
      if (receives) to += lengths_[sender];
    }
  }

  Channel channel_;
  std::vector<std::size_t> lengths_;
  std::vector<int> counts_, offsets_;
  std::vector<MPI_Request> requests_;
};

}  // namespace

std::unique_ptr<Transport> make_mpi_transport(Channel channel) {
  return std::make_unique<MpiTransport>(std::move(channel));
}

}  // namespace sutgsf
