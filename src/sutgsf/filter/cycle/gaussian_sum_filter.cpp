#include "sutgsf/filter/cycle/gaussian_sum_filter.hpp"

#include <fmt/format.h>

#include <utility>

namespace sutgsf {

GaussianSumFilter::GaussianSumFilter(System& system, const Settings& settings, Team& team,
                                     std::unique_ptr<Solver> solver, const Workload& workload)
    : system_(system),
      team_(team),
      time_(system.prior_time),
      noisy_(!system.process_noise.vanishes()),
      estimates_on_all_(workload.estimates_on_all),
      row_{system.network} {
  solver->connect();
  Sizes sizes(system, settings, workload);
  sizes.ranks = team.size();
  sizes.rank = team.rank();
  team.agree([&] {
    if (!settings.banded) system.hold();
    system.model.use_threads(settings.threads);
    cycle_ = std::make_unique<Cycle>(system, settings, team, std::move(solver));
  });
  archive_ = std::make_unique<Archive>(team, cycle_->parts().context.rows, cycle_->smoother(),
                                       [this](Packet& packet) { transfer(packet); });
  for (const Vector* values : {&estimate_.mean, &estimate_.std})
    readers_.emplace_back(team, cycle_->parts().context.rows, *values);
  exchange().connect(sizes);
  prepare(system.network);
  if (settings.banded) release_free_memory();
  team.agree([&] {
    Reservation room(Reservation::Mode::allocate);
    cycle_->reserve(room, sizes);
  });
  exchange().on_merging([&] {
    Planner& planner = *cycle_->parts().planner;
    const double lost = cycle_->parts().reducer->start_from_prior(planner.plan());
    planner.set_start_up_errors(lost, planner.plan().max_rank < system.states);
  });
  cycle_->parts().clock = {};  // it times cycles alone
}

void GaussianSumFilter::prepare(const std::shared_ptr<const Network>& network) {
  if (network == prepared_) return;
  if (network != system_.network) team_.agree([&] { system_.validate(cycle_->parts().settings, *network); });
  exchange().prepare(network);
  prepared_ = network;
}

WholeEstimate GaussianSumFilter::whole_estimate() {
  if (estimates_on_all_) return {estimate_};
  return {estimate_, readers_[0].pieces(), readers_[1].pieces()};
}

void GaussianSumFilter::require_sound() const {
  if (broken_) throw RunError("the filter failed in an earlier cycle and cannot go on");
}

void GaussianSumFilter::mark(double time) {
  Smoother* smoother = cycle_->smoother();
  if (smoother == nullptr) return;
  broken_ = true;
  exchange().on_merging([&] { smoother->mark(time); });
  broken_ = false;
}

const Estimate& GaussianSumFilter::assimilate(const ObservationSet& observations) {
  const auto scope = cycle_->parts().clock.enter(Phase::communicate);
  system_.model.timing.validate(time_.value_or(observations.time), observations.time);
  prepare(observations.network);
  system_.model.repeat = times_ > 0 && time_ == observations.time ? system_.model.repeat + 1 : 0;
  advance_to(observations);
  mark(observations.time);
  return estimate_;
}

const Estimate& GaussianSumFilter::assimilate(double time, ConstSpan values, ConstSpan error_scales) {
  const auto scope = cycle_->parts().clock.enter(Phase::communicate);
  exchange().share_row(row_, time, values, error_scales);
  return assimilate(row_);
}

const Estimate& GaussianSumFilter::assimilate(double time, const ObservationList& list) {
  const auto scope = cycle_->parts().clock.enter(Phase::communicate);
  ListProgress progress(list);
  team_.from_leader([&] { validate_list(list, time_.value_or(time), time, system_, cycle_->parts().settings); }, time,
                    progress.position);
  system_.model.timing.validate(time_.value_or(time), time);
  advance_to({system_.network, time}, progress);
  team_.from_leader([&] { progress.finish(estimate_); }, estimate_.diagnostics);
  mark(time);
  return estimate_;
}

void GaussianSumFilter::advance_to(const ObservationSet& row) {
  ListProgress nothing_listed(no_list_);
  estimate_.listed.clear();
  advance_to(row, nothing_listed);
}

void GaussianSumFilter::advance_to(const ObservationSet& row, ListProgress& list) {
  require_sound();
  const Parts& parts = cycle_->parts();
  const Timing& timing = system_.model.timing;
  const double from = time_.value_or(row.time);
  ++times_;
  span_ = row.time - from;
  estimate_.time = row.time;
  estimate_.diagnostics = {.rank = estimate_.diagnostics.rank};

  // Where the passes go through the noise, the stretches wait for the next observations, and share their cycle.
  const auto take = [&](const Interval& piece, bool last) {
    const bool chains = parts.mechanisms.passes_through_noise && (!row.empty() || list.position.values_follow);
    if (chains && std::ssize(pieces_) == most_chained_pieces) {
      std::vector<Interval> waiting = std::exchange(pieces_, {});
      run_cycle(waiting[0], row, list, false);
      pieces_.assign(waiting.begin() + 1, waiting.end());
    }
    const bool waits = chains && !last && !ListProgress::falls_in(list.position.next_time, piece);
    if (waits || !pieces_.empty()) pieces_.push_back(piece);
    if (waits) return;
    run_cycle(piece, row, list, last);
    pieces_.clear();
  };
  try {
    double rate = 0;
    Vector stops;
    if (const bool spreads = timing.spreads_noise(noisy_);
        span_ > 0 && (spreads || list.position.next_time < row.time)) {
      if (spreads && exchange().merges())
        parts.context.rows.gather(as_const_column(parts.reducer->mixture()[0].mean), whole_mean_);
      const auto look_ahead = [&] {
        rate = spreads ? system_.model.rate_at(whole_mean_, from) : 0;
        stops = list.times_before(row.time, timing.most_stops(noisy_));
      };
      team_.from_leader(look_ahead, rate, stops);
    }
    timing.for_each_interval(from, row.time, noisy_, rate, stops, take);
  } catch (const RunError& error) {
    broken_ = true;
    throw RunError(fmt::format("cycle {} (time {:.12g}), {}", times_, row.time, error.what()));
  }
  time_ = row.time;
}

/// The cycle covers this interval, and before it any other stretches that wait in `pieces_`.
void GaussianSumFilter::run_cycle(const Interval& interval, const ObservationSet& row, ListProgress& list, bool last) {
  const Parts& parts = cycle_->parts();
  const bool listed =
      last ? list.position.next_time < infinity : ListProgress::falls_in(list.position.next_time, interval);
  ObservationSet taken = row.unobserved();
  if (listed) {
    team_.from_leader([&] { list.take(interval, last); }, list.position);
    taken = exchange().share_list(list.list(), list.position.taken, [&](const ObservationList& entries, Range part) {
      return entries.to_set(part, interval.to, system_.coordinates.dimensions, system_.model.angles,
                            ListProgress::rounding_in(interval));
    });
  }
  const ObservationSet& observations = last && !listed ? row : taken;
  prepare(observations.network);

  Interval whole = pieces_.empty() ? interval : Interval{.from = pieces_[0].from, .to = interval.to};
  for (const Interval& piece : pieces_) whole.steps += piece.steps;
  Step step{.interval = whole,
            .observations = observations,
            .cycle_number = cycles_++,
            .predicts = listed || (last && parts.settings.report_observations && row.network->size > 0),
            .carried = !carried_.empty(),
            .carries = parts.reducer->carries_points(whole, observations),
            .before_record = !last,
            .share = span_ > 0 ? (whole.to - whole.from) / span_ : 0,
            .pieces = pieces_};
  Vector screened;
  if (listed && list.position.screens) {
    screened = check_background(step, list);
    exchange().share_row(taken, interval.to, screened, {});
    step.previewed = true;
  }
  while (!cycle_->attempt(step, estimate_)) step.previewed = false;
  step.carries ? carried_.push_back(whole) : carried_.clear();
  if (listed && team_.is_leader()) list.collect(observations, estimate_);
}

Vector GaussianSumFilter::check_background(const Step& step, const ListProgress& list) {
  estimate_.listed.clear();
  cycle_->preview(step.observing(step.observations.unobserved()), estimate_);
  return team_.is_leader() ? list.screen(estimate_, *step.observations.network) : Vector();
}

void GaussianSumFilter::forecast(Vector times, const std::function<bool(const Estimate&)>& show) {
  const auto scope = cycle_->parts().clock.enter(Phase::communicate);
  Packet saved;
  const auto validate = [&] {
    for (std::size_t k = 0; k < times.size(); ++k)
      system_.model.timing.validate(k > 0 ? times[k - 1] : time_.value_or(times[0]), times[k]);
  };
  team_.from_leader(validate, times);
  exchange().on_merging([&] {
    saved(*cycle_);
    cycle_->pause_smoother(true);
  });
  const auto before = std::tuple(time_, times_, cycles_, estimate_);
  const std::vector<Interval> carried = carried_;
  const Index repeat = std::exchange(system_.model.repeat, 0);
  for (const double time : times) {
    advance_to({system_.network, time});
    if (!show(estimate_)) break;
  }
  exchange().on_merging([&] {
    saved.start_reading();
    saved(*cycle_);
    cycle_->pause_smoother(false);
  });
  std::tie(time_, times_, cycles_, estimate_) = before;
  system_.model.repeat = repeat;
  replay(carried);
}

/// Brings the published method's sigma points, which live on their ranks, back to the end of the carried intervals.
void GaussianSumFilter::replay(const std::vector<Interval>& carried) {
  carried_.clear();
  if (carried.empty()) return;
  const auto before = std::tuple(cycles_, estimate_);
  Packet saved;
  if (team_.is_leader()) saved(*cycle_);
  ListProgress nothing_listed(no_list_);
  for (const Interval& interval : carried) run_cycle(interval, row_, nothing_listed, false);
  saved.start_reading();
  if (team_.is_leader()) saved(*cycle_);
  std::tie(cycles_, estimate_) = before;
}

void GaussianSumFilter::transfer(Packet& packet) {
  bool started = time_.has_value();
  double time = time_.value_or(0);
  Index intervals = std::ssize(carried_);
  packet(started, time, times_, cycles_, estimate_.diagnostics.rank, intervals, *cycle_, cycle_->parts().clock);
  time_ = started ? std::optional(time) : std::nullopt;
  carried_.resize(intervals);
  for (Interval& interval : carried_) packet(interval.from, interval.to, interval.steps, interval.noise_factor);
  if (Smoother* smoother = cycle_->smoother()) packet(*smoother);
  // A run keeps the default that it was started with.
  if (packet.format() >= 2) {
    packet(system_.model.timing.noise);
  } else {
    system_.model.timing.noise = Timing::Noise::at_observations;
  }
  if (packet.format() >= 3) packet(system_.model.repeat);
}

void GaussianSumFilter::restore(Packet* packet) {
  system_.model.repeat = 0;
  team_.from_leader([&] { archive_->transfer(*packet); }, time_, times_, cycles_, estimate_, carried_,
                    system_.model.timing.noise, system_.model.repeat);
  replay(std::vector(carried_));
}

}  // namespace sutgsf
