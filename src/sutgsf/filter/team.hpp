#pragma once

#include <ranges>

#include "sutgsf/filter/failure.hpp"
#include "sutgsf/filter/terms.hpp"

namespace sutgsf {

/// The ranks that share a filter. This class is a team of one; parallel/ has the one on MPI.
/// Every rank must make the same calls in the same order.
class Team {
 public:
  using Range = std::ranges::iota_view<Index, Index>;

  virtual ~Team() = default;

  virtual int rank() const { return 0; }
  virtual int size() const { return 1; }
  virtual int ranks_on_node() const { return 1; }
  /// Bytes that this rank has sent so far.
  virtual double bytes_sent() const { return 0; }
  bool is_root() const { return rank() == 0; }

  /// The components that this rank runs.
  virtual Range owned(Index components) const { return {0, components}; }
  /// Brings every component's outcome from its owner to the root.
  virtual void gather(Pool<Outcome>& /*outcomes*/) {}

  /// Runs `work` on the root, then gives every rank the root's `values`, or throws its error on every rank.
  template <class Work, class... Values>
  void from_root(Work&& work, Values&... values) {
    Failure failure;
    if (is_root()) {
      failure = Failure::of([&] {
        work();
        if (size() > 1) write(failure, values...);
      });
      if (failure) write(failure);
    }
    broadcast(packet_, 0);
    if (!is_root()) {
      packet_.start_reading();
      packet_(failure);
      if (!failure) packet_(values...);
    }
    failure.throw_if_any();
  }

  /// Runs `work`, which must not communicate, on every rank. The lowest failing rank's error is thrown on all.
  template <class Work>
  void on_all(Work&& work) {
    Failure failure = Failure::of(work);
    const int first = minimum(failure ? rank() : size());
    if (first == size()) return;
    write(failure);
    broadcast(packet_, first);
    packet_.start_reading();
    packet_(failure);
    failure.throw_if_any();
  }

 protected:
  virtual void broadcast(Packet& /*packet*/, int /*sender*/) {}
  virtual int minimum(int value) { return value; }

 private:
  template <class... Values>
  void write(Values&... values) {
    packet_.start_writing();
    packet_(values...);
  }

  Packet packet_;
};

}  // namespace sutgsf
