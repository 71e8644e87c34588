#include "functions.hpp"

#include <fmt/format.h>
#include <pybind11/stl.h>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf::python {
namespace {

using Array = py::array_t<double>;
using Names = std::span<const std::string>;

/// The engine's own numbers, with a row for each point. A function may keep the array, or an exception may, so the
/// memory must stay. A single point need not lie in a Matrix, and is copied.
Array lend(ConstView states) {
  const std::array shape{states.cols(), states.rows()};
  const std::array<Index, 2> strides{sizeof(double), states.stride() * Index{sizeof(double)}};
  if (states.cols() == 1) return {shape, strides, states.data()};
  const py::capsule kept(new std::shared_ptr<void>(keep_storage(states.data())),
                         [](void* own) { delete static_cast<std::shared_ptr<void>*>(own); });
  return {shape, strides, states.data(), kept};
}

/// Calls one function with the parameters and inputs that it names.
class Caller {
 public:
  Caller(Functions& owner, const py::object& function, const Model& model, Names parameters, Names inputs)
      : owner_(owner), function_(function), parameters_(std::ssize(parameters)), estimated_(model.estimated) {
    names_.assign(parameters.begin(), parameters.end());
    names_.insert(names_.end(), inputs.begin(), inputs.end());
    guarded([&] {
      taken_ = function_.attr("choose")(names_, estimated_).cast<std::vector<Index>>();
      role_ = function_.attr("role").cast<std::string>();
    });
  }

  /// `out` gets its result, and may be the states.
  void call(ConstView states, const Surroundings& around, bool may_write, View out, auto... arguments) {
    guarded([&] {
      const Array points = lend(states);
      if (!may_write) points.attr("setflags")(false);
      py::object result = function_.attr("call")(points, arguments..., **keywords(around));
      const auto fits = [&](const Array& array) {
        return array.ndim() == 2 && array.shape(0) == out.cols() && array.shape(1) == out.rows();
      };
      if (Py_TYPE(result.ptr()) != Py_TYPE(points.ptr()) || !py::isinstance<Array>(result) || !fits(result))
        result = function_.attr("checked")(result, out.cols(), out.rows());
      take(result, out);
    });
  }

 private:
  void guarded(FunctionRef<> work) {
    const py::gil_scoped_acquire lock;
    try {
      work();
    } catch (const py::error_already_set& error) {
      owner_.keep_raised();
      const std::string text = error.what();
      throw RunError(fmt::format("the {} raised {}", role_, text.substr(0, text.find('\n'))));
    }
  }

  py::dict keywords(const Surroundings& around) const {
    py::dict values;
    for (const Index k : taken_) {
      const py::str name(names_[k]);
      if (k >= parameters_) {
        values[name] = around.inputs[k - parameters_];
      } else if (std::ranges::count(estimated_, k) > 0) {
        values[name] = Array({around.parameters.cols(), Index{1}}, around.parameters.row(k).data());
      } else {
        values[name] = around.parameters(k, 0);
      }
    }
    return values;
  }

  static void take(Array result, View out) {
    const bool same = result.data() == out.data() && result.strides(0) == sizeof(double) &&
                      result.strides(1) == out.stride() * Index{sizeof(double)};
    if (same) return;
    if (result.data() >= out.data() && result.data() < out.data() + out.rows() * out.stride())
      result = result.attr("copy")();  // it is the states in another order
    const auto numbers = result.unchecked<2>();
    for (Index i = 0; i < out.rows(); ++i) {
      for (Index j = 0; j < out.cols(); ++j) out(i, j) = numbers(j, i);
    }
  }

  Functions& owner_;
  const py::object& function_;
  std::string role_ = "function";
  /// The parameters' and then the inputs'.
  std::vector<std::string> names_;
  Index parameters_;
  std::vector<Index> estimated_, taken_;
};

class PythonDynamics final : public Dynamics {
 public:
  explicit PythonDynamics(Caller caller) : caller_(std::move(caller)) {}

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    const double length = interval.step_length();
    for (Index k = 0; k < interval.steps && states.cols() > 0; ++k)
      caller_.call(states, surroundings, true, states, interval.from + static_cast<double>(k) * length, length);
  }

 private:
  Caller caller_;
};

class PythonOperator final : public ObservationOperator {
 public:
  PythonOperator(Caller caller, Index own_states) : caller_(std::move(caller)), own_states_(own_states) {}

  void observe(ConstView states, const Surroundings& surroundings, View values) override {
    if (states.cols() > 0) caller_.call(states.band(0, own_states_), surroundings, false, values, surroundings.time);
  }

 private:
  Caller caller_;
  Index own_states_;
};

}  // namespace

Supplied Functions::supplied() {
  Supplied makers;
  if (!model_.is_none()) {
    makers.dynamics = [this](const Model& model, Names parameters, Names inputs) {
      return std::make_unique<PythonDynamics>(Caller(*this, model_, model, parameters, inputs));
    };
  }
  if (!observe_.is_none()) {
    makers.observer = [this](const Model& model, Names parameters, Names inputs) {
      return std::make_unique<PythonOperator>(Caller(*this, observe_, model, parameters, inputs), model.own_states);
    };
  }
  return makers;
}

void Functions::run(FunctionRef<> engine) {
  try {
    const py::gil_scoped_release unlocked;
    engine();
  } catch (...) {
    if (!raised_) throw;
  }
  if (raised_) std::rethrow_exception(std::exchange(raised_, nullptr));
}

}  // namespace sutgsf::python
