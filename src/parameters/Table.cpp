#include "parameters/Table.hpp"

#include <algorithm>

#include "pbilum/Pbilum.hpp"

namespace iSchur::Details {
namespace {

Parameter object(const std::string& name, const std::string& type, const std::string& help) {
  Parameter row;
  row.key = "ischur: " + name;
  row.names = {type};
  row.help = help;
  return row;
}

std::vector<Parameter> generalParameters() {
  return {
      parameter("method", ISCHUR_FIELD(method), {"iSchur", "Schwarz", "NSSOR", "NMILUR", "NFF", "PBILUM"},
                "The fine part of the preconditioner."),
      parameter("preset", ISCHUR_FIELD(preset), {"default", "paper"},
                "paper: the method as its paper states it, in doubles. Other keys override it."),
      parameter("block size", ISCHUR_FIELD(blockSize), 0, 1024,
                "Unknowns per cell, in consecutive rows. 0: that of a BlockCrsMatrix, or else found from the "
                "pattern."),
      parameter("subdomains", ISCHUR_FIELD(subdomains), 0, unbounded,
                "Subdomains over all ranks; for the nested methods, leaves. 0: one per rank and thread."),
      object("partition", "Teuchos::Array<int>",
             "The subdomain of each local cell, from 0. A subdomain that spans ranks is moved to one."),
      parameter("repartition", ISCHUR_FIELD(repartition),
                "Cut the whole matrix anew and work on a moved copy, instead of keeping its distribution."),
      parameter("weighted cut", ISCHUR_FIELD(weightedCut),
                "Cut along weak couplings, by the values that initialize() finds."),
      parameter("interior level", ISCHUR_FIELD(interiorLevel), -1, unbounded,
                "Level of fill in subdomain interiors, Schwarz blocks and leaves. -1: 0 under a pressure "
                "coarse space where the other unknowns of a cell only move downstream, and else 1."),
      parameter("border level", ISCHUR_FIELD(borderLevel), 0, unbounded,
                "Level of fill between an interior and the interface."),
      parameter("product level", ISCHUR_FIELD(productLevel), 0, unbounded,
                "Level of fill in the Schur complement."),
      parameter("interface level", ISCHUR_FIELD(interfaceLevel), 0, unbounded,
                "Level of fill in the factors of the Schur complement."),
      parameter("precision", ISCHUR_FIELD(precision), {"auto", "single", "double"},
                "How level-based factors are stored; arithmetic is always in doubles. auto: single, unless "
                "that would overflow or lose the factor."),
      parameter("singular pivot", ISCHUR_FIELD(singularPivot), {"perturb", "error"},
                "Perturb a singular pivot and count it, or throw an error that names its cell."),
      parameter("memory limit", ISCHUR_FIELD(memoryLimit), 0, unbounded,
                "MiB that a factorization may take on one rank; more fill is refused. 0: half of what the "
                "process can still get."),
      parameter("symmetric", ISCHUR_FIELD(symmetric),
                "Weight overlaps on both sides instead of restricting them, and make balanced the default "
                "combination, so that a symmetric matrix gets a symmetric preconditioner for CG."),
      parameter("matching", ISCHUR_FIELD(matching), {"auto", "on", "off"},
                "Permute and scale large entries onto the diagonal first. auto: on for PBILUM alone."),
  };
}

std::vector<Parameter> coarseParameters() {
  return {
      parameter("coarse", ISCHUR_FIELD(coarse),
                {"auto", "none", "unity", "constant", "aggregates", "multilevel"},
                "The coarse space. auto: multilevel where an elliptic unknown is found and the cycle works "
                "on it, and else none; always none with PBILUM or a matching."),
      parameter(
          "combine", ISCHUR_FIELD(combine), {"multiplicative", "additive", "deflated", "balanced"},
          "The coarse correction comes before the fine step, beside it, after it, or before and after."),
      parameter("pressure index", ISCHUR_FIELD(pressureIndex), -1, unbounded,
                "The unknown of a cell, from 0, that the pressure coarse spaces act on. -1: found from the "
                "values."),
      parameter("coarse size", ISCHUR_FIELD(coarseSize), 0, unbounded,
                "Rows at which coarsening stops and Amesos2 solves. 0: 4000 for aggregates, 500 for "
                "multilevel."),
      parameter("rebuild interval", ISCHUR_FIELD(rebuildInterval), 0, unbounded,
                "Calls of compute() after which the pressure index, the aggregates and a frozen matching are "
                "found anew. 0: only after initialize()."),
      object("coarse vectors", "Teuchos::RCP<const Tpetra::MultiVector>",
             "Your own coarse space, on the domain map: each column, cut to each subdomain, is a coarse "
             "vector. It takes the place of the constants of constant, which auto then selects."),
      object("restriction weights", "Teuchos::RCP<const Tpetra::Vector>",
             "Your own weight for each equation in the pressure matrix (true-IMPES, say), on the range map. "
             "Each compute() reads it again."),
      object("coarse solver", "Teuchos::RCP<Preconditioner::coarse_solver_type>",
             "Your own solver for the coarse matrix; under multilevel it gets the whole pressure matrix."),
  };
}

std::vector<Parameter> schwarzParameters() {
  return {
      parameter("overlap", ISCHUR_FIELD(overlap), 0, unbounded,
                "Schwarz: layers of cells added to each subdomain. 0 is block Jacobi."),
      parameter("local solver", ISCHUR_FIELD(localSolver), {"ilu", "rilu", "gmres", "exact"},
                "Schwarz blocks and nested leaves: ILU, relaxed ILU, GMRES on relaxed ILU, or Amesos2."),
      parameter("relaxation", ISCHUR_FIELD(relaxation), 0, 1,
                "Relaxed ILU: the share of the dropped fill that goes to the diagonal."),
      parameter("local tolerance", ISCHUR_FIELD(localTolerance), 0, 1,
                "Local GMRES: the relative residual at which it stops."),
      parameter("local iterations", ISCHUR_FIELD(localIterations), 1, unbounded,
                "Local GMRES: the most iterations."),
      object("filter vector", "Teuchos::RCP<const Tpetra::Vector>",
             "NFF: the vector t, on the domain map, for which the preconditioner is exact. Default: ones."),
  };
}

}  // namespace

const std::vector<Parameter>& parameterTable() {
  static const std::vector<Parameter> table = [] {
    std::vector<Parameter> rows;
    for (const auto& group : {generalParameters(), coarseParameters(), schwarzParameters(),
                              nestedParameters(), pbilumParameters()})
      rows.insert(rows.end(), group.begin(), group.end());
    return rows;
  }();
  return table;
}

void applyPreset(Options& options) {
  applyPbilumPreset(options);
  if (options.symmetric) options.combine = Combine::Balanced;
  if (options.preset != Preset::Paper) return;
  options.precision = Precision::Double;
  options.matching = Switch::Off;
  options.coarse = Coarse::None;
  switch (options.method) {
    case MethodKind::ISchur:
      options.interiorLevel = 1;
      options.coarse = Coarse::Unity;
      break;
    case MethodKind::Schwarz:
      options.interiorLevel = 0;
      options.overlap = 0;
      options.localSolver = LocalSolver::RelaxedIlu;
      break;
    case MethodKind::Nssor:
    case MethodKind::Nmilur:
    case MethodKind::Nff:
      options.localSolver = LocalSolver::Exact;
      break;
    case MethodKind::Pbilum:
      break;
  }
}

std::string choiceName(const Options& options, const std::string& key) {
  const auto& table = parameterTable();
  const auto row = std::find_if(table.begin(), table.end(), [&](const Parameter& p) { return p.key == key; });
  return row->names.at(static_cast<std::size_t>(row->get(options)));
}

}  // namespace iSchur::Details
