#include "sutgsf/parallel/distributed_eigenpairs.hpp"

#include <fmt/format.h>

#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/products.hpp"
#include "sutgsf/math/vectors.hpp"

// ScaLAPACK has no header. The trailing sizes are Fortran's string lengths.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
int Csys2blacs_handle(MPI_Comm communicator);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int* context, const char* order, int rows, int cols);
void Cblacs_gridexit(int context);
void Cblacs_gridinfo(int context, int* rows, int* cols, int* own_row, int* own_col);
void pdsyevx_(const char* job, const char* range, const char* triangle, const int* size, double* a, const int* a_row,
              const int* a_col, const int* a_layout, const double* lowest, const double* highest, const int* first,
              const int* last, const double* tolerance, int* values_found, int* vectors_found, double* values,
              const double* cluster_gap, double* z, const int* z_row, const int* z_col, const int* z_layout,
              double* work, const int* work_size, int* integer_work, const int* integer_work_size, int* failed,
              int* clusters, double* gaps, int* info, std::size_t, std::size_t, std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace sutgsf {
namespace {

constexpr int one = 1;

int narrow(Index value) {
  if (value > std::numeric_limits<int>::max()) {
    throw RunError("one rank's block has more than 2^31 numbers, which is ScaLAPACK's limit: use more ranks");
  }
  return static_cast<int>(value);
}

MPI_Comm communicator_of(const Peers& peers) {
  const std::optional<int> handle = peers.communicator();
  return MPI_Comm_f2c(handle ? *handle : communicator_of_this_process());
}

}  // namespace

DistributedEigenpairs::DistributedEigenpairs(Team& team, int block)
    : team_(team.split(0)),
      communicator_(communicator_of(team_)),
      block_(block),
      handle_(Csys2blacs_handle(communicator_)),
      context_(handle_) {
  int rows = static_cast<int>(std::sqrt(team.size()));
  while (team.size() % rows != 0) --rows;
  Cblacs_gridinit(&context_, "R", rows, team.size() / rows);
  Cblacs_gridinfo(context_, &rows_.processes, &cols_.processes, &rows_.own, &cols_.own);
}

DistributedEigenpairs::~DistributedEigenpairs() {
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (finalized != 0) return;
  Cblacs_gridexit(context_);
  Cfree_blacs_system_handle(handle_);
}

/// The lower triangle's part in these columns, so that no rank holds the whole matrix.
void DistributedEigenpairs::add_up_panel(ConstView own, ConstSpan scale, Index size, Range columns) {
  constexpr Index tile = 256;
  const Index below = size - columns.first;
  panel_.reset(columns.count, below);
  for (Index first = 0; first < own.rows(); first += tile) {
    const ConstView rows = own.block(first, columns.first, std::min(tile, own.rows() - first), below);
    scaled_.assign(rows.columns(0, columns.count));
    for (Index i = 0; i < rows.rows() && !scale.empty(); ++i)
      copy_scaled(scaled_.row(i), 1 / square(scale[first + i]), scaled_.row(i));
    add_transposed_product(panel_, scaled_, rows);
  }
  check_mpi("MPI_Allreduce",
            MPI_Allreduce(MPI_IN_PLACE, panel_.view().data(), narrow(columns.count * panel_.view().stride()),
                          MPI_DOUBLE, MPI_SUM, communicator_));
  if (!all_finite(panel_))
    throw RunError("the covariance has no eigenvalues: it has grown beyond the range of a double");
  for (Index j = columns.first; cols_.holds(columns.first, block_) && j < columns.end(); ++j) {
    for (Index i = j; i < size; ++i) {
      if (rows_.holds(i, block_))
        gram_[cols_.local(j, block_) * rows_.most(size, block_) + rows_.local(i, block_)] =
            panel_(j - columns.first, i - columns.first);
    }
  }
}

void DistributedEigenpairs::compute(ConstView own, ConstSpan scale, Index size, Index count) {
  const OneBlasThread one_thread;
  team_.agree([&] {
    gram_.assign(narrow(rows_.most(size, block_) * cols_.most(size, block_)), 0);
    local_vectors_.resize(gram_.size());
    all_values_.resize(size);
    rising_.assign(narrow(size * count), 0);
    vectors_.resize(size, count);
    panel_.reserve(block_, size);
  });
  for (Index first = 0; first < size; first += block_)
    add_up_panel(own, scale, size, Range{first, block_}.within({0, size}));
  const int order = narrow(size);
  Descriptor layout{1, context_, order, order, block_, block_, 0, 0, narrow(rows_.most(size, block_))};
  solve(order, narrow(count), layout);
  collect_vectors(order, narrow(count));
}

// Not pdsyevr: it reports success with wrong vectors when the block size exceeds the number of pairs.
void DistributedEigenpairs::solve(int size, int count, Descriptor& layout) {
  const int first = size - count + 1;
  const double unused = 0;
  const double tolerance = 2 * std::numeric_limits<double>::min();
  const double cluster_gap = 1e-3;
  int values_found = 0;
  int vectors_found = 0;
  int info = 0;
  const auto call = [&](int work_size, int integer_work_size) {
    pdsyevx_("V", "I", "L", &size, gram_.data(), &one, &one, layout.data(), &unused, &unused, &first, &size, &tolerance,
             &values_found, &vectors_found, all_values_.data(), &cluster_gap, local_vectors_.data(), &one, &one,
             layout.data(), work_.data(), &work_size, integer_work_.data(), &integer_work_size, failed_.data(),
             clusters_.data(), gaps_.data(), &info, 1, 1, 1);
  };
  failed_.resize(size);
  clusters_.resize(Index{2} * team_.size());
  gaps_.resize(team_.size());
  work_.resize(16);
  integer_work_.resize(16);
  call(-1, -1);
  team_.agree([&] {
    // The query leaves out the room to make close eigenvalues' vectors orthogonal, and all may be close.
    work_.resize(narrow(static_cast<Index>(work_[0]) + Index{count} * size));
    integer_work_.resize(integer_work_[0]);
  });
  call(narrow(std::ssize(work_)), narrow(std::ssize(integer_work_)));
  team_.agree([&] {
    if (info != 0 || vectors_found != count)
      throw RunError(fmt::format("all components: ScaLAPACK's pdsyevx failed with info = {}", info));
  });
}

void DistributedEigenpairs::collect_vectors(int size, int count) {
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; cols_.holds(j, block_) && i < size; ++i) {
      if (rows_.holds(i, block_))
        rising_[j * size + i] =
            local_vectors_[cols_.local(j, block_) * rows_.most(size, block_) + rows_.local(i, block_)];
    }
  }
  check_mpi("MPI_Allreduce",
            MPI_Allreduce(MPI_IN_PLACE, rising_.data(), size * count, MPI_DOUBLE, MPI_SUM, communicator_));
  values_.assign(all_values_.rend() - count, all_values_.rend());
  arrange_eigenvectors({rising_.data(), count, size, size}, vectors_);
}

}  // namespace sutgsf
