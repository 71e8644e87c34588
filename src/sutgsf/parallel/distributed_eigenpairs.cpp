#include "sutgsf/parallel/distributed_eigenpairs.hpp"

#include <fmt/core.h>

#include "sutgsf/math/eigenpairs.hpp"
#include "sutgsf/math/vectors.hpp"

// ScaLAPACK has no header. The trailing sizes are Fortran's string lengths.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
int Csys2blacs_handle(MPI_Comm communicator);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int* context, const char* order, int rows, int cols);
void Cblacs_gridexit(int context);
void pdsyrk_(const char* triangle, const char* transpose, const int* size, const int* depth, const double* factor,
             const double* a, const int* a_row, const int* a_col, const int* a_layout, const double* kept, double* c,
             const int* c_row, const int* c_col, const int* c_layout, std::size_t, std::size_t);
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
    throw RunError(
        "one rank's block has more than 2^31 numbers, which is ScaLAPACK's limit: use more ranks, or solver = "
        "\"root\"");
  }
  return static_cast<int>(value);
}

}  // namespace

// One row of processes: a row-major band of the root is a block of columns to Fortran.
DistributedEigenpairs::DistributedEigenpairs(MpiTeam& team, int block)
    : team_(team), block_(block), handle_(Csys2blacs_handle(team.channel().communicator())), context_(handle_) {
  Cblacs_gridinit(&context_, "R", 1, team.size());
}

DistributedEigenpairs::~DistributedEigenpairs() {
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (finalized != 0) return;
  Cblacs_gridexit(context_);
  Cfree_blacs_system_handle(handle_);
}

Range DistributedEigenpairs::rows_of(int rank, Index rows) const {
  const Index band = (rows + team_.size() - 1) / team_.size();
  const Index first = std::min(rank * band, rows);
  return {first, std::min(band, rows - first)};
}

void DistributedEigenpairs::compute(ConstView own, Index rows, Index count) {
  const OneBlasThread one_thread;
  const bool tall = rows > own.cols();
  const Index size = std::min(rows, own.cols());
  const Index band = rows_of(0, rows).count;
  team_.on_all([&] {
    narrow(std::max(rows, band * own.stride()));
    gram_.assign(narrow(size * block_ * (size / block_ / team_.size() + 1)), 0);
    local_vectors_.resize(gram_.size());
    all_values_.resize(size);
    rising_.assign(narrow(size * count), 0);
    vectors_.resize(size, count);
  });
  const int order = narrow(size);
  const int depth = narrow(std::max(rows, own.cols()));
  const Descriptor root_layout{1, context_, narrow(own.cols()),  narrow(rows), block_, narrow(band),
                               0, 0,        narrow(own.stride())};
  Descriptor gram_layout{1, context_, order, order, block_, block_, 0, 0, order};
  const double unit = 1;
  const double zero = 0;
  pdsyrk_("L", tall ? "N" : "T", &order, &depth, &unit, own.rows() > 0 ? own.data() : &zero, &one, &one,
          root_layout.data(), &zero, gram_.data(), &one, &one, gram_layout.data(), 1, 1);
  solve(order, narrow(count), gram_layout);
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
  team_.on_all([&] {
    // The query leaves out the room to make close eigenvalues' vectors orthogonal, and all may be close.
    work_.resize(narrow(static_cast<Index>(work_[0]) + Index{count} * size));
    integer_work_.resize(integer_work_[0]);
  });
  call(narrow(std::ssize(work_)), narrow(std::ssize(integer_work_)));
  team_.on_all([&] {
    if (info != 0 || vectors_found != count)
      throw RunError(fmt::format("all components: ScaLAPACK's pdsyevx failed with info = {}", info));
  });
}

void DistributedEigenpairs::collect_vectors(int size, int count) {
  for (Index j = 0; j < count; ++j) {
    if (j / block_ % team_.size() != team_.rank()) continue;
    const Index local = j / block_ / team_.size() * block_ + j % block_;
    std::copy_n(&local_vectors_[local * size], size, &rising_[j * size]);
  }
  check_mpi("MPI_Allreduce", MPI_Allreduce(MPI_IN_PLACE, rising_.data(), size * count, MPI_DOUBLE, MPI_SUM,
                                           team_.channel().communicator()));
  values_.assign(all_values_.rend() - count, all_values_.rend());
  arrange_eigenvectors({rising_.data(), count, size, size}, vectors_);
}

}  // namespace sutgsf
