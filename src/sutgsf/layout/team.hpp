#pragma once

#include <map>

#include "sutgsf/layout/peers.hpp"

namespace sutgsf {

/// All the ranks that share a filter or a command. Rank 0 is their leader, which reads and writes the files. A team
/// that is made without a transport has one rank.
class Team : public Peers {
 public:
  Team() = default;
  Team(std::unique_ptr<Transport> transport, int ranks_on_node, double cores_on_node)
      : Peers(std::move(transport)), ranks_on_node_(ranks_on_node), cores_on_node_(cores_on_node) {}

  int ranks_on_node() const { return ranks_on_node_; }
  /// The cores that the ranks on this node may use together.
  double cores_on_node() const { return cores_on_node_ ? *cores_on_node_ : usable_cores(own_cores()); }

  /// Runs `work` on the leader, then gives every rank the leader's `values`, or throws its error on every rank.
  /// Meanwhile the other ranks serve the leader's remote calls.
  template <class Work, class... Values>
  void from_leader(Work&& work, Values&... values) {
    Failure failure;
    if (Index no_call = 0; is_leader()) {
      failure = Failure::of([&] {
        work();
        if (size() > 1) write(no_call, failure, values...);
      });
      if (failure) write(no_call, failure);
      send_to_all(packet_, 0);
    } else {
      serve_remote_calls();
      packet_(failure);
      if (!failure) packet_(values...);
    }
    failure.throw_if_any();
  }

 private:
  friend class RemoteCall;

  /// Returns once the leader's work is over, with its result in `packet_`.
  void serve_remote_calls();

  template <class... Values>
  void write(Values&... values) {
    packet_.start_writing();
    packet_(values...);
  }

  int ranks_on_node_ = 1;
  std::optional<double> cores_on_node_;
  Packet packet_;
  std::map<Index, std::function<void(Packet&)>> remote_calls_;
  Index remote_calls_made_ = 0;
};

/// Collective work that the leader can start within `from_leader`, while the other ranks wait there.
class RemoteCall {
 public:
  /// Every rank makes the same remote calls in the same order. `work` is the other ranks' part, and first reads the
  /// leader's arguments. It must end alike on all ranks, since only the leader's exception is reported.
  RemoteCall(Team& team, std::function<void(Packet&)> work) : team_(team), number_(++team.remote_calls_made_) {
    team.remote_calls_.emplace(number_, std::move(work));
  }
  ~RemoteCall() { team_.remote_calls_.erase(number_); }
  RemoteCall(const RemoteCall&) = delete;
  RemoteCall& operator=(const RemoteCall&) = delete;

  /// Starts the work on the other ranks. The leader calls this, and then does its own part.
  template <class... Arguments>
  void start(Arguments... arguments) {
    team_.write(number_, arguments...);
    team_.send_to_all(team_.packet_, 0);
  }

 private:
  Team& team_;
  Index number_;
};

}  // namespace sutgsf
