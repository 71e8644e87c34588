#pragma once

#include <memory>
#include <string>

#include "sutgsf/base/lazy.hpp"
#include "sutgsf/base/matrix.hpp"
#include "sutgsf/base/reservation.hpp"
#include "sutgsf/model/timing.hpp"

// What each kind of model implements. States are rows and sigma points are columns. A column's result must not
// depend on the other columns or on its position, or the number of ranks would change it.
namespace sutgsf {

/// What a model or an operator may read beside the states.
struct Surroundings {
  /// One row for each parameter, with the states' columns and stride. Estimated ones differ between columns.
  ConstView parameters = {};
  ConstSpan inputs = {};
  double time = 0;
};

class Dynamics;

/// One rank's share of a model that uses MPI itself.
struct Subdomain {
  /// The indices of this rank's states, in the order of the rows that `dynamics` advances.
  std::vector<Index> states;
  std::unique_ptr<Dynamics> dynamics;
};

/// The paper's transition operator M.
class Dynamics {
 public:
  virtual ~Dynamics() = default;

  /// Advances each column in place. The inputs are constant over the whole interval.
  virtual void advance(View states, const Interval& interval, const Surroundings& surroundings) = 0;

  /// Linear dynamics advance a root's columns directly, with no inputs, and avoid the cancellation of sigma points.
  virtual bool is_linear() const { return false; }
  /// Returns a copy that another thread may run at the same time, or null if the model is not thread-safe.
  virtual std::unique_ptr<Dynamics> for_another_thread() const { return nullptr; }
  /// Whether it solves differential equations, over an interval of any length, and so has a `rate`.
  virtual bool is_flow() const { return false; }
  /// Estimates the spectral radius of the Jacobian of the time derivatives at this state.
  virtual double rate(ConstSpan /*state*/, const Surroundings& /*surroundings*/) { return 0; }
  /// Whether several ranks can advance a point together, each with a part of its states.
  virtual bool decomposes() const { return false; }
  /// Returns this rank's subdomain. It is collective on the communicator, which is given as a Fortran handle and must
  /// outlive the result.
  virtual Subdomain decompose(int /*communicator*/) { return {}; }
  virtual void reserve(Reservation& /*room*/, Index /*states*/, Index /*points*/) {}
  /// Returns any output of the model that may explain a value that is not finite.
  virtual std::string last_words() { return {}; }
};

/// The paper's observation operator H.
class ObservationOperator {
 public:
  virtual ~ObservationOperator() = default;

  virtual void observe(ConstView states, const Surroundings& surroundings, View values) = 0;

  /// A linear operator maps a root's columns directly. Any offset belongs to the noise's mean.
  virtual bool is_linear() const { return false; }
  /// If every observation is a single state, returns the index of that state for each. Otherwise the list is empty.
  virtual const Lazy<Index>& selection() const {
    static const Lazy<Index> none;
    return none;
  }

  /// Describes an operator H = log(argument + offset). `argument` is null for any other operator, and the offset may be
  /// empty.
  struct Logarithm {
    ObservationOperator* argument = nullptr;
    ConstSpan offset = {};
  };
  virtual Logarithm logarithm() { return {}; }
};

}  // namespace sutgsf
