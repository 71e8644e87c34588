#include "sutgsf/layout/team.hpp"

namespace sutgsf {

void Team::serve_remote_calls() {
  while (true) {
    send_to_all(packet_, 0);
    Index call = 0;
    packet_(call);
    if (call == 0) return;
    Failure::of([&] { remote_calls_.at(call)(packet_); });
  }
}

}  // namespace sutgsf
