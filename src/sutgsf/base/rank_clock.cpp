#include "sutgsf/base/rank_clock.hpp"

#include <ctime>

namespace sutgsf {
namespace {

std::optional<Interconnect> modelled_network;
double clock_offset = 0;

}  // namespace

double RankClock::now() {
  timespec time{};
  clock_gettime(modelled_network ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &time);
  return clock_offset + static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

void RankClock::model(const Interconnect& network) { modelled_network = network; }

const std::optional<Interconnect>& RankClock::network() { return modelled_network; }

void RankClock::set(double seconds) { clock_offset += seconds - now(); }

}  // namespace sutgsf
