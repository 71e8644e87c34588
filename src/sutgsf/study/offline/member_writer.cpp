#include "sutgsf/study/offline/member_writer.hpp"

#include "sutgsf/io/fields/state_file.hpp"
#include "sutgsf/io/files/text_writer.hpp"

namespace sutgsf {

namespace fs = std::filesystem;

void write_members(const fs::path& folder, const Case& offline, OfflineCycle& cycle, ConstSpan weights, Team& team) {
  const MemberFiles& files = offline.members;
  const fs::path unfinished = folder / unfinished_members_folder;
  const auto path_of = [&](Index member) { return unfinished / files.name_of(member); };
  team.from_leader([&] {
    for (Index member = 0; member < files.size(); ++member) create_directories(path_of(member).parent_path());
    if (weights.size() > 1) files.write_weights(unfinished / weights_name, weights);
  });
  std::vector<fs::path> written;
  cycle.rows().peers().together([&] {
    for (Index first = 0; const Matrix& component : cycle.members()) {
      write_members(cycle.rows(), component, [&](Index k) {
        return copy_for_state(written.emplace_back(path_of(first + k)), files.paths[first + k], offline.layout);
      });
      first += component.cols();
    }
  });
  // Only now, so that the disk could work while the next were written.
  team.agree([&] {
    for (const fs::path& path : written) {
      sync_to_disk(path);
      sync_to_disk(path.parent_path());
    }
  });
  team.from_leader([&] {
    rename(unfinished, folder / members_folder);
    sync_to_disk(folder);
  });
}

}  // namespace sutgsf
