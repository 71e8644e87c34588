#include "sutgsf/filter/team.hpp"

namespace sutgsf {

void Team::run_errands() {
  while (true) {
    broadcast(packet_, 0);
    packet_.start_reading();
    Index errand = 0;
    packet_(errand);
    if (errand == 0) return;
    Failure::of([&] { errands_.at(errand)(packet_); });
  }
}

}  // namespace sutgsf
