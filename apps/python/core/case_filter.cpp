#include "case_filter.hpp"

#include <pybind11/stl.h>

#include "sutgsf/base/text.hpp"
#include "sutgsf/communicator.hpp"
#include "sutgsf/io/results/diagnostic_names.hpp"

namespace sutgsf::python {
namespace {

py::array_t<double> array_of(const Vector& values) { return py::array_t<double>(std::ssize(values), values.data()); }

py::dict dict_of(const Estimate& estimate) {
  using namespace py::literals;
  const py::dict diagnostics;
  for (const DiagnosticName& diagnostic : diagnostic_names)
    diagnostics[diagnostic.name] = estimate.diagnostics.*diagnostic.field;
  py::list mixture;
  for (const MixtureComponent& one : estimate.mixture)
    mixture.append(
        py::make_tuple(one.weight, array_of(one.mean), array_of(one.root).attr("reshape")(one.mean.size(), -1)));
  Vector listed;
  for (const ObservationResult& one : estimate.listed)
    listed.insert(listed.end(), {one.prior_mean, one.prior_std, one.posterior_mean, static_cast<double>(one.status)});
  return py::dict("time"_a = estimate.time, "mean"_a = array_of(estimate.mean), "std"_a = array_of(estimate.std),
                  "weights"_a = array_of(estimate.weights), "diagnostics"_a = diagnostics, "mixture"_a = mixture,
                  "observation_mean"_a = array_of(estimate.observation_mean),
                  "observation_std"_a = array_of(estimate.observation_std),
                  "outlier_probability"_a = array_of(estimate.outlier_probability), "listed"_a = array_of(listed));
}

py::list list_of(const std::vector<Estimate>& estimates) {
  py::list all;
  for (const Estimate& estimate : estimates) all.append(dict_of(estimate));
  return all;
}

}  // namespace

std::shared_ptr<Team> team_on(std::optional<int> communicator) {
  return communicator ? team_of(MPI_Comm_f2c(*communicator)) : std::make_shared<Team>();
}

CaseFilter::CaseFilter(const Request& request, py::object model, py::object observe, std::optional<int> communicator)
    : functions_(std::move(model), std::move(observe)), team_(team_on(communicator)) {
  Supplied supplied = functions_.supplied();
  supplied.by_hand = true;
  run([&] {
    case_ = std::make_unique<Case>(load_on_all(*team_, [&](const CaseOutline* leaders) {
      return read_case(CaseDocument(request.case_file, request.overrides, request.snapshot), team_->size(), leaders,
                       supplied);
    }));
    if (const Fields& fields = case_->layout.fields; !fields.empty() && case_->system.coordinates.states.empty())
      case_->system.coordinates = coordinates_of(fields);
    const Tails tails = case_->lists ? case_->lists->all.tails : case_->system.network->errors.tails;
    stepper_ = std::make_unique<Stepper>(case_->system, case_->settings, *team_, tails);
  });
}

void CaseFilter::run(FunctionRef<> engine) {
  if (std::exchange(busy_, true))
    throw InputError("the filter is in use, by another thread or by its own model's caller");
  const std::unique_ptr<bool, void (*)(bool*)> release(&busy_, [](bool* busy) { *busy = false; });
  functions_.run(engine);
}

py::dict CaseFilter::assimilate(double time, const Numbers& values, const Numbers& error_scales) {
  Vector row(values.data(), values.data() + values.size());
  const ConstSpan scales(error_scales.data(), error_scales.size());
  const auto take_logarithms = [&] {
    for (double& value : row) {
      if (value <= 0)
        throw InputError(fmt::format("{} at time {} has no logarithm, which transform = \"log\" needs", value, time));
      value = std::log(value);
    }
  };
  const Estimate* estimate = nullptr;
  run([&] {
    if (case_->logarithmic) team_->from_leader(take_logarithms);
    estimate = &stepper_->assimilate(time, row, scales);
  });
  return dict_of(*estimate);
}

Stencil CaseFilter::locate(const Observation& observation, const std::string& target) {
  const Fields& fields = case_->layout.fields;
  if (target.empty() && fields.size() > 1) throw InputError("field is missing, and the state has several");
  const Field* field = target.empty() ? fields.data() : field_named(fields, target);
  Locator& locator = locators_.try_emplace(field, *field).first->second;
  if (locator.needs_level() && !observation.level) throw InputError("level is missing, and the field has levels");
  return locator(observation.position.data(), observation.level.value_or(0));
}

py::dict CaseFilter::assimilate_list(double time, std::vector<Observation> observations,
                                     const std::vector<std::string>& targets) {
  const Fields& fields = case_->layout.fields;
  const auto name_states = [&] {
    for (std::size_t j = 0; j < targets.size(); ++j) {
      if (targets[j].empty() || field_named(fields, targets[j]) != nullptr) continue;
      const Index state = case_->state_names.find(targets[j]);
      if (state < 0)
        throw InputError(
            fmt::format("observation {} at time {}: the state has no field {}", j + 1, time, quote(targets[j])));
      observations.at(j).weights = {{state, 1}};
    }
  };
  const ListMaker::Locate on_field = [&](Index j) {
    return locate(observations[j], targets.empty() ? "" : targets[j]);
  };
  const Estimate* estimate = nullptr;
  run([&] {
    team_->from_leader(name_states);
    estimate = &stepper_->assimilate_list(time, observations, fields.empty() ? nullptr : on_field);
  });
  return dict_of(*estimate);
}

py::list CaseFilter::forecast(const Vector& times) {
  std::vector<Estimate> estimates;
  run([&] { estimates = stepper_->forecast(times); });
  return list_of(estimates);
}

py::list CaseFilter::smoothed() {
  std::vector<Estimate> estimates;
  run([&] { estimates = stepper_->smoothed(); });
  return list_of(estimates);
}

void CaseFilter::save(const std::filesystem::path& path) {
  run([&] { stepper_->save(path); });
}

void CaseFilter::restore(const std::filesystem::path& path) {
  run([&] { stepper_->restore(path); });
}

}  // namespace sutgsf::python
