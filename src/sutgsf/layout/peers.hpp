#pragma once

#include <memory>
#include <optional>

#include "sutgsf/base/failure.hpp"
#include "sutgsf/base/phases.hpp"
#include "sutgsf/base/threads.hpp"

namespace sutgsf {

/// How numbers get from one rank to another. This class is one rank alone; parallel/ has the one on MPI.
class Transport {
 public:
  /// A block to send, or the place where one is to arrive. The messages between two ranks are paired in their order.
  template <class Block>
  struct Message {
    int peer;
    Block block;
  };
  using Sends = std::span<const Message<ConstView>>;
  using Receives = std::span<const Message<View>>;

  virtual ~Transport() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }
  /// A transport among the ranks that give the same colour, in their order.
  virtual std::unique_ptr<Transport> split(int /*colour*/) { return std::make_unique<Transport>(); }
  /// Fortran's handle of the communicator, to hand over to a model or a library. Nothing where MPI does not run.
  virtual std::optional<int> communicator() const { return std::nullopt; }
  /// The bytes that have arrived so far on this transport and on those that were split from the same one.
  virtual double bytes_received() const { return 0; }

  /// Replaces each value by its maximum over the ranks.
  virtual void largest(Span /*values*/) {}
  virtual void broadcast(std::span<char> /*bytes*/, int /*sender*/) {}
  /// Puts every rank's bytes one after another into `all`: on all ranks, or on rank 0 alone.
  virtual void gather(Packet& /*own*/, Packet& /*all*/, bool /*on_all*/) {}
  /// Sends and receives all these messages, but for those from this rank to itself.
  virtual void exchange(Sends /*sends*/, Receives /*receives*/) {}
};

/// Fortran's handle of a communicator of this process alone. It starts MPI where that is needed, and parallel/ defines
/// it.
int communicator_of_this_process();

/// Ranks that all make the same calls in the same order. Each call starts with a reduction that checks this. So a rank
/// that fails alone, wherever that happens, tells the others in their next call, and all of them throw its error.
class Peers {
 public:
  Peers() = default;
  /// The time of messages goes to the clock, if there is one. It must outlive these peers.
  explicit Peers(std::unique_ptr<Transport> transport, PhaseClock* clock = nullptr)
      : transport_(std::move(transport)), clock_(clock) {}

  int rank() const { return transport_->rank(); }
  int size() const { return transport_->size(); }
  bool is_leader() const { return rank() == 0; }
  std::optional<int> communicator() const { return transport_->communicator(); }
  double bytes_received() const { return transport_->bytes_received(); }
  /// The ranks that give the same colour, with messages of their own. Without another clock they keep this one.
  Peers split(int colour, PhaseClock* clock = nullptr) {
    return Peers(transport_->split(colour), clock != nullptr ? clock : clock_);
  }

  /// Runs work that may communicate. What any rank throws in it is thrown on all.
  void together(FunctionRef<> work);
  /// The same for work that must not communicate. Here the caller may catch the exception, and go on.
  void agree(FunctionRef<> work);
  /// The same for a model's own collective work, in which the others may wait for ever for a rank that has failed.
  /// Unless they come soon, that rank prints its error and ends its process, and with it the job.
  void agree_or_end(FunctionRef<> work);
  /// Each rank does `work` on its share of `count` items. Then `transfer` takes every share's results to all ranks.
  void share_work(Index count, FunctionRef<Range> work, FunctionRef<Packet&, Range> transfer);

  double largest(double value) { return size() == 1 ? value : check_in(Call::largest, value); }
  bool any(bool value) { return largest(value ? 1 : 0) > 0; }
  void largest(Span values);
  double sum(double value);
  void broadcast(std::span<char> bytes, int sender = 0);
  /// Gives every rank the sender's values.
  template <class... Values>
  void share(int sender, Values&... values) {
    if (size() == 1) return;
    own_.start_writing();
    if (rank() == sender) own_(values...);
    communicate(Call::share, [&] { send_to_all(own_, sender); });
    if (rank() != sender) own_(values...);
  }
  /// Returns what all ranks have written, in their order and ready to be read, until the next call. Without `on_all`
  /// only the leader gets it, and the others get an empty packet.
  Packet& gather(bool on_all, FunctionRef<Packet&> write);

  /// Gives every rank the rows of all, one rank's below another's, and returns their number. `all` may hold `own`.
  Index stack_on_all(ConstView own, Matrix& all);

  /// Sends each rank its list of whole numbers, all below 2^53, and returns what each has sent.
  std::vector<Vector> deliver(const std::vector<Vector>& by_rank);

  /// These two note messages for the next `exchange`. An empty block makes no message.
  void send(int peer, ConstView block);
  void receive(int peer, View block);
  void exchange();

 protected:
  /// A broadcast without the check. It leaves the packet ready to be read.
  void send_to_all(Packet& packet, int sender);

 private:
  enum class Call : std::uint8_t { largest, broadcast, share, gather, exchange, agree, leave };

  /// Checks that all ranks are in the same call and that none has failed. Returns the largest of their values.
  double check_in(Call call, double value = 0, Failure failure = {});
  void communicate(Call call, FunctionRef<> move);
  void timed(FunctionRef<> work);

  std::unique_ptr<Transport> transport_ = std::make_unique<Transport>();
  PhaseClock* clock_ = nullptr;
  Packet own_, all_;
  std::vector<Transport::Message<ConstView>> sends_;
  std::vector<Transport::Message<View>> receives_;
};

}  // namespace sutgsf
