#pragma once

#include "sutgsf/filter/smoother/smoother.hpp"

namespace sutgsf {

/// What the leader may ask of a filter between cycles, within Team::from_leader: its smoothed estimates, and all that
/// it has to store. In bands the other ranks do their part as an errand, and their rows stream through the leader.
class Archive {
 public:
  using Content = std::function<void(Packet&)>;

  /// On every rank. `smoother` may be null. `state` transfers the filter.
  Archive(const Context& context, Smoother* smoother, Content state);

  /// Writes or reads the filter's state, as the packet does.
  void transfer(Packet& file) { stream(file, {.kind = Order::state}); }

  bool smooths() const { return smoother_ != nullptr; }
  /// These are the smoother's.
  void smooth(const Smoother::Show& show, Index newest);
  bool lag_is_full() const { return smoother_->lag_is_full(); }
  Index history_length() const { return smoother_->history_length(); }
  Content history_from(Index first);
  /// Whether another thread may call what `history_from` returns.
  bool history_is_here() const { return !rows_.banded(); }

 private:
  struct Order {
    enum Kind : std::uint8_t { state, history, smooth };
    Kind kind = state;
    bool reading = false;
    std::uint32_t format = 0;
    Index argument = 0;
  };

  void stream(Packet& file, Order order);
  /// The leader alone has a file, and something to show.
  void follow(const Order& order, Packet* file, const Smoother::Show& show);

  Rows& rows_;
  Smoother* smoother_;
  Content state_;
  Errand errand_;
};

}  // namespace sutgsf
