#include "sutgsf/base/failure.hpp"

#include <new>

namespace sutgsf {

Failure Failure::current() {
  try {
    throw;
  } catch (const InputError& error) {
    return {Kind::input, error.what()};
  } catch (const ComponentFailure& error) {
    return {Kind::component, error.what()};
  } catch (const std::bad_alloc&) {
    return {Kind::run, "out of memory"};
  } catch (const std::exception& error) {
    return {Kind::run, *error.what() == '\0' ? "an exception without a message" : error.what()};
  } catch (...) {
    return {Kind::run, "an exception that is not a std::exception"};
  }
}

void Failure::throw_if_any() const {
  if (kind == Kind::input) throw InputError(message);
  if (kind == Kind::run) throw RunError(message);
  if (kind == Kind::component) throw ComponentFailure(message);
}

}  // namespace sutgsf
