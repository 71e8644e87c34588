#include "sutgsf/study/run/truth.hpp"

#include "sutgsf/filter/bands/tiling.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/angles.hpp"
#include "sutgsf/model/band_model.hpp"
#include "sutgsf/observation/band_operators.hpp"
#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {

Truth::Truth(Case& twin_case, Team& team)
    : system_(twin_case.system),
      team_(team),
      seed_(twin_case.settings.seed),
      noisy_(!system_.process_noise.vanishes()),
      rows_(std::make_shared<Rows>(system_.states)),
      network_(system_.network),
      observed_{network_->size} {
  if (twin_case.settings.banded && team.size() > 1) {
    peers_ = team.split(0);
    peers_.together([&] { connect(twin_case.settings); });
  }
  reader_ = std::make_unique<BandReader>(team, *rows_, values_);
  with_holders([&] { values_.resize(rows_->count()); });
}

void Truth::connect(const Settings& settings) {
  *rows_ = Tiling(system_, settings, peers_).cut_evenly(peers_).rows;
  band_model_ = model_of_band(system_.model, *rows_);
  band_model_.dynamics = make_band_dynamics(system_.model, *rows_, storage_);
  std::vector<Index> places = own_places(*system_.network, *rows_);
  std::ranges::sort(places);
  network_ = network_of(system_.network, std::move(places), *rows_);
  set_band_operator(*network_, system_.model, *rows_, storage_);
  network_->errors = {};
  network_->positions = network_->levels = {};
  observed_ = {system_.network->size, {network_->size, [this](Index j) { return network_->place_in_whole(j); }}};
}

void Truth::with_holders(FunctionRef<> work) { rows_->banded() ? peers_.together(work) : team_.from_leader(work); }

void Truth::advance(double from, double to, Index cycle) {
  Model& own = model();
  const auto failure = [&](const std::string& cause) {
    return RunError(fmt::format("{} (time {:.12g}), the twin's truth: {}",
                                cycle > 0 ? fmt::format("cycle {}", cycle) : "the spin-up", to, cause));
  };
  Random random(seed_, Stream::truth, {cycle});
  const Index intervals = own.timing.interval_count(from, to, noisy_);
  for (Index index = 0; index < intervals; ++index) {
    const Interval interval = own.timing.interval(from, to, index, intervals);
    try {
      if (interval.steps > 0) peers_.together([&] { own.advance(as_column(values_), interval); });
    } catch (const RunError& error) {
      throw failure(error.what());
    }
    system_.process_noise.add_draw(values_, rows_->entries(), interval.noise_factor, random);
    own.clamp(as_column(values_));
  }
  if (rows_->any(!all_finite(values_))) {
    std::string words = own.dynamics->last_words();
    peers_.share(peers_.size() - 1, words);  // a single point runs there
    throw failure("the model returned NaN or infinity" + words);
  }
  wrap(own.angles, values_);
}

Vector Truth::observe(double time) {
  Vector values(network_->size);
  model().observe(*network_->observer, as_column(values_), time, as_column(values));
  return values;
}

}  // namespace sutgsf
