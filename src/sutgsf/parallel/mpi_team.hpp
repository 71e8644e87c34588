#pragma once

#include <map>

#include "sutgsf/filter/team.hpp"
#include "sutgsf/parallel/mpi_group.hpp"

namespace sutgsf {

class MpiTeam final : public Team {
 public:
  explicit MpiTeam(MPI_Comm communicator, std::size_t piece_bytes = Channel::default_piece_bytes);

  int rank() const override { return channel_.rank(); }
  int size() const override { return channel_.size(); }
  int ranks_on_node() const override { return ranks_on_node_; }
  double cores_on_node() const override { return cores_on_node_; }
  double bytes_received() const override { return channel_.bytes_received(); }
  Range assign(Index components) override;
  Group& group() override { return group_ != nullptr ? *group_ : Team::group(); }
  void gather(Outcomes& outcomes) override;
  void collect(int receiver, FunctionRef<Packet&> write, FunctionRef<Packet&, int> read) override;

  std::unique_ptr<Transport> transport() override;

  double maximum(double value) override { return channel_.maximum(value); }
  double sum(double value) override { return channel_.sum(value); }

  const Channel& channel() const { return channel_; }

 protected:
  void broadcast(Packet& packet, int sender) override { channel_.broadcast(packet, sender); }

 private:
  Channel channel_;
  int ranks_on_node_ = 1;
  double cores_on_node_ = 1;
  /// By the number of components, which may change from cycle to cycle.
  std::map<Index, MpiGroup> groups_;
  Group* group_ = nullptr;
  Packet outcome_packet_;
};

}  // namespace sutgsf
