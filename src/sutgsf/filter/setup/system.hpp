#pragma once

#include <optional>

#include "sutgsf/filter/setup/settings.hpp"
#include "sutgsf/grid/space.hpp"
#include "sutgsf/math/distribution.hpp"
#include "sutgsf/model/model.hpp"
#include "sutgsf/observation/network.hpp"

namespace sutgsf {

/// x_k = M(x_{k-1}) + u_k and y_k = H(x_k) + v_k, with the prior of x (paper, equation 1).
struct System {
  /// With the estimated parameters.
  Index states = 0;
  Model model;
  Distribution prior;
  /// Without it the prior holds at the first observation.
  std::optional<double> prior_time;
  /// Empty for none.
  Distribution process_noise;
  /// What the rows of values observe.
  std::shared_ptr<Network> network = std::make_shared<Network>();
  /// Of the states. Needed by a local analysis alone.
  Space coordinates;

  /// Makes an independent Gaussian for each estimated parameter follow the model's own states in the prior and
  /// in the process noise. `drift` is the variance that each gains per step or unit of time.
  void append_parameters(const Vector& mean, const Vector& variance, const Vector& drift);
  /// Makes it hold all that it has by state and by observation, for a filter on whole states.
  void hold() const;
  /// Throws KeyError where the parts do not fit each other or the settings.
  void validate(const Settings& settings) const;
  void validate_coordinates() const;
  void validate(const Settings& settings, const Network& observing) const;
};

}  // namespace sutgsf
