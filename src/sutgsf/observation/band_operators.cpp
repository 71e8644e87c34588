#include "sutgsf/observation/band_operators.hpp"

#include "sutgsf/layout/route.hpp"
#include "sutgsf/layout/whole_columns.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/observation/operators.hpp"
#include "sutgsf/observation/sparse_operator.hpp"

namespace sutgsf {
namespace {

ObservationOperator& inside_logarithm(const Network& network) {
  ObservationOperator* argument = network.observer->logarithm().argument;
  return argument != nullptr ? *argument : *network.observer;
}

class HaloOperator final : public SparseOperator {
 public:
  HaloOperator(const NetworkPart& part, Rows& rows) {
    const Lazy<Index>& selection = inside_logarithm(*part.whole).selection();
    Stencil stencil;
    const auto stencil_of = [&](Index place) -> Stencil& {
      if (selection.empty()) {
        stencil.assign(part.whole->list->stencil(place).begin(), part.whole->list->stencil(place).end());
      } else {
        stencil.assign(1, {selection[place], 1});
      }
      return stencil;
    };
    std::vector<Index> halo;
    Index entries = 0;
    for (const Index place : part.places) {
      for (const Weighted& entry : stencil_of(place)) {
        if (rows.row_of(entry.index) < 0) halo.push_back(entry.index);
        ++entries;
      }
    }
    std::ranges::sort(halo);
    halo.erase(std::unique(halo.begin(), halo.end()), halo.end());
    reserve(std::ssize(part.places), entries);
    for (const Index place : part.places) {
      for (auto& [index, weight] : stencil_of(place)) {
        const Index row = rows.row_of(index);
        index = row >= 0 ? row : rows.count() + (std::ranges::lower_bound(halo, index) - halo.begin());
      }
      append(stencil);
    }
    route_ = std::make_unique<Route>(rows, halo);
  }

  void bring(ConstView states) const override { route_->fetch(states, halo_); }

 private:
  ConstView brought() const override { return halo_; }

  std::unique_ptr<Route> route_;
  mutable Matrix halo_;
};

class WholeStateOperator final : public ObservationOperator {
 public:
  WholeStateOperator(const NetworkPart& part, Model& model, Rows& rows, Matrix& storage)
      : whole_(part.whole),
        model_(model),
        peers_(rows.peers()),
        columns_(rows, rows.all(), storage),
        places_(peers_.size()) {
    std::vector<Index> own = part.places;
    Packet& all = peers_.gather(true, [&](Packet& packet) { packet(own); });
    for (std::vector<Index>& places : places_) all(places);
  }

  void observe(ConstView states, const Surroundings& surroundings, View values) override {
    const ConstView points = columns_.is_needless() ? states : columns_.from_bands(states);
    images_.resize(whole_->size, points.cols());
    peers_.agree([&] {
      if (points.cols() > 0) model_.observe(inside_logarithm(*whole_), points, surroundings.time, images_);
    });
    Index row = 0;
    for (const std::vector<Index>& places : places_) row += std::ssize(places);
    parcels_.resize(row, points.cols());
    row = 0;
    for (int peer = 0; peer < peers_.size(); ++peer) {
      const Range theirs = columns_.columns_on(peer, states.cols());
      peers_.send(peer, parcels_.view().band(row, std::ssize(places_[peer])));
      peers_.receive(peer, values.columns(theirs.first, theirs.count));
      for (const Index place : places_[peer]) copy_scaled(parcels_.row(row++), 1, images_.row(place));
    }
    peers_.exchange();
  }

  bool is_linear() const override { return inside_logarithm(*whole_).is_linear(); }

 private:
  std::shared_ptr<const Network> whole_;
  Model& model_;
  Peers& peers_;
  WholeColumns columns_;
  /// By peer.
  std::vector<std::vector<Index>> places_;
  Matrix images_, parcels_;
};

}  // namespace

Index main_state(const Network& whole, Index place) {
  if (whole.list != nullptr) return heaviest(whole.list->stencil(place));
  const Lazy<Index>& selection = inside_logarithm(whole).selection();
  return selection.empty() ? -1 : selection[place];
}

void set_band_operator(Network& network, Model& whole_model, Rows& rows, Matrix& storage) {
  const NetworkPart& part = *network.part;
  const Network& whole = *part.whole;
  const bool selects = !inside_logarithm(whole).selection().empty();
  if (selects && rows.peers().size() == 1) {
    std::vector<Index> own(network.size);
    for (Index j = 0; j < network.size; ++j) own[j] = rows.row_of(main_state(whole, part.places[j]));
    network.observer = make_selection_operator(std::move(own));
  } else if (selects || whole.list != nullptr || whole.size == 0) {
    auto sparse = std::make_unique<HaloOperator>(part, rows);
    if (whole.list != nullptr) network.list = sparse.get();
    network.observer = std::move(sparse);
  } else {
    network.observer = std::make_unique<WholeStateOperator>(part, whole_model, rows, storage);
  }
  const auto [argument, whole_offset] = whole.observer->logarithm();
  if (argument == nullptr) return;
  Vector offset;
  for (Index j = 0; j < network.size && !whole_offset.empty(); ++j) offset.push_back(whole_offset[part.places[j]]);
  network.observer = make_log_operator(std::move(network.observer), std::move(offset));
}

}  // namespace sutgsf
