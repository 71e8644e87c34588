#include "sutgsf/filter/bands/band_messages.hpp"

#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {
namespace {

/// The rows at the places that both ranges have, in each layer of rows for `own`.
void for_each_overlap(Range theirs, Range own, Index rows, const auto& visit) {
  const Range both = own.within(theirs);
  for (Index first = both.first - own.first; both.count > 0 && first < rows; first += own.count)
    visit(first, both.count);
}

bool has_outliers(const Step& step) {
  return step.observations.network->errors.independent && !step.observations.empty();
}

/// Of a branch's lists by observation. With one that has only those of the set, `visit` gets their places.
void each_list(const Step& step, Branch& branch, const ObservationSet& set, const auto& visit) {
  if (step.predicts) {
    visit(branch.prediction.mean, nullptr);
    visit(branch.prediction.variance, nullptr);
    if (!step.observations.network->times.empty()) visit(branch.fitted, nullptr);
  }
  if (has_outliers(step)) visit(branch.outlier_probability, &set.present);
}

std::array<View, 8> arrays_of(Branch& branch) {
  return {as_column(branch.mean),
          branch.root,
          as_column(branch.local_log_likelihood),
          as_column(branch.start.mean),
          branch.start.root,
          as_column(branch.learned),
          branch.surprise,
          as_column(branch.forecast_mean)};
}

}  // namespace

void BandMessages::publish(Range places) {
  bands_.resize(world().size());
  Packet& all = world().gather(true, [&](Packet& packet) { packet(places); });
  for (Range& band : bands_) all(band);
}

Range BandMessages::components_on(int rank, Index all) const {
  const Index group = groups_.of_rank(rank);
  return groups_.ranks(group).contains(rank) ? groups_.components(group, all) : Range{};
}

void BandMessages::send(int peer, Range theirs, Range own, ConstView rows) {
  for_each_overlap(theirs, own, rows.rows(),
                   [&](Index first, Index count) { world().send(peer, rows.band(first, count)); });
}

void BandMessages::receive(int peer, Range theirs, Range own, View rows) {
  for_each_overlap(theirs, own, rows.rows(),
                   [&](Index first, Index count) { world().receive(peer, rows.band(first, count)); });
}

void BandMessages::deal(const Split& narrow, Split& own) {
  const bool common_root = narrow.roots.size() == 1;
  const Range band = bands_[world().rank()];
  const Range mine = components_on(world().rank(), narrow.size());
  own.weights.assign(narrow.weights.begin() + mine.first, narrow.weights.begin() + mine.end());
  own.centres.resize(mine.count, band.count);
  own.roots.resize(common_root ? std::min<Index>(mine.count, 1) : mine.count);
  for (Index k = 0; k < own.roots.size(); ++k) own.roots[k].resize(band.count, narrow.root(mine.first + k).cols());
  own.earlier.resize(band.count, narrow.earlier.cols());
  own.past_times = narrow.past_times;
  own.past_centres.resize(mine.count, narrow.past_times * band.count);
  own.past_root.resize(narrow.past_times * band.count, narrow.past_root.cols());

  const auto each_array = [&](auto& split, Range components, const auto& visit) {
    for (Index c = components.first; c < components.end(); ++c) {
      const auto centre = split.centres.row(c);
      visit(BasicView(centre.data(), std::ssize(centre), 1, 1));
      if (c == components.first || !common_root) visit(split.roots[common_root ? 0 : c].view());
      if (c == components.first) visit(split.earlier.view());
      if (split.past_times == 0) continue;
      const auto past = split.past_centres.row(c);
      visit(BasicView(past.data(), std::ssize(past), 1, 1));
      if (c == components.first) visit(split.past_root.view());
    }
  };
  for (int peer = 0; peer < world().size(); ++peer) {
    each_array(narrow, components_on(peer, narrow.size()),
               [&](ConstView rows) { send(peer, bands_[peer], narrow_.places(), rows); });
    each_array(own, {0, mine.count}, [&](View rows) { receive(peer, narrow_.places_on(peer), band, rows); });
  }
  world().exchange();
}

/// The first rank of each group speaks for it.
void BandMessages::share_figures(Outcomes& own, Outcomes& all) {
  const bool speaks = groups_.ranks(groups_.of_rank(world().rank())).first == world().rank();
  Packet& figures = world().gather(true, [&](Packet& packet) {
    for (Outcome& outcome : std::span(own.begin(), speaks ? own.size() : 0)) {
      outcome.transfer_figures(packet);
      for (const Branch& branch : outcome.branches) {
        Shape shape{branch.root.cols(), std::ssize(branch.start.mean) / std::ssize(branch.mean),
                    !branch.learned.empty(), branch.surprise.cols(), !branch.forecast_mean.empty()};
        packet(shape);
      }
    }
  });
  const Index rows = narrow_.count();
  for (Outcome& outcome : all) {
    outcome.transfer_figures(figures);
    for (Branch& branch : outcome.branches) {
      Shape shape;
      figures(shape);
      branch.mean.resize(rows);
      branch.root.resize(rows, shape.columns);
      branch.start.mean.resize(shape.starts * rows);
      branch.start.root.resize(shape.starts * rows, shape.columns);
      branch.local_log_likelihood.resize(branch.local ? rows : 0);
      branch.learned.resize(shape.learned ? rows : 0);
      branch.surprise.resize(rows, shape.surprises);
      branch.forecast_mean.resize(shape.forecast_mean ? rows : 0);
    }
  }
}

void BandMessages::collect(Outcomes& own, const ObservationSet& own_set, const Step& step, Outcomes& all) {
  share_figures(own, all);
  const auto each_array = [](Outcomes& outcomes, Range components, const auto& visit) {
    for (Index c = components.first; c < components.end(); ++c) {
      for (Branch& branch : outcomes[c].branches) std::ranges::for_each(arrays_of(branch), visit);
    }
  };
  for (int peer = 0; peer < world().size(); ++peer) {
    each_array(own, {0, own.size()},
               [&](View rows) { send(peer, narrow_.places_on(peer), bands_[world().rank()], rows); });
    each_array(all, components_on(peer, all.size()),
               [&](View rows) { receive(peer, bands_[peer], narrow_.places(), rows); });
  }
  world().exchange();
  gather_by_observation(own, own_set, step, all);
}

void BandMessages::gather_by_observation(Outcomes& own, const ObservationSet& own_set, const Step& step,
                                         Outcomes& all) {
  const Network& whole = *step.observations.network;
  if (!step.predicts && !has_outliers(step)) return;
  Packet& lists = world().gather(false, [&](Packet& packet) {
    for (Outcome& outcome : own) {
      for (Branch& branch : outcome.branches) {
        each_list(step, branch, own_set, [&](Vector& values, const std::vector<Index>* present) {
          write_counted(packet, *own_set.network, values, present);
        });
      }
    }
  });
  for (int peer = 0; world().is_leader() && peer < world().size(); ++peer) {
    const Range components = components_on(peer, all.size());
    for (Index c = components.first; c < components.end(); ++c) {
      for (Branch& branch : all[c].branches) {
        each_list(step, branch, step.observations, [&](Vector& values, const std::vector<Index>* present) {
          values.resize(present != nullptr ? std::ssize(*present) : whole.size);
          read_counted(lists, values, present);
        });
      }
    }
  }
}

}  // namespace sutgsf
