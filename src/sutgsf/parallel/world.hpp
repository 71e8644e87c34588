#pragma once

#include <memory>
#include <string>

#include "sutgsf/layout/team.hpp"

namespace sutgsf {

/// The program's ranks. Started without a launcher it is a team of one and never starts MPI, which would take
/// longer than a small run, and which many login nodes forbid.
class World {
 public:
  World();
  ~World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  Team& team() { return *team_; }
  /// Ends all ranks at once, for an error that the others cannot be told about.
  [[noreturn]] void abort(int code);

 private:
  struct Session;
  std::unique_ptr<Session> session_;
  std::shared_ptr<Team> team_;
};

std::string mpi_version();

}  // namespace sutgsf
