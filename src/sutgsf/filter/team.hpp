#pragma once

#include <map>

#include "sutgsf/base/failure.hpp"
#include "sutgsf/filter/group.hpp"
#include "sutgsf/layout/peers.hpp"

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
  virtual void gather(Outcomes& /*outcomes*/) {}

  /// Collective. Each rank writes a packet, and the receiver reads them all in the ranks' order. Neither may throw.
  virtual void collect(int /*receiver*/, FunctionRef<Packet&> write, FunctionRef<Packet&, int> read) {
    Packet packet;
    write(packet);
    packet.start_reading();
    read(packet, 0);
  }

  /// Collective: these ranks, with messages of their own.
  virtual std::unique_ptr<Transport> transport() { return std::make_unique<Transport>(); }

  /// Runs `work` on the leader, then gives every rank the leader's `values`, or throws its error on every rank.
  template <class Work, class... Values>
  void from_leader(Work&& work, Values&... values) {
    Failure failure;
    if (Index no_errand = 0; is_leader()) {
      failure = Failure::of([&] {
        work();
        if (size() > 1) write(no_errand, failure, values...);
      });
      if (failure) write(no_errand, failure);
      broadcast(packet_, 0);
    } else {
      run_errands();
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
  friend class Errand;

  /// Until the leader's work is over.
  void run_errands();

  template <class... Values>
  void write(Values&... values) {
    packet_.start_writing();
    packet_(values...);
  }

  Packet packet_;
  Group alone_;
  std::map<Index, std::function<void(Packet&)>> errands_;
  Index errands_made_ = 0;
};

/// Collective work that the leader can ask for within `from_leader`, while the other ranks wait there.
class Errand {
 public:
  /// Every rank makes the same errands in the same order. `work` is the other ranks' part, and first reads the leader's
  /// arguments. It must end alike on all ranks: only the leader's exception is reported.
  Errand(Team& team, std::function<void(Packet&)> work) : team_(team), number_(++team.errands_made_) {
    team.errands_.emplace(number_, std::move(work));
  }
  ~Errand() { team_.errands_.erase(number_); }
  Errand(const Errand&) = delete;
  Errand& operator=(const Errand&) = delete;

  /// On the leader, which then does its own part.
  template <class... Arguments>
  void announce(Arguments... arguments) {
    team_.write(number_, arguments...);
    team_.broadcast(team_.packet_, 0);
  }

 private:
  Team& team_;
  Index number_;
};

}  // namespace sutgsf
