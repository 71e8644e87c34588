#pragma once

#include <pybind11/numpy.h>

#include "sutgsf/io/case/case.hpp"

namespace sutgsf::python {

namespace py = pybind11;

/// A model and an operator in Python, each a `_calls.Function` or None. The engine turns every exception into a message
/// for all ranks, so this keeps the one that Python raised.
class Functions {
 public:
  Functions(py::object model, py::object observe) : model_(std::move(model)), observe_(std::move(observe)) {}

  /// This must outlive all that it makes.
  Supplied supplied();
  /// Runs the engine without the interpreter's lock. Where that fails because Python raised, it raises the same.
  void run(FunctionRef<> engine);
  /// With the lock, while an exception of Python's is handled.
  void keep_raised() { raised_ = raised_ ? raised_ : std::current_exception(); }

 private:
  py::object model_, observe_;
  std::exception_ptr raised_;
};

}  // namespace sutgsf::python
