#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <string_view>
#include <utility>

#include "sutgsf/error.hpp"

namespace sutgsf {

/// Bad input that belongs to one key, such as `filter.complement`. If the key comes from a case file, that file's name
/// and line are added to the message later.
class KeyError : public InputError {
 public:
  KeyError(std::string key, std::string_view cause)
      : InputError(fmt::format("{}: {}", key, cause)), key_(std::move(key)) {}
  const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// Unless `holds`, throws a KeyError that names the key, its value and the rule. A value that is not finite always
/// throws.
template <class Number>
void require(bool holds, std::string_view key, Number value, std::string_view rule) {
  if (!std::isfinite(static_cast<double>(value))) {
    throw KeyError(std::string(key), fmt::format("{} is not a finite number", value));
  }
  if (!holds) throw KeyError(std::string(key), fmt::format("{} is not allowed: it must be {}", value, rule));
}

}  // namespace sutgsf
