#include "sutgsf/model/band_model.hpp"

#include "sutgsf/layout/route.hpp"
#include "sutgsf/layout/whole_columns.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/decomposed.hpp"

namespace sutgsf {
namespace {

class BandDynamics : public Dynamics {
 public:
  BandDynamics(Model& whole, Rows& rows) : whole_(whole), rows_(rows) {}

  bool is_linear() const override { return whole_.is_linear(); }
  std::string last_words() override { return whole_.dynamics->last_words(); }

 protected:
  Model& whole() { return whole_; }
  Peers& peers() { return rows_.peers(); }

  /// Returns the surroundings of these points, with the stride of a Matrix. Estimated parameters are rows of the last
  /// band, so its rank broadcasts them.
  Surroundings surroundings_of(Range points, const Surroundings& given) {
    if (given.parameters.rows() == 0) return given;
    all_parameters_.assign(given.parameters);
    if (!whole_.estimated.empty()) peers().share(peers().size() - 1, all_parameters_);
    parameters_.assign(all_parameters_.columns(points.first, points.count));
    return {parameters_, given.inputs, given.time};
  }

 private:
  Model& whole_;
  Rows& rows_;
  Matrix all_parameters_, parameters_;
};

class OnWholeStates final : public BandDynamics {
 public:
  OnWholeStates(Model& model, Rows& rows, Matrix& storage)
      : BandDynamics(model, rows), columns_(rows, model.own_states, storage) {}

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    if (columns_.is_needless()) {
      whole().advance_states(states, interval, surroundings);
      return;
    }
    const Surroundings around = surroundings_of(columns_.columns_on(peers().rank(), states.cols()), surroundings);
    const View points = columns_.from_bands(states);
    peers().agree([&] {
      if (points.cols() > 0) whole().advance_states(points, interval, around);
    });
    columns_.to_bands(states);
  }

 private:
  WholeColumns columns_;
};

class OnSubdomains final : public BandDynamics {
 public:
  OnSubdomains(Model& model, Rows& rows, Matrix& storage)
      : BandDynamics(model, rows), models_(peers().split(0)), arrived_(storage) {
    Subdomain own;
    peers().agree_or_end([&] { own = model.dynamics->decompose(models_.communicator().value()); });
    dynamics_ = std::move(own.dynamics);
    peers().agree([&] { require_indices(own.states, model.own_states); });
    route_ = std::make_unique<Route>(rows, own.states);
    peers().agree([&] { require_each_once(rows); });
  }

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    const Surroundings around = surroundings_of({0, states.cols()}, surroundings);
    route_->fetch(states, arrived_);
    peers().agree_or_end([&] { dynamics_->advance(arrived_, interval, around); });
    route_->give_back(arrived_, states);
  }

 private:
  void require_each_once(const Rows& rows) {
    const std::vector<int> demand = route_->demand();
    for (Index row = 0; row < rows.count(); ++row) {
      if (demand[row] == 1 || rows.state_of(row) >= whole().own_states) continue;
      throw not_once(rows.state_of(row), demand[row], peers().size());
    }
  }

  /// The same ranks on a separate communicator, for the model's own messages.
  Peers models_;
  std::unique_ptr<Dynamics> dynamics_;
  std::unique_ptr<Route> route_;
  Matrix& arrived_;
};

}  // namespace

Model model_of_band(const Model& whole, const Rows& rows) {
  Model band;
  band.timing = whole.timing;
  band.own_states = rows.places().within({0, whole.own_states}).count;
  band.parameters = whole.parameters;
  if (band.own_states < rows.count()) band.estimated = whole.estimated;
  band.inputs = whole.inputs;
  for (Bound bound : whole.bounds) {
    band.has_bounded_states = band.has_bounded_states || bound.state < whole.own_states;
    bound.state = rows.row_of(bound.state);
    if (bound.state >= 0) band.bounds.held().push_back(bound);
  }
  for (const auto& [state, period] : whole.angles) {
    if (const Index row = rows.row_of(state); row >= 0) band.angles.push_back({row, period});
  }
  return band;
}

std::unique_ptr<Dynamics> make_band_dynamics(Model& whole, Rows& rows, Matrix& storage) {
  if (whole.dynamics->decomposes() && rows.peers().size() > 1)
    return std::make_unique<OnSubdomains>(whole, rows, storage);
  return std::make_unique<OnWholeStates>(whole, rows, storage);
}

}  // namespace sutgsf
