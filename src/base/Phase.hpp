// Where the time goes, for the library's own counters and for the tools of Trilinos.
#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace iSchur::Details {

/// For as long as it lives, a Kokkos profiling region and a Teuchos timer of this name.
class Phase {
 public:
  explicit Phase(const std::string& name);
  ~Phase();
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

  /// "PREFIX::level N", from 1, once timeLevels() has been called: a timer would slow a small cycle down.
  static std::optional<Phase> ofLevel(const char* prefix, std::size_t depth);
  static void timeLevels();

 private:
  alignas(void*) unsigned char monitor_[64];  // a Teuchos::TimeMonitor, whose header is slow to compile
  bool isTimed_;
};

/// The calls of one step that succeeded, and their time.
struct Meter {
  int calls = 0;
  double seconds = 0;

  /// A step that `continues` a call adds only its time.
  template <class Step>
  void measure(const std::string& name, const Step& step, bool continues = false) {
    const Phase phase(name);
    const auto start = std::chrono::steady_clock::now();
    step();
    seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    calls += continues ? 0 : 1;
  }
};

}  // namespace iSchur::Details
