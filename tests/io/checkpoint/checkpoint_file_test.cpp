#include "sutgsf/io/checkpoint/checkpoint_file.hpp"

#include "support/workspace.hpp"

namespace sutgsf::test {
namespace {

using CheckpointFile = Workspace;

TEST_F(CheckpointFile, TellsItsReadersWhichFormatItHas) {
  double value = 2.5;
  commit_checkpoint(write_checkpoint(folder / "checkpoint.bin", [&](Packet& packet) { packet(value); }), {});
  EXPECT_EQ(CheckpointReader(folder / "checkpoint.bin").packet().format(), Packet::newest_format);

  std::string bytes = read("checkpoint.bin");
  bytes[bytes.find('\n') + 1] = 7;
  CheckpointReader other(write("other.bin", bytes));
  value = 0;
  other.packet()(value);
  EXPECT_EQ(other.packet().format(), 7);
  EXPECT_EQ(value, 2.5);
}

}  // namespace
}  // namespace sutgsf::test
