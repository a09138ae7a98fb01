// Scotch, where Zoltan2 was built with it.
#pragma once

#include <Zoltan2_config.h>

#if defined(HAVE_ZOLTAN2_SCOTCH) && !defined(ISCHUR_WITHOUT_SCOTCH)
#define ISCHUR_HAS_SCOTCH

#include <dlfcn.h>
#include <mpi.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>

extern "C" {
#include <ptscotch.h>
}

namespace iSchur::Details {

/// With its threads, or with the random state of an earlier call, Scotch gives another result on each run.
/// The variable from which it takes its thread count is set for as long as this lives.
class RepeatableScotch {
 public:
  /// `entry` is the function of Scotch's that will be called. The serial and the parallel library each have a
  /// random state, and which one a plain call resets depends on the order in which a program has loaded them.
  template <class Function>
  explicit RepeatableScotch(Function* entry) : wasSet_(std::getenv(threads) != nullptr) {
    setenv(threads, "1", 0);
    SCOTCH_randomReset();
    Dl_info holder{};
    if (dladdr(reinterpret_cast<void*>(entry), &holder) == 0) return;
    void* library = dlopen(holder.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
    if (library == nullptr) return;
    if (void* reset = dlsym(library, "SCOTCH_randomReset")) reinterpret_cast<void (*)()>(reset)();
    dlclose(library);
  }
  ~RepeatableScotch() {
    if (!wasSet_) unsetenv(threads);
  }
  RepeatableScotch(const RepeatableScotch&) = delete;
  RepeatableScotch& operator=(const RepeatableScotch&) = delete;

 private:
  static constexpr const char* threads = "SCOTCH_PTHREAD_NUMBER";
  bool wasSet_;
};

}  // namespace iSchur::Details

#endif
