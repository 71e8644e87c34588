#include "sutgsf/layout/peers.hpp"

#include <cstdio>
#include <cstdlib>
#include <future>

#include "sutgsf/math/vectors.hpp"

namespace sutgsf {
namespace {

/// Another rank has failed, and left the collective work. Nothing but `together` may catch this.
class RemoteFailure : public RunError {
 public:
  explicit RemoteFailure(const Failure& failure) : RunError(failure.message), kind(failure.kind) {}
  Failure::Kind kind;
};

}  // namespace

void Peers::timed(FunctionRef<> work) {
  std::optional<PhaseClock::Scope> scope;
  if (clock_ != nullptr) scope.emplace(*clock_, Phase::communicate);
  work();
}

void Peers::communicate(Call call, FunctionRef<> move) {
  if (size() == 1) return;
  check_in(call);
  timed(move);
}

double Peers::check_in(Call call, double value, Failure failure) {
  const auto number = static_cast<double>(call);
  std::array all{value, number, -number, -static_cast<double>(failure ? rank() : size())};
  timed([&] { transport_->largest(all); });
  const bool in_step = all[1] == -all[2];
  const auto first_failed = static_cast<int>(-all[3]);
  if (in_step && first_failed == size()) return all[0];

  sends_.clear();
  receives_.clear();
  if (first_failed < size()) {
    own_.start_writing();
    own_(failure);
    send_to_all(own_, first_failed);
    own_(failure);
  } else {
    failure = {Failure::Kind::run, "the ranks went different ways: do they run the same build and model?"};
  }
  if (in_step || call == Call::leave) failure.throw_if_any();
  throw RemoteFailure(failure);
}

void Peers::send_to_all(Packet& packet, int sender) {
  std::size_t length = packet.size();
  transport_->broadcast({reinterpret_cast<char*>(&length), sizeof length}, sender);
  transport_->broadcast({packet.resize(length), length}, sender);
  packet.start_reading();
}

void Peers::together(FunctionRef<> work) {
  if (size() == 1) {
    work();
    return;
  }
  Failure failure;
  try {
    work();
  } catch (const RemoteFailure& remote) {
    Failure{remote.kind, remote.what()}.throw_if_any();
  } catch (...) {
    failure = Failure::current();
  }
  check_in(Call::leave, 0, failure);
}

void Peers::agree_or_end(FunctionRef<> work) {
  constexpr std::chrono::seconds patience(10);
  constexpr int exit_run_failed = 3;
  std::future<void> watch;
  std::optional<std::promise<void>> waiting;  // its end wakes the watch
  agree([&] {
    try {
      work();
    } catch (const std::exception& error) {
      watch = std::async(std::launch::async, [=, own = rank(), met = waiting.emplace().get_future(),
                                              cause = std::string(error.what())] {
        if (met.wait_for(patience) == std::future_status::ready) return;
        std::fprintf(stderr, "sutgsf: %s, on rank %d of the model, whose other ranks have not returned\n",
                     cause.c_str(), own);
        std::_Exit(exit_run_failed);
      });
      throw;
    }
  });
}

void Peers::agree(FunctionRef<> work) {
  const Failure failure = Failure::of(work);
  if (size() > 1) check_in(Call::agree, 0, failure);
  failure.throw_if_any();
}

void Peers::share_work(Index count, FunctionRef<Range> work, FunctionRef<Packet&, Range> transfer) {
  const auto share_of = [&](int peer) { return Range{0, count}.part(peer, size()); };
  if (size() == 1) {
    work(share_of(0));
    return;
  }
  agree([&] {
    if (share_of(rank()).count > 0) work(share_of(rank()));
  });
  Packet& all = gather(true, [&](Packet& own) { transfer(own, share_of(rank())); });
  for (int peer = 0; peer < size(); ++peer) transfer(all, share_of(peer));
}

double Peers::sum(double value) {
  Packet& all = gather(true, [&](Packet& own) { own(value); });
  double total = 0;
  for (int peer = 0; peer < size(); ++peer) {
    all(value);
    total += value;
  }
  return total;
}

void Peers::largest(Span values) {
  communicate(Call::largest, [&] { transport_->largest(values); });
}

void Peers::broadcast(std::span<char> bytes, int sender) {
  communicate(Call::broadcast, [&] { transport_->broadcast(bytes, sender); });
}

Packet& Peers::gather(bool on_all, FunctionRef<Packet&> write) {
  own_.start_writing();
  write(own_);
  own_.start_reading();
  if (size() == 1) return own_;
  communicate(Call::gather, [&] { transport_->gather(own_, all_, on_all); });
  all_.start_reading();
  return all_;
}

Index Peers::stack_on_all(ConstView own, Matrix& all) {
  Packet& rows = gather(true, [&](Packet& packet) { packet.write_block(own); });
  all.resize(static_cast<Index>(rows.size() / sizeof(double)) / own.cols(), own.cols());
  rows.block(all);
  return all.rows();
}

std::vector<Vector> Peers::deliver(const std::vector<Vector>& by_rank) {
  Matrix counts(size(), 2);
  for (int peer = 0; peer < size(); ++peer) {
    counts(peer, 0) = static_cast<double>(by_rank[peer].size());
    send(peer, counts.block(peer, 0, 1, 1));
    receive(peer, counts.block(peer, 1, 1, 1));
  }
  exchange();
  std::vector<Vector> delivered(size());
  for (int peer = 0; peer < size(); ++peer) {
    delivered[peer].resize(static_cast<std::size_t>(counts(peer, 1)));
    send(peer, as_const_column(by_rank[peer]));
    receive(peer, as_column(delivered[peer]));
  }
  exchange();
  return delivered;
}

void Peers::send(int peer, ConstView block) {
  if (block.rows() > 0 && block.cols() > 0) sends_.push_back({peer, block});
}

void Peers::receive(int peer, View block) {
  if (block.rows() > 0 && block.cols() > 0) receives_.push_back({peer, block});
}

void Peers::exchange() {
  auto place = receives_.begin();
  for (const auto& [peer, block] : sends_) {
    if (peer != rank()) continue;
    place = std::ranges::find(place, receives_.end(), peer, &Transport::Message<View>::peer);
    copy((place++)->block, block);
  }
  communicate(Call::exchange, [&] { transport_->exchange(sends_, receives_); });
  sends_.clear();
  receives_.clear();
}

}  // namespace sutgsf
