#include "sutgsf/filter/cycle/archive.hpp"

namespace sutgsf {

Archive::Archive(Team& team, Rows& rows, Smoother* smoother, const Content& state)
    : team_(team),
      rows_(rows),
      smoother_(smoother),
      state_(team_, rows_, [state](Packet& packet, Index /*unused*/) { state(packet); }),
      history_(team_, rows_, [this](Packet& packet, Index first) { smoother_->history_from(first)(packet); }),
      smoothing_(team_, [this](Packet& arguments) {
        Index newest = 0;
        arguments(newest);
        smooth_in_bands({}, newest);
      }) {}

void Archive::smooth(const Show& show, Index newest) {
  if (!rows_.banded()) {
    smoother_->smooth([&](Index record, const Estimate& smoothed) { show(record, {smoothed}); }, newest);
    return;
  }
  smoothing_.start(newest);
  smooth_in_bands(show, newest);
}

void Archive::smooth_in_bands(const Show& show, Index newest) {
  const auto show_leader = [&](Index record, const Estimate& own) {
    rows_.peers().agree([&] { smoothed_ = own; });  // so that none that has failed is left behind
    team_.from_leader([&] { show(record, {smoothed_, mean_.pieces(), std_.pieces()}); });
  };
  rows_.peers().together([&] { smoother_->smooth(show_leader, newest); });
}

Archive::Content Archive::history_from(Index first) {
  if (history_is_here()) return smoother_->history_from(first);
  return [this, first](Packet& file) { history_(file, first); };
}

}  // namespace sutgsf
