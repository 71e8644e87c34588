#pragma once

#include <array>

#include "sutgsf/filter/group.hpp"
#include "sutgsf/parallel/channel.hpp"

namespace sutgsf {

/// Every exchange says whether its sender has left the cycle. So a member that fails alone, wherever that happens,
/// meets the others in their next exchange and takes them along.
class MpiGroup final : public Group {
 public:
  explicit MpiGroup(Channel members) : members_(std::move(members)) {}

  void share(Index count, FunctionRef<Range> work, FunctionRef<Packet&, Range> transfer) override;
  void finish(Outcome& outcome) override;

 private:
  struct Farewell {
    int member = 0;
    bool left = false;
    bool fatal = false;
    std::string failure;

    void transfer(Packet& packet) { packet(member, left, fatal, failure); }
  };

  void exchange(Farewell own, Index count, FunctionRef<Packet&, Range> transfer);
  void note(const Farewell& farewell);

  Channel members_;
  std::array<Packet, 2> packets_;
  /// The first member that left in the last exchange, or the first of them that failed.
  Farewell leaver_;
};

}  // namespace sutgsf
