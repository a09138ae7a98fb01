// The parameters, parsed. Their keys and meaning are in the files of keys beside this one. The policy settles
// every value that stands for "auto" before a method sees it.
#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "kernels/ByteLimit.hpp"
#include "kernels/Pointer.hpp"
#include "parameters/CycleOptions.hpp"
#include "parameters/PbilumOptions.hpp"

namespace iSchur::Details {

// The order of each enumeration is that of its names in the table.
enum class MethodKind { Auto, ISchur, Schwarz, Nssor, Nmilur, Nff, Pbilum, Fields };
enum class Execution { Auto, Host, Device, Emulated };
enum class Order { Auto, Given, Tiles };
enum class Preset { Default, Paper, PaperBaseline };
enum class Coarse { Auto, None, Unity, Constant, Aggregates, Multilevel };
enum class Combine { Auto, Multiplicative, Additive, Deflated, Balanced, Enclosed };
enum class WeightSide { Auto, Equations, Unknowns };
enum class Precision { SingleIfAccurate, Single, Double };
enum class LocalSolver { Ilu, RelaxedIlu, Gmres, Exact };
enum class SingularPivot { Perturb, Error };
enum class Partitioner { Auto, Scotch, Zoltan, Connected };
enum class Balance { Auto, Off, Weights, Rows, Both };

/// A truth value that the policy settles unless the user has.
enum class Truth { Open = -1, No, Yes };

/// Unknowns of a cell, ascending. None leaves them to the policy.
using UnknownSet = std::vector<int>;

/// Stands for all unknowns of a cell as one field.
inline UnknownSet allTogether() { return {-1}; }

/// The value of any parameter. A choice passes as its position.
using Value = std::variant<double, UnknownSet, std::string>;

/// The plain values that were given, by key, in the form that Parameter::set takes.
using GivenValues = std::map<std::string, Value>;

/// The initial values are the defaults.
struct Options {
  MethodKind method = MethodKind::Auto;
  Preset preset = Preset::Default;
  Execution execution = Execution::Auto;
  int blockSize = 0;
  Switch regroup = Switch::Auto;
  Switch copyMatrix = Switch::Auto;
  int subdomains = 0;
  Partitioner partitioner = Partitioner::Auto;
  Truth repartition = Truth::Open;
  bool weightedCut = true;
  bool liftHubs = true;

  int interiorLevel = -1;
  int borderLevel = 0;
  int productLevel = 0;
  int interfaceLevel = 0;
  Order order = Order::Auto;
  Precision precision = Precision::SingleIfAccurate;
  Switch halfFactors = Switch::Auto;
  Switch floatProducts = Switch::Auto;
  SingularPivot singularPivot = SingularPivot::Perturb;
  double memoryLimit = 0;
  Truth symmetric = Truth::Open;
  bool definite = false;
  Switch safeFactors = Switch::Auto;
  Switch matching = Switch::Auto;

  Coarse coarse = Coarse::Auto;
  Combine combine = Combine::Auto;
  int pressureIndex = -1;
  UnknownSet ellipticUnknowns;
  WeightSide weightSide = WeightSide::Auto;
  int coarseSize = 0;
  int rebuildInterval = 0;
  Balance balance = Balance::Auto;
  Switch reuse = Switch::Auto;
  Switch patches = Switch::Auto;

  int overlap = 1;
  LocalSolver localSolver = LocalSolver::Ilu;  ///< also solves the leaves of the nested methods
  double relaxation = 0.975;
  double localTolerance = 1e-2;
  int localIterations = 100;

  std::string saveFolder;
  int saveIterations = 0;
  int saveCount = 3;

  CycleOptions cycle;
  PbilumOptions pbilum;

  /// The sublists, by the name or the number of a stated field.
  std::map<std::string, GivenValues> ofFields;

  bool isSymmetric() const { return symmetric == Truth::Yes; }
  bool repartitions() const { return repartition == Truth::Yes; }
};

inline bool isNested(MethodKind method) {
  return method == MethodKind::Nssor || method == MethodKind::Nmilur || method == MethodKind::Nff;
}

/// Whether the method has levels of its own, and so needs no cells, subdomains or coarse space from outside.
inline bool standsAlone(MethodKind method) {
  return method == MethodKind::Pbilum || method == MethodKind::Fields;
}

inline bool actsOnSubdomains(Coarse coarse) { return coarse == Coarse::Unity || coarse == Coarse::Constant; }
inline bool actsOnPressure(Coarse coarse) { return coarse != Coarse::None && !actsOnSubdomains(coarse); }

/// Null for the host.
Kernels::Device* deviceOf(Execution execution);

/// Where a method with these options runs. Those without kernels for a device stay on the host.
Kernels::Device* deviceOf(const Options& options);

/// The bytes that the factors of one rank may take: "ischur: memory limit", or else half of what the
/// process can still get.
Kernels::ByteLimit memoryBudget(const Options& options);

}  // namespace iSchur::Details
