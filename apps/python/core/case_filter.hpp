#pragma once

#include "functions.hpp"
#include "sutgsf/study/commands/commands.hpp"
#include "sutgsf/study/library/stepper.hpp"

namespace sutgsf::python {

/// A team on the communicator of that Fortran handle, or of this process alone.
std::shared_ptr<Team> team_on(std::optional<int> communicator);

/// A case's filter, which Python steps. Estimates go out as dicts.
class CaseFilter {
 public:
  using Numbers = py::array_t<double, py::array::c_style | py::array::forcecast>;

  CaseFilter(const Request& request, py::object model, py::object observe, std::optional<int> communicator);

  py::dict assimilate(double time, const Numbers& values, const Numbers& error_scales);
  /// `targets` has a field's or a state's name for each, or none for any. "" leaves it to the position or the weights.
  py::dict assimilate_list(double time, std::vector<Observation> observations, const std::vector<std::string>& targets);
  py::list forecast(const Vector& times);
  py::list smoothed();
  void save(const std::filesystem::path& path);
  void restore(const std::filesystem::path& path);

  const Case& read() const { return *case_; }
  const Stepper& stepper() const { return *stepper_; }

 private:
  void run(FunctionRef<> engine);
  Stencil locate(const Observation& observation, const std::string& target);

  Functions functions_;
  std::shared_ptr<Team> team_;
  std::unique_ptr<Case> case_;
  std::unique_ptr<Stepper> stepper_;
  std::map<const Field*, Locator> locators_;
  bool busy_ = false;
};

}  // namespace sutgsf::python
