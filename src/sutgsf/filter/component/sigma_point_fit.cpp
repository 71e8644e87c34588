#include "sutgsf/filter/component/sigma_point_fit.hpp"

namespace sutgsf {

Index SigmaPointFit::reserve(Reservation& room, const Sizes& sizes) {
  const Settings& settings = context_.settings;
  const SigmaRule& rule = context_.largest_rule();
  const bool refits = settings.passes > 1 && !sizes.linear();
  const Index columns = first_.reserve(room, sizes, rule);
  const auto kept = [&](Reservation& each, Forecast& one) { one.reserve(each, sizes, rule); };
  if (sizes.workload.screened)
    room.add(static_cast<double>(sizes.own.count - 1) * Reservation::bytes_of<Forecast>(kept));
  if (settings.rotate) room(rotated_, sizes.states, sizes.directions);
  if (refits) {
    trial_->fit.reserve(room, sizes, trial_->forecast, columns, true);
    for (Pass* pass : {current_.get(), trial_.get()}) {
      pass->forecast.reserve(room, sizes, rule);
      pass->around.start.reserve(room, sizes.directions, sizes.states, settings.localization ? sizes.states : 0);
    }
    room(shaped_, sizes.states, sizes.directions);
    room.lists(sizes.states, centre_);
  }
  return current_->fit.reserve(room, sizes, first_, columns, refits);
}

void SigmaPointFit::forecast(const Task& task, Effort& effort) {
  root_ = task.root;
  past_root_ = task.past_root;
  // The modes are split along a column of the task's own root.
  if (task.plan.rotate && !context_.settings.keeps_modes()) {
    draw_rotation(context_, task, root_.cols(), rotation_, scratch_, Index{0});
    for (auto [root, rotated] : {std::pair(&root_, &rotated_), {&past_root_, &rotated_past_}}) {
      rotated->resize(root->rows(), root->cols());
      if (root->rows() > 0) context_.rows.multiply(*rotated, *root, rotation_);
      *root = *rotated;
    }
  }
  const auto kept = kept_.find(task.component);
  if (task.previewed && kept != kept_.end() && kept->second.first == task.cycle_number) {
    std::swap(first_, kept->second.second);
  } else {
    forecast_gaussian(context_, task, task.centre, root_, first_, effort);
  }
}

void SigmaPointFit::keep_forecast(const Task& task) {
  auto& [cycle_number, forecast] = kept_[task.component];
  cycle_number = task.cycle_number;
  std::swap(first_, forecast);
}

/// The operator, too, may fail at far points, as a logarithm does. The points are then narrowed and the model run
/// again.
std::optional<std::string> SigmaPointFit::linearize(const Task& task, ConstSpan centre, ConstView root,
                                                    const Component& noise, Forecast& forecast, Pass& pass,
                                                    Effort& effort) {
  for (int narrowings = 1;; ++narrowings) {
    try {
      pass.fit.fit(task, forecast, noise, pass.around);
      return std::nullopt;
    } catch (const ComponentFailure& failure) {
      if (context_.mechanisms.narrowings == 0) throw;
      if (narrowings > context_.mechanisms.narrowings) return failure.what();
    }
    ++effort.narrowed;
    forecast_gaussian(context_, task, centre, root, forecast, effort, narrowings);
  }
}

std::optional<std::string> SigmaPointFit::fit_first(const Task& task, const Component& noise, Effort& effort) {
  current_->around.start.reset(root_.cols());
  current_->around.joint.reset(root_.cols() + (task.observations.network->is_linear() ? 0 : noise.root.cols()));
  return linearize(task, task.centre, root_, noise, first_, *current_, effort);
}

double SigmaPointFit::distance_to_next() {
  const double start = next().start.distance_to(current_->around.start, context_.rows);
  return std::max(start, next().joint.distance_to(current_->around.joint, context_.rows));
}

void SigmaPointFit::rotate_next(const Task& task, Index pass) {
  draw_rotation(context_, task, root_.cols(), rotation_, scratch_, pass);
  next().start.rotate(rotation_);
  next().joint.rotate(rotation_);
}

void SigmaPointFit::step_back() {
  next().start.retreat_to(current_->around.start);
  next().joint.retreat_to(current_->around.joint);
}

bool SigmaPointFit::refit(const Task& task, const Component& noise, Effort& effort) {
  centre_.assign(task.centre.begin(), task.centre.end());
  next().start.place(root_, centre_, shaped_);
  forecast_gaussian(context_, task, centre_, shaped_, trial_->forecast, effort);
  if (const auto failure = linearize(task, centre_, shaped_, noise, trial_->forecast, *trial_, effort))
    throw ComponentFailure(*failure);
  // First-order points show curvature only in that two fits differ.
  if (trial_->fit.first_order() && !trial_->fit.find_curvature(current_->fit, first_.scaling.radius)) return false;
  std::swap(current_, trial_);
  return true;
}

}  // namespace sutgsf
