#include <bit>
#include <boost/mpi/collectives/all_gather.hpp>
#include <boost/mpi/collectives/broadcast.hpp>
#include <numeric>

#include "sutgsf/parallel/mpi_team.hpp"

namespace sutgsf {
namespace {

namespace mpi = boost::mpi;

class MpiTransport final : public Transport {
 public:
  MpiTransport(mpi::communicator ranks, std::size_t piece_bytes, std::shared_ptr<double> received)
      : ranks_(std::move(ranks)), piece_bytes_(piece_bytes), received_(std::move(received)) {}

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  std::unique_ptr<Transport> split(int colour) override {
    return std::make_unique<MpiTransport>(ranks_.split(colour), piece_bytes_, received_);
  }
  double bytes_received() const override { return *received_; }
  std::optional<int> communicator() const override {
    MPI_Comm_set_errhandler(ranks_, MPI_ERRORS_ARE_FATAL);  // models seldom look at what a call returns
    return MPI_Comm_c2f(ranks_);
  }

  void largest(Span values) override {
    in_pieces(std::ssize(values), sizeof(double), [&](Index first, int count) {
      const auto reduce = [&] {
        check_mpi("MPI_Allreduce", MPI_Allreduce(MPI_IN_PLACE, &values[first], count, MPI_DOUBLE, MPI_MAX, ranks_));
      };
      timed(reduce, through_tree(count * sizeof(double)));
    });
  }

  void broadcast(std::span<char> bytes, int sender) override {
    in_pieces(std::ssize(bytes), 1, [&](Index first, int count) {
      timed([&] { mpi::broadcast(ranks_, &bytes[first], count, sender); }, through_tree(count));
    });
    if (sender != rank()) count_received(bytes.size());
  }

  void gather(Packet& own, Packet& all, bool on_all) override {
    timed([&] { mpi::all_gather(ranks_, own.size(), lengths_); }, size() * sizeof(std::size_t));
    const std::size_t total = std::accumulate(lengths_.begin(), lengths_.end(), std::size_t{0});
    const bool receives = on_all || rank() == 0;
    const char* from = own.resize(own.size());
    char* to = all.resize(receives ? total : 0);
    if (receives) count_received(total - own.size());
    timed([&] { total > piece_bytes_ ? gather_one_by_one(from, to, on_all) : gather_at_once(from, to, on_all); },
          receives ? total - own.size() : 0);
  }

  void exchange(Sends sends, Receives receives) override {
    const auto bytes_of = [&](const auto& messages) {
      std::size_t bytes = 0;
      for (const auto& [peer, block] : messages) bytes += peer != rank() ? block.rows() * block.row(0).size_bytes() : 0;
      return bytes;
    };
    count_received(bytes_of(receives));
    timed([&] { move_blocks(sends, receives); }, std::max(bytes_of(sends), bytes_of(receives)), 1);
  }

 private:
  void gather_at_once(const char* from, char* to, bool on_all) {
    counts_.assign(lengths_.begin(), lengths_.end());
    offsets_.resize(size());
    std::exclusive_scan(counts_.begin(), counts_.end(), offsets_.begin(), 0);
    const int count = counts_[rank()];
    check_mpi("MPI_Gatherv",
              on_all ? MPI_Allgatherv(from, count, MPI_BYTE, to, counts_.data(), offsets_.data(), MPI_BYTE, ranks_)
                     : MPI_Gatherv(from, count, MPI_BYTE, to, counts_.data(), offsets_.data(), MPI_BYTE, 0, ranks_));
  }

  // Blocks go from where they lie, as strided types, so that no rank needs a packed copy of its band.
  void move_blocks(Sends sends, Receives receives) {
    for (const Message<View>& message : receives) {
      post(message.peer, message.block, [&](double* data, MPI_Datatype type, MPI_Request& request) {
        return MPI_Irecv(data, 1, type, message.peer, 0, ranks_, &request);
      });
    }
    // Each rank starts with the one after it, so that they do not all wait for the same receiver.
    for (const bool later : {true, false}) {
      for (const Message<ConstView>& message : sends) {
        if ((message.peer > rank()) != later) continue;
        post(message.peer, message.block, [&](const double* data, MPI_Datatype type, MPI_Request& request) {
          return MPI_Isend(data, 1, type, message.peer, 0, ranks_, &request);
        });
      }
    }
    wait();
  }

  void count_received(std::size_t bytes) { *received_ += static_cast<double>(bytes); }
  /// A tree passes each byte on twice at most, since long messages are pipelined.
  std::size_t through_tree(std::size_t bytes) const { return size_ > 2 ? 2 * bytes : bytes; }

  /// Makes a call in which all ranks wait for each other. A modelled clock goes on from the last rank's arrival, and
  /// adds the time of the slowest rank's messages. Without their number, they are those of a binary tree.
  void timed(FunctionRef<> call, std::size_t bytes, std::optional<std::size_t> messages = {}) const {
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

  /// MPI counts in 32 bits.
  void in_pieces(Index items, std::size_t item_bytes, const auto& move) const {
    const auto step = static_cast<Index>(std::max<std::size_t>(piece_bytes_ / item_bytes, 1));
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
    for (int sender = 0; sender < size(); ++sender) {
      const bool receives = on_all || rank() == 0;
      if (receives && sender == rank()) std::copy_n(from, lengths_[sender], to);
      in_pieces(static_cast<Index>(lengths_[sender]), 1, [&](Index first, int count) {
        if (on_all) {
          mpi::broadcast(ranks_, to + first, count, sender);
        } else if (sender > 0 && rank() == sender) {
          ranks_.send(0, 0, from + first, count);
        } else if (sender > 0 && rank() == 0) {
          ranks_.recv(sender, 0, to + first, count);
        }
      });
      if (receives) to += lengths_[sender];
    }
  }

  mpi::communicator ranks_;
  int rank_ = ranks_.rank();
  int size_ = ranks_.size();
  std::size_t piece_bytes_;
  std::shared_ptr<double> received_;
  std::vector<std::size_t> lengths_;
  std::vector<int> counts_, offsets_;
  std::vector<MPI_Request> requests_;
};

}  // namespace

std::unique_ptr<Transport> make_mpi_transport(MPI_Comm communicator, std::size_t piece_bytes) {
  return std::make_unique<MpiTransport>(mpi::communicator(communicator, mpi::comm_duplicate), piece_bytes,
                                        std::make_shared<double>(0));
}

}  // namespace sutgsf
