#pragma once

#include <cstdint>
#include <string>

#include "sutgsf/base/packet.hpp"

namespace sutgsf {

/// A numerical failure in one component of the mixture. The other components may carry on.
class ComponentFailure : public RunError {
 public:
  using RunError::RunError;
};

/// An exception as a value, so that it can travel to the other ranks and be thrown on all of them.
struct Failure {
  enum class Kind : std::uint8_t { none, input, run, component };

  Kind kind = Kind::none;
  std::string message;

  /// Describes the exception that is being handled.
  static Failure current();

  template <class Work>
  static Failure of(Work&& work) {
    try {
      work();
      return {};
    } catch (...) {
      return current();
    }
  }

  explicit operator bool() const { return kind != Kind::none; }
  void throw_if_any() const;
  void transfer(Packet& packet) { packet(kind, message); }
};

}  // namespace sutgsf
