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
      chains_(noisy_ && chains_pieces(system, settings)),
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
  archive_ = std::make_unique<Archive>(team, cycle_->parts().context.rows, cycle_->report().smoother(),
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
  cycle_->parts().settings.follow(cycle_->parts().planner->plan());
  exchange().on_merging([&] {
    const double lost = cycle_->parts().reducer->start_from_prior();
    if (!system.model.is_linear())
      cycle_->parts().planner->allow_for(lost, cycle_->parts().settings.rank_rule.max_rank < system.states);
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
  Smoother* smoother = cycle_->report().smoother();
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
  const Timing& timing = system_.model.timing;
  bool at_one_time = false;
  const auto look_over = [&] {
    validate_list(list, time_.value_or(time), time, system_, cycle_->parts().settings);
    at_one_time = list.size() > 0 && list.entries[0].time >= time &&
                  std::ranges::none_of(list.entries, &ObservationList::Entry::reject);
  };
  team_.from_leader(look_over, time, at_one_time);
  timing.validate(time_.value_or(time), time);
  ListProgress progress(list);
  advance_to(time, at_one_time,
             [&](const Interval& interval, bool last) { run_listed_cycle(interval, progress, last); });
  team_.from_leader([&] { progress.finish(estimate_); }, estimate_.diagnostics);
  mark(time);
  return estimate_;
}

void GaussianSumFilter::run_listed_cycle(const Interval& interval, ListProgress& progress, bool last) {
  Range entries = progress.take(interval, last);
  bool screens = progress.screens();
  team_.from_leader([] {}, entries, screens);
  const auto to_set = [&](const ObservationList& list, Range part) {
    return list.to_set(part, interval.to, system_.coordinates.dimensions, system_.model.angles,
                       ListProgress::rounding_in(interval));
  };
  ObservationSet observations = entries.count > 0 ? exchange().share_list(progress.list(), entries, to_set)
                                                  : ObservationSet{system_.network, interval.to};
  prepare(observations.network);
  Vector screened;
  if (screens) {
    estimate_.listed.clear();
    cycle_->preview({.interval = interval,
                     .observations = observations.unobserved(),
                     .tick = ticks_,
                     .predicts = true,
                     .share = share_of(interval)},
                    estimate_);
    if (team_.is_leader()) screened = progress.screen(estimate_, *observations.network);
    exchange().share_row(observations, interval.to, screened, {});
  }
  Step step{.interval = interval,
            .observations = observations,
            .tick = ticks_++,
            .predicts = observations.network->list != nullptr,
            .amid_window = !last,
            .previewed = screens,
            .share = share_of(interval),
            .pieces = pieces_};
  while (!cycle_->attempt(step, estimate_)) step.previewed = false;
  if (team_.is_leader()) progress.collect(observations, estimate_);
}

void GaussianSumFilter::advance_to(const ObservationSet& observations) {
  estimate_.listed.clear();
  advance_to(observations.time, !observations.empty(),
             [&](const Interval& interval, bool last) { run_cycle(interval, observations, last); });
}

void GaussianSumFilter::advance_to(double time, bool observed_at_end, FunctionRef<const Interval&, bool> run) {
  require_sound();
  const Timing& timing = system_.model.timing;
  const double from = time_.value_or(time);
  const Index count = timing.interval_count(from, time, noisy_);
  ++times_;
  span_ = time - from;
  estimate_.time = time;
  estimate_.diagnostics = {.rank = estimate_.diagnostics.rank};
  try {
    const auto take = [&](const Interval& piece, Index later_pieces) {
      if (!chains_ || !observed_at_end || later_pieces >= most_chained_pieces ||
          (later_pieces == 0 && pieces_.empty())) {
        run(piece, later_pieces == 0);
        return;
      }
      pieces_.push_back(piece);
      if (later_pieces > 0) return;
      Interval whole{.from = pieces_[0].from, .to = time};
      for (const Interval& each : pieces_) whole.steps += each.steps;
      run(whole, true);
      pieces_.clear();
    };
    if (timing.spreads_noise(noisy_) && time > from) {
      follow_flow(from, time, take);
    } else {
      for (Index k = 0; k < count; ++k) take(timing.interval(from, time, k, count), count - 1 - k);
    }
  } catch (const RunError& error) {
    broken_ = true;
    throw RunError(fmt::format("cycle {} (time {:.12g}), {}", times_, time, error.what()));
  }
  time_ = time;
}

/// Each boundary gets the noise of half the piece on either side of it.
void GaussianSumFilter::follow_flow(double from, double to, FunctionRef<const Interval&, Index> take) {
  double rate = 0;
  const Parts& parts = cycle_->parts();
  if (exchange().merges()) parts.context.rows.gather(as_const_column(parts.reducer->mixture()[0].mean), whole_mean_);
  team_.from_leader([&] { rate = system_.model.rate_at(whole_mean_, from); }, rate);
  const Timing& timing = system_.model.timing;
  timing.flow_boundaries(from, to, rate, boundaries_);
  const Index last = std::ssize(boundaries_) - 1;
  for (Index k = 0; k <= last; ++k) {
    Interval interval = timing.interval(boundaries_[std::max<Index>(k - 1, 0)], boundaries_[k], 0, 1);
    interval.noise_factor = (boundaries_[std::min(k + 1, last)] - interval.from) / 2;
    take(interval, last - k);
  }
}

/// Only the cycle that ends at the observations' time sees them.
void GaussianSumFilter::run_cycle(const Interval& interval, const ObservationSet& next, bool arrives) {
  const ObservationSet nothing = next.unobserved();
  const ObservationSet& observations = arrives ? next : nothing;
  const Parts& parts = cycle_->parts();
  const Step step{.interval = interval,
                  .observations = observations,
                  .tick = ticks_++,
                  .predicts = arrives && parts.settings.report_observations && observations.network->size > 0,
                  .carried = !carried_.empty(),
                  .carries = parts.reducer->carries_points(interval, observations),
                  .share = share_of(interval),
                  .pieces = pieces_};
  for (bool done = false; !done;) done = cycle_->attempt(step, estimate_);
  step.carries ? carried_.push_back(interval) : carried_.clear();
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
    cycle_->report().pause_smoother(true);
  });
  const auto before = std::tuple(time_, times_, ticks_, estimate_);
  const std::vector<Interval> carried = carried_;
  const Index repeat = std::exchange(system_.model.repeat, 0);
  for (const double time : times) {
    advance_to({system_.network, time});
    if (!show(estimate_)) break;
  }
  exchange().on_merging([&] {
    saved.start_reading();
    saved(*cycle_);
    cycle_->report().pause_smoother(false);
  });
  std::tie(time_, times_, ticks_, estimate_) = before;
  system_.model.repeat = repeat;
  replay(carried);
}

