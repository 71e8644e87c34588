#pragma once

#include "sutgsf/base/threads.hpp"
#include "sutgsf/parallel/mpi_team.hpp"

namespace sutgsf {

/// The leading eigenpairs of the smaller Gram matrix of a root whose rows are distributed over the ranks, by ScaLAPACK.
/// The Gram matrix is distributed too. Every call is collective, and throws the same RunError on all ranks.
class DistributedEigenpairs {
 public:
  explicit DistributedEigenpairs(MpiTeam& team, int block = 32);
  ~DistributedEigenpairs();
  DistributedEigenpairs(const DistributedEigenpairs&) = delete;
  DistributedEigenpairs& operator=(const DistributedEigenpairs&) = delete;

  /// On each rank: its part of the Gram matrix and of its vectors, and all of the leading ones three times over.
  static double bytes_for(Index size, Index count, int ranks) {
    return 2 * Matrix::bytes_for(size, size / ranks) + 3 * Matrix::bytes_for(size, count);
  }

  /// The rows that a rank holds. The last ranks may have none.
  Range rows_of(int rank, Index rows) const;

  /// `own` is this rank's part of the `rows` rows. The Gram matrix is S' S where S is taller than wide, else S S'.
  void compute(ConstView own, Index rows, Index count);
  /// Largest first, on every rank.
  ConstSpan values() const { return values_; }
  /// One in each column, on every rank, each with its largest entry positive.
  ConstView vectors() const { return vectors_; }

 private:
  using Descriptor = std::array<int, 9>;

  void solve(int size, int count, Descriptor& layout);
  void collect_vectors(int size, int count);

  MpiTeam& team_;
  int block_;
  int handle_;
  int context_;
  Vector gram_, local_vectors_, all_values_, work_, gaps_, values_, rising_;
  std::vector<int> integer_work_, failed_, clusters_;
  Matrix vectors_;
};

}  // namespace sutgsf
