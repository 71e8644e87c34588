#include "sutgsf/study/run/checkpoints.hpp"

#include "sutgsf/io/files/checksum.hpp"
#include "sutgsf/io/results/header_check.hpp"
#include "sutgsf/io/results/stored_estimates.hpp"

namespace sutgsf {
namespace {

double seconds_since(Checkpoints::Clock::time_point then) {
  return std::chrono::duration<double>(Checkpoints::Clock::now() - then).count();
}

/// The checksum of the rows of inputs that have had an effect by `time`. A row that starts just at `time` can have
/// affected only the observation operator, and so counts only if that is not linear.
std::uint32_t inputs_checksum(const Case& run_case, double time) {
  const System& system = run_case.system;
  const Model& model = system.model;
  const double rounding = 1e-6 * model.timing.dt.value_or(0);
  Checksum checksum;
  for (Index row = 0; row < std::ssize(model.inputs.times); ++row) {
    const double start = model.inputs.times[row];
    if (system.network->is_linear() ? start >= time - rounding : start > time + rounding) break;
    checksum.add(start);
    checksum.add(model.inputs.values.row(run_case.series ? run_case.series->place_of_input(row) : row));
  }
  return checksum.value;
}

void go_on_with_earlier_defaults(Case& run_case, const Fingerprint& before, Fingerprint& now) {
  for (const std::string& assignment : keep_earlier_defaults(before, now)) run_case.document.set(assignment);
  if (run_case.document.root().table("parallel").get<std::string>("solver") != "root") return;
  run_case.settings.solver = TruncationSolver::root;
  run_case.settings.choose_layout(run_case.system.states);
}

}  // namespace

void Checkpoints::Bookmark::transfer(Packet& packet) {
  packet(keys, cycles, time, estimates, inputs, history, stored_time.unit.months, total_seconds, saving_seconds);
  if (packet.format() >= 2) packet(smoothed, digest);
  // A long double differs from one processor to another, so it goes as the sum of two doubles.
  for (Instant* instant : {&stored_time.unit.seconds, &stored_time.origin}) {
    auto high = static_cast<double>(*instant);
    auto low = static_cast<double>(*instant - high);
    packet(high, low);
    *instant = Instant{high} + low;
  }
}

Checkpoints::Checkpoints(std::filesystem::path folder, Case& run_case, Clock::time_point start)
    : folder_(std::move(folder)),
      case_(run_case),
      keys_(fingerprint(run_case.document, Files::may_grow)),
      start_(start) {}

std::optional<std::string> Checkpoints::try_open(const std::filesystem::path& path, Bookmark& bookmark) {
  if (const auto damage = checkpoint_damage(path)) return fmt::format("{} is damaged: {}", path.string(), *damage);
  reader_.emplace(path).packet()(bookmark);
  go_on_with_earlier_defaults(case_, bookmark.keys, keys_);
  require_unchanged(case_.document, bookmark.keys, keys_, keys_free_on_resuming, path.string());
  if (!history_reaches(folder_, bookmark.history))
    return fmt::format("{} needs {}, which is missing or damaged", path.string(), history_name);
  if (!case_.writes_estimates) return std::nullopt;
  try {
    require_intact_header(folder_, case_, bookmark.stored_time);
  } catch (const InputError& error) {
    // Other columns in the observations give another header too. The feed then throws, and names the true cause.
    if (case_.series) make_raw_feed(case_)->transfer(reader_->packet());
    return fmt::format("{} needs {}", path.string(), error.what());
  }
  try {
    const StoredEstimates stored(folder_);
    const bool fits = reader_->packet().format() >= 2
                          ? stored.digest(bookmark.cycles, bookmark.smoothed) == bookmark.digest
                          : stored.checksum(bookmark.cycles) == bookmark.estimates;
    if (fits) return std::nullopt;
    return fmt::format("{} does not fit estimates.nc, which was cut short, damaged or changed", path.string());
  } catch (const InputError& error) {
    return fmt::format("{} needs {}", path.string(), error.what());
  }
}

Packet* Checkpoints::open() {
  std::string faults;
  for (const char* name : checkpoint_names) {
    if (!exists(symlink_status(folder_ / name))) continue;
    Bookmark bookmark{.keys = {}, .stored_time = case_.time_axis.stored};
    if (const auto fault = try_open(folder_ / name, bookmark)) {
      faults += *fault + "; ";
      continue;
    }
    if (bookmark.cycles > 0 && bookmark.inputs != inputs_checksum(case_, bookmark.time)) {
      throw case_.document.locate(
          KeyError("model.inputs", fmt::format("the rows up to {} have changed since the checkpoint, and only later "
                                               "ones may: put them back, {}",
                                               case_.time_axis.text(bookmark.time), resume_remedy)));
    }
    fell_back_ = !faults.empty();
    if (fell_back_) fmt::print(stderr, "sutgsf: {}going back to the one before\n", faults);
    case_.time_axis.stored = bookmark.stored_time;  // new rows may have a time of day, but the file has its units
    saved_cycle_ = resumed_at_ = bookmark.cycles;
    resumed_history_ = bookmark.history;
    earlier_seconds_ = bookmark.total_seconds;
    saving_seconds_ = bookmark.saving_seconds;
    return reader_ ? &reader_->packet() : nullptr;
  }
  if (!faults.empty()) throw InputError(fmt::format("{}no checkpoint is left to resume: {}", faults, resume_remedy));
  return nullptr;
}

void Checkpoints::finish_resuming(Archive* smoother) {
  if (smoother != nullptr && reader_) history_.read(*smoother, resumed_history_, reader_->packet().format());
  reader_.reset();
  if (case_.writes_estimates) rewrite_names(folder_, case_);
  if (fell_back_) rename(folder_ / checkpoint_names[1], folder_ / checkpoint_names[0]);
}

bool Checkpoints::due(Index done) const {
  constexpr double default_seconds = 60;
  constexpr double default_share = 0.005;  // of the time, at most: a slow disk makes checkpoints rarer
  const CheckpointPlan& plan = case_.checkpoints;
  if (plan.every && done % *plan.every == 0) return true;
  return seconds_since(saved_at_) >=
         plan.seconds.value_or(std::max(default_seconds, last_saving_seconds_ / default_share));
}

void Checkpoints::keep_up(Feed& feed, Recorder& recorder, GaussianSumFilter& filter) {
  if (due(recorder.tally().cycles())) {
    save(feed, recorder, filter);
  } else if (filter.smoother() != nullptr && case_.checkpoints.at_end) {
    // Without a checkpoint at the end, a short run may never need its history on the disk.
    const Clock::time_point began = Clock::now();
    history_.write_ahead(*filter.smoother());
    saving_seconds_ += seconds_since(began);
  }
}

void Checkpoints::save(Feed& feed, Recorder& recorder, GaussianSumFilter& filter) {
  const Index cycles = recorder.tally().cycles();
  if (saved_cycle_ == cycles) return;
  settle();
  const Clock::time_point began = Clock::now();
  recorder.flush();
  const Extent history = filter.smoother() != nullptr ? history_.complete(*filter.smoother()) : Extent{};
  const double time = filter.time().value_or(0);
  Bookmark bookmark{.keys = keys_,
                    .cycles = cycles,
                    .time = time,
                    .inputs = inputs_checksum(case_, time),
                    .history = history,
                    .stored_time = case_.time_axis.stored,
                    .total_seconds = total_seconds(),
                    .saving_seconds = saving_seconds_ + seconds_since(began),
                    .smoothed = recorder.state().smoothed,
                    .digest = recorder.digest()};
  UnfinishedFile written = write_checkpoint(folder_ / checkpoint_names[0], [&](Packet& packet) {
    packet(bookmark);
    feed.transfer(packet);
    packet(recorder.state());
    filter.save(packet);
  });
  std::vector<std::string> rests_on;
  if (case_.writes_estimates) rests_on.emplace_back("estimates.nc");
  if (history.bytes > 0) rests_on.emplace_back(history_name);
  commit_ = std::async(std::launch::async, commit_checkpoint, std::move(written), rests_on);
  last_saving_seconds_ = seconds_since(began);
  saving_seconds_ += last_saving_seconds_;
  if (case_.checkpoints.every || case_.checkpoints.seconds) settle();
  saved_cycle_ = cycles;
  saved_at_ = Clock::now();
}

void Checkpoints::settle() {
  if (!commit_.valid()) return;
  const Clock::time_point began = Clock::now();
  commit_.get();
  saving_seconds_ += seconds_since(began);
}

double Checkpoints::total_seconds() const { return earlier_seconds_ + seconds_since(start_); }

}  // namespace sutgsf
