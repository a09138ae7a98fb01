#pragma once

#include <vector>

#include "device/Device.hpp"
#include "device/Kernel.hpp"

namespace iSchur::Portable {

/// A device in software, which finds the faults that a GPU shows only now and then.
///
/// It runs one item after another, and remembers for each word which has last written it and which has read
/// it. An access fails if a GPU could have made it in the other order: within one launch, unless both items
/// are of one team and a barrier parts them. So does one to the host's memory, beyond an array, or outside a
/// launch. The host cannot use its addresses at all, and fresh memory holds NaNs.
class Emulator final : public Device {
 public:
  /// That of this process.
  static Emulator& instance();

  std::string name() const override { return "the emulator"; }

  /// It refuses to hold more than this.
  void setCapacity(std::size_t bytes) { capacity_ = bytes; }
  std::size_t held() const { return held_; }

  /// Runs any kernel, also one outside the catalogue. Throws std::logic_error for a fault.
  template <class Kernel>
  void run(const Kernel& kernel) {
    const Launch launch(*this, Kernel::name);
    withBlockSize(kernel, [&](auto size) {
      if constexpr (isForTeams<Kernel>) {
        for (Index rank = 0; rank < kernel.teams(); ++rank) {
          teamStart_ = phaseStart_ = nextActor();
          isShared_ = true;
          kernel.template run<size()>(Team{*this, rank});
        }
      } else {
        for (std::size_t item = 0; item < kernel.count(); ++item) {
          teamStart_ = phaseStart_ = nextActor();
          kernel.template run<size()>(item);
        }
      }
    });
  }

  void* translate(const void* address, std::size_t bytes, Emulation::Access access);

 private:
  /// Numbers the stretches of work that one thread does on end, in the order in which they are run here.
  using Actor = std::uint32_t;

  struct Allocation {
    struct Word {
      Actor writer = 0, reader = 0;
    };
    std::vector<unsigned char> bytes;
    std::vector<Word> words;
  };

  struct Launch {
    Launch(Emulator& owner, const char* name);
    Launch(const Launch&) = delete;
    Launch& operator=(const Launch&) = delete;
    ~Launch() { Emulation::isInLaunch = false; }
  };

  struct Team {
    Emulator& owner;
    Index number;

    Index rank() const { return number; }
    void barrier() const { owner.phaseStart_ = owner.nextActor(); }

    template <class Body>
    void forEach(Index count, const Body& body) const {
      owner.isShared_ = false;
      for (Index item = 0; item < count; ++item) {
        owner.nextActor();
        body(item);
      }
      owner.nextActor();
      owner.isShared_ = true;
    }
  };

  Emulator() = default;

  void* doAllocate(std::size_t bytes) override;
  void doFree(void* address) override;
  void doCopy(void* to, const void* from, std::size_t bytes, Way way) override;
  void doLaunch(int kernel, const void* arguments) override;

  Actor nextActor() { return ++actor_; }
  std::pair<Allocation&, std::size_t> locate(const void* address, std::size_t bytes);
  [[noreturn]] void fail(const char* fault) const;

  std::vector<Allocation> allocations_;
  std::vector<std::size_t> freed_;
  std::size_t capacity_ = SIZE_MAX, held_ = 0;
  const char* running_ = "";
  Actor actor_ = 0, launchStart_ = 0, teamStart_ = 0, phaseStart_ = 0;
  bool isShared_ = false;  // all threads of a team do what is now running
};

}  // namespace iSchur::Portable
