#pragma once

#include <filesystem>
#include <memory>

#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// The dynamics and the observation operator of a plugin or an external program.
struct ForeignModel {
  std::unique_ptr<Dynamics> dynamics;
  /// Null if the model has no observation operator.
  std::unique_ptr<ObservationOperator> observer;
};

/// Loads a shared library with the interface of plugin.h. Throws InputError.
ForeignModel load_plugin(const std::filesystem::path& library, Index states, bool thread_safe);

}  // namespace sutgsf
