#pragma once

#include "sutgsf/base/packet.hpp"
#include "sutgsf/filter/setup/system.hpp"

namespace sutgsf {

struct Trait {
  std::string name, value;

  void transfer(Packet& packet) { packet(name, value); }
};

/// What a saved filter and the one that restores it must have in common, as far as can be told without its functions.
using Identity = std::vector<Trait>;

Identity identity_of(const System& system, const Settings& settings);
/// Throws InputError, naming the first difference. A trait that a later release has added is none.
void require_identity(const Identity& saved, const Identity& own, const std::string& file);

}  // namespace sutgsf
