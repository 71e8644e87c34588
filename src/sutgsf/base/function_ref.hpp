#pragma once

#include <utility>

namespace sutgsf {

/// A reference to a callable, which must outlive it. Unlike std::function it never allocates.
template <class... Arguments>
class FunctionRef {
 public:
  template <class Callable>
  FunctionRef(const Callable& callable)
      : callable_(&callable), call_([](const void* target, Arguments... arguments) {
          (*static_cast<const Callable*>(target))(std::forward<Arguments>(arguments)...);
        }) {}

  void operator()(Arguments... arguments) const { call_(callable_, std::forward<Arguments>(arguments)...); }

 private:
  const void* callable_;
  void (*call_)(const void*, Arguments...);
};

}  // namespace sutgsf
