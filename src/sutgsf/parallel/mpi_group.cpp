#include "sutgsf/parallel/mpi_group.hpp"

#include <tuple>
#include <utility>

namespace sutgsf {

/// The shares travel around a ring, so that all members send at once and none holds more than two.
void MpiGroup::exchange(Farewell own, Index count, FunctionRef<Packet&, Range> transfer) {
  const int size = members_.size();
  const auto range_of = [&](int member) { return Range{0, count}.part(member, size); };
  own.member = members_.rank();
  packets_[0].start_writing();
  packets_[0](own);
  if (!own.left) transfer(packets_[0], range_of(own.member));
  note(own);
  for (int step = 1; step < size; ++step) {
    Packet& incoming = packets_[step % 2];
    members_.pass_on(packets_[(step - 1) % 2], incoming);
    Farewell theirs;
    incoming(theirs);
    note(theirs);
    if (!theirs.left && !own.left) transfer(incoming, range_of(theirs.member));
  }
}

/// Each member hears the farewells in another order, and all must keep the same one.
void MpiGroup::note(const Farewell& farewell) {
  const auto order = [](const Farewell& of) { return std::tuple(!of.left, of.failure.empty(), of.member); };
  if (farewell.left && order(farewell) < order(leaver_)) leaver_ = farewell;
}

void MpiGroup::share(Index count, FunctionRef<Range> work, FunctionRef<Packet&, Range> transfer) {
  const Range own = Range{0, count}.part(members_.rank(), members_.size());
  if (own.count > 0) work(own);
  exchange({}, count, transfer);
  if (leaver_.left)
    throw RunError("the ranks of one component went different ways: do they run the same build and model?");
}

void MpiGroup::finish(Outcome& outcome) {
  if (!leaver_.left)
    exchange({.left = true, .fatal = outcome.fatal, .failure = outcome.failure}, 0,
             [](Packet& /*packet*/, Range /*share*/) {});
  const Farewell leaver = std::exchange(leaver_, {});
  if (leaver.failure.empty()) return;
  outcome.failure = leaver.failure;
  outcome.fatal = leaver.fatal;
}

}  // namespace sutgsf
