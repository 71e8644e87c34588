// sutgsf._core, which only the package itself calls. _core.pyi has the types.
#include <fmt/format.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "case_filter.hpp"
#include "sutgsf/parallel/world.hpp"
#include "sutgsf/study/run/stop_signal.hpp"

namespace sutgsf::python {
namespace {

/// Of the run that is under way.
Functions* running = nullptr;

/// Lets Python's own handlers see a signal, as they would between two statements.
bool is_interrupted() {
  const py::gil_scoped_acquire lock;
  try {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    return false;
  } catch (const py::error_already_set&) {
    running->keep_raised();
    return true;
  }
}

/// Returns whether it has reached its end.
bool run_case(Request request, py::object model, py::object observe, std::optional<int> communicator) {
  Functions functions(std::move(model), std::move(observe));
  request.supplied = functions.supplied();
  const std::shared_ptr<Team> team = team_on(communicator);
  const auto leave = [outer = std::exchange(running, &functions)](Functions* /*own*/) {
    running = outer;
    ask_to_stop_with(outer != nullptr ? is_interrupted : nullptr);
  };
  const std::unique_ptr<Functions, decltype(leave)> scope(&functions, leave);
  ask_to_stop_with(is_interrupted);
  Ending ending = Ending::done;
  functions.run([&] { ending = run(request, *team); });
  return ending == Ending::done;
}

/// Each number in its shortest form that reads back the same, twenty times as fast as pandas writes them.
py::bytes csv_rows(const CaseFilter::Numbers& table) {
  const auto numbers = table.unchecked<2>();
  fmt::memory_buffer text;
  for (Index i = 0; i < numbers.shape(0); ++i) {
    for (Index j = 0; j < numbers.shape(1); ++j) {
      fmt::format_to(fmt::appender(text), "{}", numbers(i, j));
      text.push_back(j + 1 < numbers.shape(1) ? ',' : '\n');
    }
  }
  return {text.data(), text.size()};
}

void define_filter(py::module_& module) {
  using Maybe = std::optional<double>;
  py::class_<Observation>(module, "Observation")
      .def(
          py::init<double, double, Vector, Maybe, std::vector<std::pair<std::int64_t, double>>, Maybe, Maybe, Maybe>());
  py::class_<CaseFilter>(module, "CaseFilter")
      .def(py::init<const Request&, py::object, py::object, std::optional<int>>())
      .def("assimilate", &CaseFilter::assimilate)
      .def("assimilate_list", &CaseFilter::assimilate_list)
      .def("forecast", &CaseFilter::forecast)
      .def("smoothed", &CaseFilter::smoothed)
      .def("save", &CaseFilter::save)
      .def("restore", &CaseFilter::restore)
      .def("time", [](const CaseFilter& own) { return own.stepper().time(); })
      .def("log_likelihood", [](const CaseFilter& own) { return own.stepper().log_likelihood(); })
      .def("state_names", [](const CaseFilter& own) { return own.read().state_names.all(); })
      .def("observation_names", [](const CaseFilter& own) { return own.read().observation_names.all(); })
      .def("position_names", [](const CaseFilter& own) { return own.read().position_names; })
      .def("warnings", [](const CaseFilter& own) { return own.read().document.warnings(); });
}

void define(py::module_& module) {
  using Path = std::filesystem::path;
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<RunError>(module, "RunError", PyExc_RuntimeError);
  py::class_<Request>(module, "Request")
      .def(py::init([](Path file, const std::optional<Path>& text, std::vector<std::string> overrides) {
        return Request{.case_file = std::move(file), .overrides = std::move(overrides), .snapshot = text.value_or("")};
      }))
      .def_readwrite("output", &Request::output)
      .def_readwrite("overwrite", &Request::overwrite)
      .def_readwrite("resume", &Request::resume)
      .def_readwrite("temporary", &Request::temporary);
  module.attr("version") = SUTGSF_VERSION;
  module.def("mpi_version", mpi_version);
  module.def("set_quiet", set_quiet);
  module.def("csv_rows", csv_rows);
  module.def("run", run_case);
  define_filter(module);
}

}  // namespace
}  // namespace sutgsf::python

PYBIND11_MODULE(_core, module) { sutgsf::python::define(module); }  // NOLINT: the macro's own code
