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
  /// The model's own states and the estimated parameters together.
  Index states = 0;
  Model model;
  Distribution prior;
  /// When the prior holds. Where absent, that is the time of the first observation.
  std::optional<double> prior_time;
  /// It has no terms where the model has no noise.
  Distribution process_noise;
  /// What the rows of a table observe. A list brings a network of its own.
  std::shared_ptr<Network> network = std::make_shared<Network>();
  /// Where the states lie. Only a local analysis needs that.
  Space coordinates;

  /// Makes an independent Gaussian for each estimated parameter follow the model's own states in the prior and
  /// in the process noise. `drift` is the variance that each gains per step or unit of time.
  void append_parameters(const Vector& mean, const Vector& variance, const Vector& drift);
  /// Works out every lazy list by state and by observation, which a filter on whole states reads again and again.
  void hold() const;
  /// Throws KeyError where the parts do not fit each other or the settings.
  void validate(const Settings& settings) const;
  void validate_coordinates() const;
  void validate(const Settings& settings, const Network& observing) const;
};

}  // namespace sutgsf
