#pragma once

#include "sutgsf/base/threads.hpp"
#include "sutgsf/parallel/mpi_team.hpp"

namespace sutgsf {

/// The leading eigenpairs of the Gram matrix of a root whose rows are distributed over the ranks, by ScaLAPACK on a
/// grid of processes that is as nearly square as their number allows. Every call is collective, and throws the same
/// RunError on all ranks.
class DistributedEigenpairs {
 public:
  /// For a team without MPI, it starts MPI on this one process.
  explicit DistributedEigenpairs(Team& team, int block = 32);
  ~DistributedEigenpairs();
  DistributedEigenpairs(const DistributedEigenpairs&) = delete;
  DistributedEigenpairs& operator=(const DistributedEigenpairs&) = delete;

  /// On each rank: its part of the Gram matrix and of its vectors, a panel, and the leading vectors three times over.
  static double bytes_for(Index size, Index count, int ranks) {
    return 2 * Matrix::bytes_for(size, size / ranks) + Matrix::bytes_for(size, 32) + 3 * Matrix::bytes_for(size, count);
  }

  /// Of S' S, where `own` has this rank's rows of S, if any, each to be divided by its `scale` where there is one.
  void compute(ConstView own, ConstSpan scale, Index size, Index count);
  /// Largest first, on every rank.
  ConstSpan values() const { return values_; }
  /// One in each column, on every rank, each with its largest entry positive.
  ConstView vectors() const { return vectors_; }

 private:
  using Descriptor = std::array<int, 9>;

  /// One side of the grid.
  struct Side {
    int processes = 1;
    int own = 0;

    bool holds(Index index, int block) const { return index / block % processes == own; }
    Index local(Index index, int block) const { return index / block / processes * block + index % block; }
    Index most(Index size, int block) const { return (size / block / processes + 1) * block; }
  };

  void add_up_panel(ConstView own, ConstSpan scale, Index size, Range columns);
  void solve(int size, int count, Descriptor& layout);
  void collect_vectors(int size, int count);

  /// The team's ranks, on a communicator that ScaLAPACK has to itself.
  Peers team_;
  MPI_Comm communicator_;
  int block_;
  int handle_;
  int context_;
  Side rows_, cols_;
  Vector gram_, local_vectors_, all_values_, work_, gaps_, values_, rising_;
  std::vector<int> integer_work_, failed_, clusters_;
  Matrix vectors_, panel_, scaled_;
};

}  // namespace sutgsf
