#pragma once

#include <memory>
#include <optional>

#include "sutgsf/base/failure.hpp"
#include "sutgsf/base/function_ref.hpp"
#include "sutgsf/base/phases.hpp"

namespace sutgsf {

/// How numbers get from one rank to another. This class is one rank alone; parallel/ has the one on MPI.
class Transport {
 public:
  /// A block to send, or the place for one. Those between two ranks are paired in their order.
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
  /// Among the ranks of the same colour, in their order.
  virtual std::unique_ptr<Transport> split(int /*colour*/) { return std::make_unique<Transport>(); }
  /// To hand over to a model, as Fortran names it. Nothing where MPI does not run.
  virtual std::optional<int> communicator() const { return std::nullopt; }

  virtual void largest(Span /*values*/) {}
  virtual void broadcast(std::span<char> /*bytes*/, int /*sender*/) {}
  /// Every rank's bytes, one after another: on all ranks, or on rank 0 alone.
  virtual void gather(Packet& /*own*/, Packet& /*all*/, bool /*on_all*/) {}
  /// It passes over the messages from this rank to itself.
  virtual void exchange(Sends /*sends*/, Receives /*receives*/) {}
};

/// This process alone, as Fortran names it. It starts MPI where that is needed, and parallel/ defines it.
int communicator_of_this_process();

/// Ranks that all make the same calls in the same order. Each call starts with a meeting, at which they check that. So
/// one that fails alone, wherever that happens, meets the others in their next call and takes them along.
class Peers {
 public:
  Peers() = default;
  /// The clock must outlive it.
  Peers(std::unique_ptr<Transport> transport, PhaseClock& clock) : transport_(std::move(transport)), clock_(&clock) {}

  int rank() const { return transport_->rank(); }
  int size() const { return transport_->size(); }
  bool leads() const { return rank() == 0; }
  std::optional<int> communicator() const { return transport_->communicator(); }
  Peers split(int colour) { return {transport_->split(colour), *clock_}; }

  /// Runs work that may communicate. What any rank throws in it is thrown on all.
  void together(FunctionRef<> work);
  /// The same for work that must not communicate. Here the caller may catch the exception, and go on.
  void agree(FunctionRef<> work);
  /// The same for a model's own collective work, in which the others may wait for ever for a rank that has failed.
  /// Unless they come soon, that rank prints its error and ends its process, and with it the job.
  void agree_or_end(FunctionRef<> work);

  double largest(double value) { return size() == 1 ? value : meet(Call::largest, value); }
  bool any(bool value) { return largest(value ? 1 : 0) > 0; }
  void largest(Span values);
  void broadcast(std::span<char> bytes, int sender = 0);
  /// Gives every rank the sender's values.
  template <class... Values>
  void share(int sender, Values&... values) {
    if (size() == 1) return;
    own_.start_writing();
    if (rank() == sender) own_(values...);
    const auto scope = clock_->enter(Phase::communicate);
    meet(Call::share);
    send_to_all(own_, sender);
    if (rank() != sender) own_(values...);
  }
  /// Returns what all ranks have written, in their order and ready to be read, until the next call. Without `on_all`
  /// it is empty but on the first rank.
  Packet& gather(bool on_all, FunctionRef<Packet&> write);

  /// Sends each rank its list of whole numbers, all below 2^53, and returns what each has sent.
  std::vector<Vector> deliver(const std::vector<Vector>& by_rank);

  /// These two note messages for the next `exchange`. An empty block is none.
  void send(int peer, ConstView block);
  void receive(int peer, View block);
  void exchange();

 private:
  enum class Call : std::uint8_t { largest, broadcast, share, gather, exchange, agree, leave };

  /// Returns the largest of all ranks' values.
  double meet(Call call, double value = 0, Failure failure = {});
  void send_to_all(Packet& packet, int sender);

  std::unique_ptr<Transport> transport_ = std::make_unique<Transport>();
  PhaseClock* clock_ = nullptr;
  Packet own_, all_;
  std::vector<Transport::Message<ConstView>> sends_;
  std::vector<Transport::Message<View>> receives_;
};

}  // namespace sutgsf
