#include "sutgsf/model/foreign/plugin_model.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "sutgsf/error.hpp"
#include "sutgsf/math/vectors.hpp"
#include "sutgsf/model/decomposed.hpp"
#include "sutgsf/plugin.h"

namespace sutgsf {
namespace {

sutgsf_batch describe(ConstView states, Index own_states, const Surroundings& surroundings) {
  sutgsf_batch batch{};
  batch.points = states.cols();
  batch.stride = states.stride();
  batch.states = own_states;
  batch.parameters = surroundings.parameters.rows();
  batch.inputs = std::ssize(surroundings.inputs);
  batch.time = surroundings.time;
  return batch;
}

void check(int status, const char* function, const auto& batch) {
  if (status == 0) return;
  const std::string message(batch.message, strnlen(batch.message, sizeof batch.message));
  throw RunError(
      fmt::format("the plugin's {} returned {}{}{}", function, status, message.empty() ? "" : ": ", message));
}

class PluginDynamics final : public Dynamics {
 public:
  PluginDynamics(decltype(&sutgsf_advance) advance, bool thread_safe, std::shared_ptr<void> model = {})
      : advance_(advance), thread_safe_(thread_safe), model_(std::move(model)) {}

  void advance(View states, const Interval& interval, const Surroundings& surroundings) override {
    sutgsf_batch batch = describe(states, states.rows(), surroundings);
    batch.time = interval.from;
    batch.model = model_.get();
    batch.steps = interval.steps;
    batch.step = interval.step_length();
    check(advance_(&batch, states.data(), surroundings.parameters.data(), surroundings.inputs.data()), "sutgsf_advance",
          batch);
  }

  std::unique_ptr<Dynamics> for_another_thread() const override {
    return thread_safe_ ? std::make_unique<PluginDynamics>(advance_, true) : nullptr;
  }

 private:
  decltype(&sutgsf_advance) advance_;
  bool thread_safe_;
  std::shared_ptr<void> model_;
};

struct ParallelPlugin {
  decltype(&sutgsf_open) open;
  decltype(&sutgsf_close) close;
  decltype(&sutgsf_advance) advance;
  Index states;

  Subdomain operator()(int communicator) const {
    sutgsf_part part{};
    part.communicator = communicator;
    part.all_states = states;
    check(open(&part), "sutgsf_open", part);
    const std::shared_ptr<void> model(part.model, close);
    if (part.states < 0 || part.states > states || (part.states > 0 && part.indices == nullptr))
      throw InputError(fmt::format("the plugin's sutgsf_open must give from 0 to {} indices, and has given {}", states,
                                   part.indices == nullptr ? 0 : part.states));
    return {{part.indices, part.indices + part.states}, std::make_unique<PluginDynamics>(advance, false, model)};
  }
};

class PluginOperator final : public ObservationOperator {
 public:
  PluginOperator(decltype(&sutgsf_observe) observe, Index states) : observe_(observe), states_(states) {}

  void observe(ConstView states, const Surroundings& surroundings, View values) override {
    sutgsf_batch batch = describe(states, states_, surroundings);
    batch.observations = values.rows();
    values_.assign(values.rows() * states.stride(), not_a_number);
    check(observe_(&batch, states.data(), surroundings.parameters.data(), surroundings.inputs.data(), values_.data()),
          "sutgsf_observe", batch);
    copy(values, {values_.data(), values.rows(), values.cols(), states.stride()});
  }

 private:
  decltype(&sutgsf_observe) observe_;
  Index states_;
  Vector values_;
};

}  // namespace

ForeignModel load_plugin(const std::filesystem::path& library, Index states, bool thread_safe) {
  // The library is never unloaded, because a Fortran or OpenMP runtime does not survive that.
  void* handle = dlopen(library.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) throw InputError(fmt::format("cannot be loaded: {}", dlerror()));
  const auto required = [&](const char* name) {
    void* function = dlsym(handle, name);
    if (function == nullptr) {
      throw InputError(
          fmt::format("{} has no function {}; C++ needs extern \"C\", and Fortran bind(C)", library.string(), name));
    }
    return function;
  };
  const int version = reinterpret_cast<decltype(&sutgsf_plugin_version)>(required("sutgsf_plugin_version"))();
  if (version < 1 || version > SUTGSF_PLUGIN_VERSION) {
    throw InputError(fmt::format("{} has interface version {}, but this program knows 1 to {}", library.string(),
                                 version, SUTGSF_PLUGIN_VERSION));
  }
  const auto observe = reinterpret_cast<decltype(&sutgsf_observe)>(dlsym(handle, "sutgsf_observe"));
  const auto advance = reinterpret_cast<decltype(&sutgsf_advance)>(required("sutgsf_advance"));
  const auto open = reinterpret_cast<decltype(&sutgsf_open)>(dlsym(handle, "sutgsf_open"));
  if (open != nullptr && version < 2)
    throw InputError(fmt::format("{} has sutgsf_open, and so must return the interface version 2", library.string()));
  return {open == nullptr
              ? std::make_unique<PluginDynamics>(advance, thread_safe)
              : make_decomposed_model(
                    states, ParallelPlugin{open, reinterpret_cast<decltype(&sutgsf_close)>(required("sutgsf_close")),
                                           advance, states}),
          observe != nullptr ? std::make_unique<PluginOperator>(observe, states) : nullptr};
}

}  // namespace sutgsf