/// Brings the published method's sigma points, which live on their ranks, back to the end of the carried intervals.
void GaussianSumFilter::replay(const std::vector<Interval>& carried) {
  carried_.clear();
  if (carried.empty()) return;
  const auto before = std::tuple(ticks_, estimate_);
  Packet saved;
  if (team_.is_leader()) saved(*cycle_);
  for (const Interval& interval : carried) run_cycle(interval, row_, false);
  saved.start_reading();
  if (team_.is_leader()) saved(*cycle_);
  std::tie(ticks_, estimate_) = before;
}

void GaussianSumFilter::transfer(Packet& packet) {
  bool started = time_.has_value();
  double time = time_.value_or(0);
  Index intervals = std::ssize(carried_);
  packet(started, time, times_, ticks_, estimate_.diagnostics.rank, intervals, *cycle_, cycle_->parts().clock);
  time_ = started ? std::optional(time) : std::nullopt;
  carried_.resize(intervals);
  for (Interval& interval : carried_) packet(interval.from, interval.to, interval.steps, interval.noise_factor);
  if (Smoother* smoother = cycle_->report().smoother()) packet(*smoother);
  // A run keeps the default that it was started with.
  if (packet.format() >= 2) {
    packet(system_.model.timing.noise);
  } else {
    system_.model.timing.noise = Timing::Noise::at_observations;
  }
}

void GaussianSumFilter::restore(Packet* packet) {
  team_.from_leader([&] { archive_->transfer(*packet); }, time_, times_, ticks_, estimate_, carried_,
                    system_.model.timing.noise);
  replay(std::vector(carried_));
}

}  // namespace sutgsf
