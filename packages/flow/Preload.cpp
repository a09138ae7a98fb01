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
using iSchur::Details::Flow::SolverInfo;
using iSchur::Details::Flow::Vector;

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
Opm::PropertyTree Opm::setupPropertyTree(FlowLinearSolverParameters flags, bool maxIterSet,
                                         bool reductionFlag ISCHUR_OPM_MECHANICS_PARAMETER) {
  const auto flowsOwn = [&] {
    return hiddenBy<decltype(setupPropertyTree)>(&setupPropertyTree)(
        flags, maxIterSet, reductionFlag ISCHUR_OPM_MECHANICS_ARGUMENT);
  };
  return iSchur::Flow::configure(flags, reductionFlag, flowsOwn ISCHUR_OPM_MECHANICS_ARGUMENT);
}

void Opm::extractParallelGridInformationToISTL(const Dune::CpGrid& grid, std::any& information) {
  using Plain = void(const Dune::CpGrid&, std::any&);
  iSchur::Flow::noteGrid(grid);
  hiddenBy<Plain>(static_cast<Plain*>(&extractParallelGridInformationToISTL))(grid, information);
}

#define ISCHUR_HIDE_CREATE_FOR(B, Scalar)                                                                  \
  template <>                                                                                              \
  void SolverInfo<B, Scalar>::create(                                                                      \
      const Matrix<B, Scalar>& matrix, bool parallel, const Opm::PropertyTree& keys, std::size_t pressure, \
      std::function<Vector<B, Scalar>()> weights, ISCHUR_OPM_LAST_PARAMETERS) {                            \
    iSchur::Flow::create(*this, matrix, keys, weights, [&](const Opm::PropertyTree& passed) {              \
      hiddenMember (&SolverInfo<B, Scalar>::create)(this, matrix, parallel, passed, pressure, weights,     \
                                                    ISCHUR_OPM_LAST_ARGUMENTS);                            \
    });                                                                                                    \
  }
#define ISCHUR_HIDE_CREATE(B) ISCHUR_HIDE_CREATE_FOR(B, double) ISCHUR_HIDE_CREATE_FOR(B, float)
ISCHUR_OPM_BLOCK_SIZES(ISCHUR_HIDE_CREATE)
// NOLINTEND(performance-unnecessary-value-param,bugprone-macro-parentheses,readability-inconsistent-declaration-parameter-name)
