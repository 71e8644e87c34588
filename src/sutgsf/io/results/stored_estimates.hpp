#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "sutgsf/base/threads.hpp"
#include "sutgsf/estimate.hpp"

namespace sutgsf {

/// Reads back the estimates.nc of a run that may have been killed while it wrote. Failures are InputErrors.
class StoredEstimates {
 public:
  explicit StoredEstimates(const std::filesystem::path& folder);
  ~StoredEstimates();
  StoredEstimates(const StoredEstimates&) = delete;
  StoredEstimates& operator=(const StoredEstimates&) = delete;

  Vector values(const std::string& name, Index record) const;
  Diagnostics diagnostics(Index record) const;
  /// Returns what `EstimatesWriter::digest` was when the file had so many records, and so many of them smoothed.
  std::uint64_t digest(Index records, Index smoothed) const;
  /// The checksum that checkpoints of format 1 have in place of the digest. It covers only the last record.
  std::uint32_t checksum(Index records) const;

 private:
  void check(int status) const;
  void append(const std::string& name, Index record, Vector& values) const;
  void append(int variable, Index record, Vector& values) const;
  void read(int variable, Index record, FunctionRef<ConstSpan> take) const;

  std::filesystem::path path_;
  int id_ = -1;
};

}  // namespace sutgsf
