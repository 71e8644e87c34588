#include "sutgsf/filter/archive.hpp"

namespace sutgsf {

Archive::Archive(const Context& context, Smoother* smoother, Content state)
    : rows_(context.rows),
      smoother_(smoother),
      state_(std::move(state)),
      errand_(context.team, [this](Packet& arguments) {
        Order order;
        arguments(order);
        follow(order, nullptr, [](Index /*record*/, const Estimate& /*smoothed*/) {});
      }) {}

void Archive::smooth(const Smoother::Show& show, Index newest) {
  const Order order{.kind = Order::smooth, .argument = newest};
  if (rows_.banded()) errand_.announce(order);
  follow(order, nullptr, show);
}

Archive::Content Archive::history_from(Index first) {
  if (history_is_here()) return smoother_->history_from(first);
  return [this, first](Packet& file) { stream(file, {.kind = Order::history, .argument = first}); };
}

void Archive::stream(Packet& file, Order order) {
  if (!rows_.banded()) {
    state_(file);
    return;
  }
  order.reading = file.reading();
  order.format = file.format();
  errand_.announce(order);
  follow(order, &file, {});
}

void Archive::follow(const Order& order, Packet* file, const Smoother::Show& show) {
  const auto pass_on = [&](char* data, std::size_t count) {
    if (file != nullptr) file->bytes(data, count);
    if (order.reading) rows_.peers().broadcast({data, count});
  };
  rows_.peers().together([&] {
    if (order.kind == Order::smooth) {
      smoother_->smooth(show, order.argument);
      return;
    }
    Packet shared(pass_on, order.format);
    if (order.reading) shared.start_reading();
    order.kind == Order::state ? state_(shared) : smoother_->history_from(order.argument)(shared);
  });
}

}  // namespace sutgsf
