// All that differs between the versions of OPM. ISCHUR_OPM_VERSION is the year and month of one, as in
// 202410.
#pragma once

#ifndef ISCHUR_OPM_VERSION
#define ISCHUR_OPM_VERSION 202510
#endif

#include <climits>

// Outside OPM's own build there is no config.h. Its solver's header needs these of it.
#ifndef HAVE_MPI
#define HAVE_MPI 1
#define HAVE_ECL_INPUT 1
#define HAVE_ECL_OUTPUT 1
#define HAVE_DUNE_ISTL 1
#if ISCHUR_OPM_VERSION < 202410
#define DUNE_COMMON_VERSION_MAJOR 2
#define DUNE_COMMON_VERSION_MINOR 9
#define DUNE_GRID_VERSION_MAJOR 2
#define DUNE_GRID_VERSION_MINOR 9
#define DUNE_ISTL_VERSION_MAJOR 2
#define DUNE_ISTL_VERSION_MINOR 9
#endif
#endif

// OPM's headers rely on this order.
// clang-format off
#include <dune/istl/owneroverlapcopy.hh>
#include <dune/istl/schwarz.hh>
#include <dune/istl/paamg/amg.hh>
#include <opm/common/Exceptions.hpp>
#include <opm/common/OpmLog/LogBackend.hpp>
#include <opm/common/OpmLog/OpmLog.hpp>
#include <opm/simulators/linalg/matrixblock.hh>
#include <opm/simulators/linalg/FlowLinearSolverParameters.hpp>
#include <opm/simulators/linalg/PreconditionerFactory.hpp>
#include <opm/simulators/linalg/PropertyTree.hpp>
#include <opm/simulators/linalg/WellOperators.hpp>
#if ISCHUR_OPM_VERSION < 202410
#include <opm/simulators/linalg/ISTLSolverEbos.hpp>
#else
#include <opm/simulators/linalg/ISTLSolver.hpp>
#endif
// clang-format on

namespace iSchur::Details::Flow {

using Overlap = Dune::OwnerOverlapCopyCommunication<int, int>;
template <int B, class Scalar = double>
using Vector = Dune::BlockVector<Dune::FieldVector<Scalar, B>>;
template <int B, class Scalar = double>
using Matrix = Dune::BCRSMatrix<Opm::MatrixBlock<Scalar, B, B>>;
template <int B, class Scalar = double>
using SolverInfo = Opm::detail::FlexibleSolverInfo<Matrix<B, Scalar>, Vector<B, Scalar>, Overlap>;

// Flow's four operators: on one rank or several, with the wells in the matrix or apart.
template <int B>
using Serial = Dune::MatrixAdapter<Matrix<B>, Vector<B>, Vector<B>>;
template <int B>
using ParallelApart = Opm::WellModelGhostLastMatrixAdapter<Matrix<B>, Vector<B>, Vector<B>, true>;
#if ISCHUR_OPM_VERSION < 202510
template <int B>
using SerialApart = Opm::WellModelMatrixAdapter<Matrix<B>, Vector<B>, Vector<B>, false>;
#else
template <int B>
using SerialApart = Opm::WellModelMatrixAdapter<Matrix<B>, Vector<B>, Vector<B>>;
#endif

#if ISCHUR_OPM_VERSION < 202410
template <int B>
using Parallel = Dune::OverlappingSchwarzOperator<Matrix<B>, Vector<B>, Vector<B>, Overlap>;

constexpr bool weighsForCprAlone = false;
inline bool isLocalSolver(const Opm::FlowLinearSolverParameters& /*flags*/) { return false; }

/// The second flag of setupPropertyTree() means something else, so ischur-flow looks at the command line.
inline bool setsReduction(bool /*reductionFlag*/) {
  return std::getenv("ISCHUR_FLOW_SETS_REDUCTION") != nullptr;
}
#else
template <int B>
using Parallel = Opm::GhostLastMatrixAdapter<Matrix<B>, Vector<B>, Vector<B>, Overlap>;

/// Flow offers its weights only if the preconditioner's type is one of CPR's.
constexpr bool weighsForCprAlone = true;

/// Whether the flags are those of the solvers for the subdomains of NLDD.
inline bool isLocalSolver(const Opm::FlowLinearSolverParameters& flags) {
  return flags.is_nldd_local_solver_;
}
inline bool setsReduction(bool reductionFlag) { return reductionFlag; }
#endif

/// The largest singular storage block that Flow's true-IMPES weights survive. Dune throws for those of over
/// 3, and from 2025.10 on it does so in an OpenMP region, which ends the process.
constexpr int weighsSafelyUpTo = ISCHUR_OPM_VERSION < 202510 ? INT_MAX : 3;

/// Whether Flow takes its own solvers for a GPU, which do not go through FlexibleSolverInfo.
inline bool solvesOnGpu([[maybe_unused]] const Opm::FlowLinearSolverParameters& flags) {
#if ISCHUR_OPM_VERSION < 202510
  return false;
#else
  return flags.linear_solver_accelerator_ == Opm::Parameters::LinearSolverAcceleratorType::GPU;
#endif
}

}  // namespace iSchur::Details::Flow

// The parameter of setupPropertyTree() after its two flags, if there is one; and M(B) for each block size.
#define ISCHUR_OPM_UP_TO_6(M) M(1) M(2) M(3) M(4) M(5) M(6)
#if ISCHUR_OPM_VERSION < 202604
#define ISCHUR_OPM_MECHANICS_PARAMETER
#define ISCHUR_OPM_MECHANICS_ARGUMENT
#define ISCHUR_OPM_BLOCK_SIZES(M) ISCHUR_OPM_UP_TO_6(M)
#else
#define ISCHUR_OPM_MECHANICS_PARAMETER , bool tpsaSetup
#define ISCHUR_OPM_MECHANICS_ARGUMENT , tpsaSetup
#define ISCHUR_OPM_BLOCK_SIZES(M) ISCHUR_OPM_UP_TO_6(M) M(7)
#endif

// The last parameters of FlexibleSolverInfo::create(), and their names.
#if ISCHUR_OPM_VERSION < 202410
#define ISCHUR_OPM_LAST_PARAMETERS iSchur::Details::Flow::Overlap& comm
#define ISCHUR_OPM_LAST_ARGUMENTS comm
#elif ISCHUR_OPM_VERSION < 202510
#define ISCHUR_OPM_LAST_PARAMETERS const bool forceSerial, iSchur::Details::Flow::Overlap &comm
#define ISCHUR_OPM_LAST_ARGUMENTS forceSerial, comm
#else
#define ISCHUR_OPM_LAST_PARAMETERS const bool forceSerial, iSchur::Details::Flow::Overlap *comm
#define ISCHUR_OPM_LAST_ARGUMENTS forceSerial, comm
#endif
