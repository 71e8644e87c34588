#include "sutgsf/filter/bands/band_messages.hpp"

#include "sutgsf/observation/network_part.hpp"

namespace sutgsf {
namespace {

/// Visits the own rows at the places that both ranges have, in an array that has the own rows once or several times
/// over.
void for_each_overlap(Range theirs, Range own, Index rows, const auto& visit) {
  const Range both = own.within(theirs);
  for (Index first = both.first - own.first; both.count > 0 && first < rows; first += own.count)
    visit(first, both.count);
}

bool has_outliers(const Step& step) {
  return step.observations.network->errors.independent && !step.observations.empty();
}

/// Visits a branch's arrays by observation. For an array that has only the values present, it also gives their places.
void each_list(const Step& step, Branch& branch, const ObservationSet& set, const auto& visit) {
  if (step.predicts) {
    visit(branch.prediction.mean, nullptr);
    visit(branch.prediction.variance, nullptr);
    if (!step.observations.network->times.empty()) visit(branch.posterior_equivalents, nullptr);
  }
  if (has_outliers(step)) visit(branch.outlier_probability, &set.present);
}

View view_of(Vector& values) { return as_column(values); }
View view_of(Matrix& values) { return values; }
void reshape(Vector& values, Index rows, Index /*cols*/) { values.resize(rows); }
void reshape(Matrix& values, Index rows, Index cols) { values.resize(rows, cols); }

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

void BandMessages::scatter(const Split& narrow, Split& own) {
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

/// The first rank of each group sends its outcomes' figures, and the shape of each array: how many times over it has
/// the states, and its columns.
void BandMessages::share_figures(Outcomes& own, Outcomes& all) {
  const bool speaks = groups_.ranks(groups_.of_rank(world().rank())).first == world().rank();
  Packet& figures = world().gather(true, [&](Packet& packet) {
    for (Outcome& outcome : std::span(own.begin(), speaks ? own.size() : 0)) {
      outcome.transfer_figures(packet);
      for (Branch& branch : outcome.branches) {
        branch.for_each_array_by_state([&](auto& array) {
          std::array shape{view_of(array).rows() / std::ssize(branch.mean), view_of(array).cols()};
          packet(shape);
        });
      }
    }
  });
  for (Outcome& outcome : all) {
    outcome.transfer_figures(figures);
    for (Branch& branch : outcome.branches) {
      branch.for_each_array_by_state([&](auto& array) {
        std::array<Index, 2> shape{};
        figures(shape);
        reshape(array, shape[0] * narrow_.count(), shape[1]);
      });
    }
  }
}

void BandMessages::collect(Outcomes& own, Outcomes& all) {
  share_figures(own, all);
  const auto each_array = [](Outcomes& outcomes, Range components, const auto& visit) {
    for (Index c = components.first; c < components.end(); ++c) {
      for (Branch& branch : outcomes[c].branches)
        branch.for_each_array_by_state([&](auto& array) { visit(view_of(array)); });
    }
  };
  for (int peer = 0; peer < world().size(); ++peer) {
    each_array(own, {0, own.size()},
               [&](View rows) { send(peer, narrow_.places_on(peer), bands_[world().rank()], rows); });
    each_array(all, components_on(peer, all.size()),
               [&](View rows) { receive(peer, bands_[peer], narrow_.places(), rows); });
  }
  world().exchange();
}

void gather_by_observation(Peers& peers, Outcomes& own, const ObservationSet& own_set, const Step& step, Outcomes& all,
                           const std::function<Range(int peer)>& components_on) {
  const Network& whole = *step.observations.network;
  if (!step.predicts && !has_outliers(step)) return;
  Packet& lists = peers.gather(false, [&](Packet& packet) {
    for (Outcome& outcome : own) {
      for (Branch& branch : outcome.branches) {
        each_list(step, branch, own_set, [&](Vector& values, const std::vector<Index>* present) {
          write_counted(packet, *own_set.network, values, present);
        });
      }
    }
  });
  for (int peer = 0; peers.is_leader() && peer < peers.size(); ++peer) {
    const Range components = components_on(peer);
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
