#pragma once

#include "sutgsf/base/failure.hpp"
#include "sutgsf/filter/group.hpp"

namespace sutgsf {

/// The ranks that share a filter. This class is a team of one; parallel/ has the one on MPI.
/// Every rank must make the same calls in the same order.
class Team {
 public:
  virtual ~Team() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }
  virtual int ranks_on_node() const { return 1; }
  /// That these ranks may use together.
  virtual double cores_on_node() const { return usable_cores(own_cores()); }
  /// From other ranks so far, but for ScaLAPACK's own messages.
  virtual double bytes_received() const { return 0; }
  bool is_leader() const { return rank() == 0; }

  /// The components that this rank runs. It shares them with its `group` until the next call.
  virtual Range assign(Index components) { return {0, components}; }
  virtual Group& group() { return alone_; }
  /// Brings every component's outcome from its owner to the leader.
  virtual void gather(Outcomes& /*outcomes*/, bool /*with_roots*/) {}

  /// Collective. Each rank writes a packet, and the receiver reads them all in the ranks' order. Neither may throw.
  virtual void collect(int /*receiver*/, FunctionRef<Packet&> write, FunctionRef<Packet&, int> read) {
    Packet packet;
    write(packet);
    packet.start_reading();
    read(packet, 0);
  }

  /// Runs `work` on the leader, then gives every rank the leader's `values`, or throws its error on every rank.
  template <class Work, class... Values>
  void from_leader(Work&& work, Values&... values) {
    Failure failure;
    if (is_leader()) {
      failure = Failure::of([&] {
        work();
        if (size() > 1) write(failure, values...);
      });
      if (failure) write(failure);
    }
    broadcast(packet_, 0);
    if (!is_leader()) {
      packet_.start_reading();
      packet_(failure);
      if (!failure) packet_(values...);
    }
    failure.throw_if_any();
  }

  /// Collective: the largest of all ranks' values.
  virtual double maximum(double value) { return value; }
  virtual double sum(double value) { return value; }

  /// Runs `work`, which must not communicate, on every rank. The lowest failing rank's error is thrown on all.
  template <class Work>
  void on_all(Work&& work) {
    Failure failure = Failure::of(work);
    const auto first = static_cast<int>(-maximum(failure ? -rank() : -size()));
    if (first == size()) return;
    write(failure);
    broadcast(packet_, first);
    packet_.start_reading();
    packet_(failure);
    failure.throw_if_any();
  }

 protected:
  virtual void broadcast(Packet& /*packet*/, int /*sender*/) {}

 private:
  template <class... Values>
  void write(Values&... values) {
    packet_.start_writing();
    packet_(values...);
  }

  Packet packet_;
  Group alone_;
};

}  // namespace sutgsf
