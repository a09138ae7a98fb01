#include "parameters/Table.hpp"

namespace iSchur::Details {

std::vector<Parameter> coarseParameters() {
  return {
      parameter("coarse", ISCHUR_FIELD(coarse),
                {"auto", "none", "unity", "constant", "aggregates", "multilevel"},
                "The coarse space. auto: multilevel where an elliptic unknown is found and the cycle works "
                "on it, and else none; always none with PBILUM or a matching."),
      parameter("combine", ISCHUR_FIELD(combine),
                {"auto", "multiplicative", "additive", "deflated", "balanced", "enclosed"},
                "The coarse correction comes before, beside, after, around or between fine steps. auto: "
                "multiplicative, or enclosed where the fine part smooths for an automatic cycle. If "
                "symmetric: enclosed under multilevel, else balanced."),
      parameter("pressure index", ISCHUR_FIELD(pressureIndex), -1, unbounded,
                "The unknown of a cell, from 0, that the pressure coarse spaces act on. -1: found from the "
                "values."),
      parameter(
          "elliptic unknowns", ISCHUR_FIELD(ellipticUnknowns),
          "The unknowns of a cell that each get a cycle, as \"0,2\"; the pressure always does. together: "
          "they are values of one field, and share a cycle. auto: found from the values."),
      parameter("weight side", ISCHUR_FIELD(weightSide), {"auto", "equations", "unknowns"},
                "Whether the weights sum a cell's equations, or spread a correction over its unknowns, as a "
                "transposed Jacobian needs. auto: equations if you give weights, and else by the values."),
      parameter("coarse size", ISCHUR_FIELD(coarseSize), 0, unbounded,
                "Rows at which coarsening stops and KLU solves. 0: 4000 for aggregates, 500 for "
                "multilevel."),
      parameter("rebuild interval", ISCHUR_FIELD(rebuildInterval), 0, unbounded,
                "Calls of compute() after which all choices, aggregates and frozen patterns are made anew. "
                "0: only when they have aged."),
      parameter("balance", ISCHUR_FIELD(balance), {"auto", "off", "weights", "rows", "both"},
                "In the pressure matrix, even out the jumps that weights leave, or undo a scaling of rows, "
                "or of rows and columns."),
      parameter("reuse", ISCHUR_FIELD(reuse), {"auto", "on", "off"},
                "Keep the multigrid cycle of an earlier compute() while solves are short and the "
                "pressure matrix has changed little. auto: on, unless the preconditioner must be symmetric "
                "or the coarse solver is your own."),
      object("coarse vectors", "Teuchos::RCP<const Tpetra::MultiVector>",
             "Your own coarse space, on the domain map: each column, cut to each subdomain, is a coarse "
             "vector. The default coarse space is then constant."),
      object("near null space", "Teuchos::RCP<const Tpetra::MultiVector>",
             "Vectors on the domain map that the matrix all but annuls away from the boundary, such as the "
             "motions of a rigid body. They serve the patches, and constant where it has no coarse vectors."),
      parameter("patches", ISCHUR_FIELD(patches), {"auto", "on", "off"},
                "Around the multigrid cycles, solve exactly for the near null space on small groups of "
                "cells. auto: if it holds more than a constant for each unknown. on: without one too, for "
                "errors that the cycles leave."),
      object("restriction weights", "Teuchos::RCP<const Tpetra::Vector>",
             "Your own weight for each equation in the pressure matrix (true-IMPES, say), on the range map. "
             "Each compute() reads it again."),
      object("coarse solver", "Teuchos::RCP<Preconditioner::coarse_solver_type>",
             "Your own solver for the coarse matrix; under multilevel it gets the whole pressure matrix."),
  };
}

std::vector<Parameter> cycleParameters() {
  return {
      parameter("top passes", ISCHUR_FIELD(cycle.topPasses), 0, 8,
                "How often rows are paired to make the aggregates of the pressure matrix. 0: automatic."),
      parameter("lower passes", ISCHUR_FIELD(cycle.lowerPasses), 0, 8, "The same on the levels below."),
      parameter(
          "strength", ISCHUR_FIELD(cycle.strength), {"auto", "rows", "columns", "mean"},
          "The couplings that aggregates and interpolation follow: a row's, its column's, or their mean. "
          "auto: columns for a transposed Jacobian, mean where convection prevails, and else rows."),
      parameter("damping", ISCHUR_FIELD(cycle.damping), -1, 1,
                "The share of a row's interpolation that comes from its strong neighbours. 0: piecewise "
                "constants. -1: automatic."),
      parameter("top smoother", ISCHUR_FIELD(cycle.topSmoother), {"auto", "on", "off"},
                "Whether a cycle smooths on its top level. auto: off where all unknowns have a cycle, so "
                "that the fine part does that, unless you set a key of that smoother."),
      parameter("smoother", ISCHUR_FIELD(cycle.smoother), {"auto", "ilu", "chebyshev"},
                "Of the cycle's levels. chebyshev: a polynomial, which needs no sweeps. auto: chebyshev on a "
                "device."),
      parameter("smoother degree", ISCHUR_FIELD(cycle.smootherDegree), 0, 16,
                "Of that polynomial. 0: automatic."),
      parameter("safe smoothers", ISCHUR_FIELD(cycle.safeSmoothers), {"auto", "on", "off"},
                "Safe factors in the cycle's smoothers, with aggregates that span no weak coupling. auto: "
                "off only for one smoothing of a matrix without positive couplings."),
      parameter(
          "smoother level", ISCHUR_FIELD(cycle.smootherLevel), -1, unbounded,
          "Level of fill in the smoother of the pressure matrix; the levels below have none. -1: automatic."),
      parameter("presmoothing", ISCHUR_FIELD(cycle.presmoothing), {"auto", "all", "top", "none"},
                "The levels that smooth before their coarse correction; all smooth after it. auto: none, or "
                "all under enclosed or if the preconditioner is symmetric."),
      parameter("components", ISCHUR_FIELD(cycle.components), {"auto", "on", "off"},
                "In a scalar matrix with positive couplings, keep the components of a displacement apart in "
                "the aggregates."),
      parameter("coarse lumping", ISCHUR_FIELD(cycle.coarseLumping), {"auto", "on", "off"},
                "Add the positive couplings of each coarser matrix to its diagonal. auto: where the pressure "
                "matrix has next to none."),
      parameter("overcorrection", ISCHUR_FIELD(cycle.overcorrection), 0, 2,
                "The weight of the bottom level's correction; the others get half its excess over 1. 0: "
                "automatic."),
  };
}

}  // namespace iSchur::Details
