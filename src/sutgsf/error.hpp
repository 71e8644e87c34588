#pragma once

#include <stdexcept>
#include <string>

#include "sutgsf/export.hpp"

namespace sutgsf {

/// The problem, an option or a file is invalid. The program exits with 2.
class SUTGSF_EXPORT InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A valid run could not go on: the model blew up, or the output could not be written. Exit code 3.
class SUTGSF_EXPORT RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sutgsf
