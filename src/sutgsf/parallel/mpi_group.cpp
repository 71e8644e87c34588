#include "sutgsf/parallel/mpi_group.hpp"

#include <utility>

namespace sutgsf {

void MpiGroup::exchange(Farewell own, Index count, FunctionRef<Packet&, Share> transfer) {
  const auto share_of = [&](int member) { return Share{0, count}.part(member, members_.size()); };
  own_packet_.start_writing();
  own_packet_(own);
  if (!own.left) transfer(own_packet_, share_of(members_.rank()));
  for (int member = 0; member < members_.size(); ++member) {
    Packet& packet = member == members_.rank() ? own_packet_ : packet_;
    members_.broadcast(packet, member);
    Farewell theirs;
    packet(theirs);
    if (theirs.left && leaver_.failure.empty()) leaver_ = theirs;
    if (!theirs.left && !own.left && member != members_.rank()) transfer(packet, share_of(member));
  }
}

void MpiGroup::share(Index count, FunctionRef<Share> work, FunctionRef<Packet&, Share> transfer) {
  const Share own = Share{0, count}.part(members_.rank(), members_.size());
  if (own.count > 0) work(own);
  exchange({}, count, transfer);
  if (leaver_.left)
    throw RunError("the ranks of one component went different ways: do they run the same build and model?");
}

void MpiGroup::finish(Outcome& outcome) {
  if (!leaver_.left) exchange({true, outcome.fatal, outcome.failure}, 0, [](Packet& /*packet*/, Share /*share*/) {});
  const Farewell leaver = std::exchange(leaver_, {});
  if (leaver.failure.empty()) return;
  outcome.failure = leaver.failure;
  outcome.fatal = leaver.fatal;
}

}  // namespace sutgsf
