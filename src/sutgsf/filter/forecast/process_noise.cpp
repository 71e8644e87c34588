#include "sutgsf/filter/forecast/process_noise.hpp"

#include "sutgsf/layout/band_roots.hpp"
#include "sutgsf/math/vectors.hpp"

namespace sutgsf {

ProcessNoise::ProcessNoise(const Context& context) : context_(context) {
  for (const Distribution::Term& term : context.whole.process_noise.terms) {
    roots_.push_back(has_exact_root(term, context.settings) ? exact_root(term, context.rows) : Matrix());
    if (!context.rows.banded()) continue;
    band_.terms.push_back({term.weight, context.rows.own_part(term.mean), context.rows.own_part(term.variance)});
  }
}

void ProcessNoise::reserve(Reservation& room, const Sizes& sizes) {
  for (const Matrix& root : roots_) room.add(Matrix::bytes_for(sizes.states, root.cols()));
  room.each(terms_, {0, sizes.noise_terms},
            [&](Reservation& each, Component& term) { term.reserve(each, sizes.states, sizes.noise_columns); });
}

const Pool<Component>& ProcessNoise::over(const Interval& interval, const Task& task) {
  const Index states = context_.system.states;
  terms_.clear();
  if (roots_.empty() || interval.noise_factor == 0) {
    Component& none = terms_.add();
    none.weight = 1;
    none.mean.clear();
    none.root.resize(states, 0);
    return terms_;
  }
  const Distribution& noise = context_.rows.banded() ? band_ : context_.whole.process_noise;
  for (Index t = 0; t < std::ssize(roots_); ++t) {
    const Distribution::Term& term = noise.terms[t];
    Component& scaled = terms_.add();
    scaled.weight = term.weight;
    scaled.mean.resize(states);
    for (Index i = 0; i < states; ++i) scaled.mean[i] = noise.mean_over(term, i, interval.noise_factor);
    if (roots_[t].rows() > 0) {
      scaled.root = roots_[t];
    } else {
      // All components get the same one, so that their merged root has no more directions than it must.
      const Random random(context_.settings.seed, Stream::noise_root, {task.cycle_number, t});
      scaled.root.resize(states, task.plan.max_rank);
      random_root(scaled.root, term.variance.held(), context_.rows, random);
    }
    copy_scaled(scaled.root, std::sqrt(interval.noise_factor), scaled.root);
  }
  return terms_;
}

}  // namespace sutgsf
