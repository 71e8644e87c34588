#pragma once

#include <filesystem>
#include <memory>

#include "sutgsf/model/dynamics.hpp"

namespace sutgsf {

/// The two halves of a model that lives outside the program.
struct ForeignModel {
  std::unique_ptr<Dynamics> dynamics;
  /// Null where it does not observe.
  std::unique_ptr<ObservationOperator> observer;
};

/// Loads a shared library with the interface of plugin.h. Throws InputError.
ForeignModel load_plugin(const std::filesystem::path& library, Index states, bool thread_safe);

}  // namespace sutgsf
