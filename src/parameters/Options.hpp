// The parameters, parsed. Their keys, defaults and meaning are in Table.cpp.
#pragma once

#include "nested/NestedOptions.hpp"
#include "pbilum/PbilumOptions.hpp"

namespace iSchur::Details {

// The order of each enumeration is that of its names in the table.
enum class MethodKind { ISchur, Schwarz, Nssor, Nmilur, Nff, Pbilum };
enum class Preset { Default, Paper };
enum class Coarse { Auto, None, Unity, Constant, Aggregates, Multilevel };
enum class Combine { Multiplicative, Additive, Deflated, Balanced };
enum class Precision { Auto, Single, Double };
enum class LocalSolver { Ilu, RelaxedIlu, Gmres, Exact };
enum class SingularPivot { Perturb, Error };
enum class Switch { Auto, On, Off };

/// The initial values are the defaults.
struct Options {
  MethodKind method = MethodKind::ISchur;
  Preset preset = Preset::Default;
  int blockSize = 0;
  int subdomains = 0;
  bool repartition = false;
  bool weightedCut = true;

  int interiorLevel = -1;  ///< the methods see it resolved, so never below 0
  int borderLevel = 0;
  int productLevel = 0;
  int interfaceLevel = 0;
  Precision precision = Precision::Auto;
  SingularPivot singularPivot = SingularPivot::Perturb;
  double memoryLimit = 0;
  bool symmetric = false;
  Switch matching = Switch::Auto;

  Coarse coarse = Coarse::Auto;
  Combine combine = Combine::Multiplicative;
  int pressureIndex = -1;
  int coarseSize = 0;
  int rebuildInterval = 0;

  int overlap = 1;
  LocalSolver localSolver = LocalSolver::Ilu;  ///< also solves the leaves of the nested methods
  double relaxation = 0.975;
  double localTolerance = 1e-2;
  int localIterations = 100;

  NestedOptions nested;
  PbilumOptions pbilum;
};

/// The bytes that the factors of one rank may take: "ischur: memory limit", or else most of what the
/// process can still get.
double memoryBudget(const Options& options);

}  // namespace iSchur::Details
