#include "sutgsf/parallel/mpi_team.hpp"

#include <boost/mpi/environment.hpp>

#include "sutgsf/communicator.hpp"
#include "sutgsf/layout/ownership.hpp"
#include "sutgsf/parallel/mpi_transport.hpp"

namespace sutgsf {

namespace mpi = boost::mpi;

MpiTeam::MpiTeam(MPI_Comm communicator, std::size_t piece_bytes)
    : channel_({communicator, mpi::comm_duplicate}, piece_bytes) {
  MPI_Comm node = MPI_COMM_NULL;
  check_mpi("MPI_Comm_split_type", MPI_Comm_split_type(communicator, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  cpu_set_t cores = own_cores();
  check_mpi("MPI_Allreduce", MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, node));
  cores_on_node_ = usable_cores(cores);
  ranks_on_node_ = mpi::communicator(node, mpi::comm_take_ownership).size();
}

Range MpiTeam::assign(Index components) {
  const Range own = components_of(rank(), components, size());
  group_ = nullptr;
  if (size() <= components) return own;
  if (!groups_.contains(components)) groups_.emplace(components, channel_.split(static_cast<int>(own.first)));
  if (ranks_of(own.first, components, size()).count > 1) group_ = &groups_.at(components);
  return own;
}

// One component at a time, in order, so that the leader needs one buffer however many ranks there are.
void MpiTeam::gather(Outcomes& outcomes) {
  for (Index component = 0; component < outcomes.size(); ++component) {
    const auto leader = static_cast<int>(ranks_of(component, outcomes.size(), size()).first);
    Outcome& outcome = outcomes[component];
    if (leader != 0 && leader == rank()) {
      outcome_packet_.start_writing();
      outcome.transfer(outcome_packet_);
      channel_.send(outcome_packet_, 0);
    } else if (leader != 0 && is_leader()) {
      channel_.receive(outcome_packet_, leader);
      outcome.transfer(outcome_packet_);
    }
  }
}

void MpiTeam::collect(int receiver, FunctionRef<Packet&> write, FunctionRef<Packet&, int> read) {
  for (int sender = 0; sender < size(); ++sender) {
    if (sender == rank()) {
      outcome_packet_.start_writing();
      write(outcome_packet_);
      sender == receiver ? outcome_packet_.start_reading() : channel_.send(outcome_packet_, receiver);
    } else if (rank() == receiver) {
      channel_.receive(outcome_packet_, sender);
    }
    if (rank() == receiver) read(outcome_packet_, sender);
  }
}

std::unique_ptr<Transport> MpiTeam::transport() { return make_mpi_transport(channel_.split(0)); }

std::shared_ptr<Team> team_of(MPI_Comm communicator) {
  if (!mpi::environment::initialized()) throw InputError("team_of: call MPI_Init first");
  if (communicator == MPI_COMM_NULL) throw InputError("team_of: the communicator is MPI_COMM_NULL");
  return std::make_shared<MpiTeam>(communicator);
}

}  // namespace sutgsf
