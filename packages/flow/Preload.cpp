// Flow calls these three functions of its shared library through the dynamic linker, which finds ours first.
#include <dlfcn.h>

#include <cstring>

#include "iSchur_Flow.hpp"

// After the others, which stand in for config.h.
#include <opm/grid/CpGrid.hpp>

namespace Opm {
void extractParallelGridInformationToISTL(const Dune::CpGrid& grid, std::any& information);
}

namespace {

using iSchur::Details::Flow::Matrix;
using iSchur::Details::Flow::Vector;
template <int B>
using Info = Opm::detail::FlexibleSolverInfo<Matrix<B>, Vector<B>, iSchur::Details::Flow::Overlap>;

/// Flow's own definition of the function that `ours` hides, as a function of the type `Plain`.
template <class Plain, class Pointer>
Plain* hiddenBy(Pointer ours) {
  void* address = nullptr;  // with which a pointer to a member that is not virtual starts, too
  std::memcpy(&address, &ours, sizeof address);
  Dl_info symbol{};
  void* theirs = dladdr(address, &symbol) && symbol.dli_sname ? dlsym(RTLD_NEXT, symbol.dli_sname) : nullptr;
  if (!theirs) throw std::logic_error("iSchur: this Flow is not the one that the plug-in was built for.");
  return reinterpret_cast<Plain*>(theirs);
}

template <class Class, class... Arguments>
auto* hiddenMember(void (Class::*ours)(Arguments...)) {
  return hiddenBy<void(Class*, Arguments...)>(ours);
}

}  // namespace

// NOLINTBEGIN(performance-unnecessary-value-param,bugprone-macro-parentheses,readability-inconsistent-declaration-parameter-name)
Opm::PropertyTree Opm::setupPropertyTree(FlowLinearSolverParameters flags, bool maxIterSet, bool lastFlag) {
  return iSchur::Flow::configure(flags, lastFlag, [&] {
    return hiddenBy<decltype(setupPropertyTree)>(&setupPropertyTree)(flags, maxIterSet, lastFlag);
  });
}

void Opm::extractParallelGridInformationToISTL(const Dune::CpGrid& grid, std::any& information) {
  using Plain = void(const Dune::CpGrid&, std::any&);
  iSchur::Flow::noteGrid(grid);
  hiddenBy<Plain>(static_cast<Plain*>(&extractParallelGridInformationToISTL))(grid, information);
}

#define ISCHUR_HIDE_CREATE(B)                                                                 \
  template <>                                                                                 \
  void Info<B>::create(const Matrix<B>& matrix, bool parallel, const Opm::PropertyTree& keys, \
                       std::size_t pressure, std::function<Vector<B>()> weights,              \
                       ISCHUR_OPM_LAST_PARAMETERS) {                                          \
    iSchur::Flow::create(*this, matrix, keys, weights, [&](const Opm::PropertyTree& passed) { \
      hiddenMember (&Info<B>::create)(this, matrix, parallel, passed, pressure, weights,      \
                                      ISCHUR_OPM_LAST_ARGUMENTS);                             \
    });                                                                                       \
  }
ISCHUR_HIDE_CREATE(1)
ISCHUR_HIDE_CREATE(2)
ISCHUR_HIDE_CREATE(3)
ISCHUR_HIDE_CREATE(4)
ISCHUR_HIDE_CREATE(5)
ISCHUR_HIDE_CREATE(6)
// NOLINTEND(performance-unnecessary-value-param,bugprone-macro-parentheses,readability-inconsistent-declaration-parameter-name)
