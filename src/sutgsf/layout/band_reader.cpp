#include "sutgsf/layout/band_reader.hpp"

namespace sutgsf {

BandReader::BandReader(Team& team, Rows& rows, const Vector& own)
    : rows_(rows), own_(own), call_(team, [this](Packet& arguments) {
        arguments(fetched_);
        fetch();
      }) {}

void BandReader::fetch() {
  rows_.peers().together([&] {
    piece_.resize(rows_.peers().is_leader() ? fetched_.count : 0);
    rows_.collect(fetched_, as_const_column(own_), as_column(piece_));
  });
}

Pieces BandReader::pieces() {
  if (rows_.peers().size() == 1 && rows_.in_order()) return pieces_of(own_);
  fetched_ = {};
  return [this](Range part) {
    if (part.count == 0) return ConstSpan();
    if (part.first < fetched_.first || part.end() > fetched_.end()) {
      fetched_ = Range{part.first, std::max(part.count, piece_length)}.within({0, rows_.all()});
      call_.start(fetched_);
      fetch();
    }
    return ConstSpan(piece_).subspan(part.first - fetched_.first, part.count);
  };
}

BandTransfer::BandTransfer(Team& team, Rows& rows, Content content)
    : rows_(rows), content_(std::move(content)), call_(team, [this](Packet& arguments) {
        Order order;
        arguments(order);
        follow(order, nullptr);
      }) {}

void BandTransfer::operator()(Packet& file, Index argument) {
  if (!rows_.banded()) {
    content_(file, argument);
    return;
  }
  const Order order{file.reading(), file.format(), argument};
  call_.start(order);
  follow(order, &file);
}

void BandTransfer::follow(const Order& order, Packet* file) {
  const auto pass_on = [&](char* data, std::size_t count) {
    if (file != nullptr) file->bytes(data, count);
    if (order.reading) rows_.peers().broadcast({data, count});
  };
  rows_.peers().together([&] {
    Packet shared(pass_on, order.format);
    if (order.reading) shared.start_reading();
    content_(shared, order.argument);
  });
}

}  // namespace sutgsf
