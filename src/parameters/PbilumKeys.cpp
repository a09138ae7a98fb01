#include "parameters/Table.hpp"

namespace iSchur::Details {

std::vector<Parameter> pbilumParameters() {
  return {
      parameter("number of levels", ISCHUR_FIELD(pbilum.levels), 0, 100,
                "PBILUM: levels, the last one included. 0: as many as pay, on fewer and fewer ranks."),
      parameter("search", ISCHUR_FIELD(pbilum.search), {"parallel", "sequential"},
                "PBILUM: each rank finds independent blocks in its own rows, or one rank finds them all and "
                "deals them out."),
      parameter("independent block size", ISCHUR_FIELD(pbilum.blockRows), 0, unbounded,
                "PBILUM: the most rows in an independent block. 0: one block per rank."),
      parameter("diagonal threshold", ISCHUR_FIELD(pbilum.diagonalThreshold), 0, 1,
                "PBILUM: an upper bound on beta, the ratio of diagonal to largest entry below which a row "
                "waits for a later level. 1 leaves the paper's beta as it is."),
      parameter(
          "ordering", ISCHUR_FIELD(pbilum.order), {"auto", "natural", "amd"},
          "PBILUM: the order of elimination within a level, but for a last reduced matrix. auto: natural for "
          "a diagonally "
          "dominant band matrix under a drop tolerance above 1e-3, and else approximate minimum degree."),
      parameter("scaling", ISCHUR_FIELD(pbilum.scaling), {"auto", "on", "off"},
                "PBILUM: scale the columns and then the rows to unit 2-norm. auto: on without a matching."),
      parameter(
          "diagonal preference", ISCHUR_FIELD(pbilum.diagonalPreference), 1, 1e12,
          "PBILUM: the matching leaves diagonals in place that are up to this many times below their row's "
          "largest entry, if 19 of 20 are, and leaves a saddle point unpermuted. 1: always the plain maximum "
          "product."),
      parameter("drop tolerance", ISCHUR_FIELD(pbilum.dropTolerance), 0, 1,
                "PBILUM: tau. Entries below this share of their row's mean magnitude are dropped."),
      parameter(
          "multiplier rule", ISCHUR_FIELD(pbilum.multiplierRule), {"effect", "size"},
          "PBILUM: drop a multiplier if all that it adds to its row would be dropped, or, as Saad's ILUT "
          "does, if it is itself below tau."),
      parameter("row fill", ISCHUR_FIELD(pbilum.rowFill), 0, unbounded,
                "PBILUM: p, the most entries that a row keeps in L, and in U."),
      parameter("schur drop factor", ISCHUR_FIELD(pbilum.schurDropFactor), 0, unbounded,
                "PBILUM: epsilon over tau, where epsilon thins each summed Schur complement."),
      parameter(
          "pivot threshold", ISCHUR_FIELD(pbilum.pivotThreshold), 0, 1,
          "PBILUM: a pivot below this share of its row's largest entry waits for the next level, and on "
          "the last one is exchanged for that entry. 0: no pivoting."),
      parameter("diagonal perturbation", ISCHUR_FIELD(pbilum.perturbation), 0, 1,
                "PBILUM: alpha. On the last level, a diagonal below this share of its row's largest entry is "
                "raised to it."),
      parameter(
          "diagonal compensation", ISCHUR_FIELD(pbilum.compensation), 0, 1,
          "PBILUM: the share of a row's dropped entries that goes to its pivot, as far as the pivot still "
          "dominates the row. Levels in minimum degree order use none."),
      parameter("couplings", ISCHUR_FIELD(pbilum.couplings), {"factored", "original"},
                "PBILUM: store E U^-1 and L^-1 F, or store E and F and solve twice with each block."),
      parameter("inner steps", ISCHUR_FIELD(pbilum.innerSteps), 0, 1000,
                "PBILUM: the most GMRES steps on the last level. 0: its factors are applied once."),
      parameter(
          "schur steps", ISCHUR_FIELD(pbilum.schurSteps), 0, 1000,
          "PBILUM: the most GMRES steps on the implicit first Schur complement. The paper's SchPre is 5."),
      parameter("inner tolerance", ISCHUR_FIELD(pbilum.innerTolerance), 0, 1,
                "PBILUM: the relative residual at which either inner iteration stops."),
      parameter("tightenings", ISCHUR_FIELD(pbilum.tightenings), 0, 20,
                "PBILUM: how often compute() may start again with less dropping when the factors fail a "
                "trial solve. 0: no trial."),
      parameter("setup budget", ISCHUR_FIELD(pbilum.setupBudget), 0, unbounded,
                "PBILUM: a factor on the work that compute() may spend before it settles for its best "
                "factors. 0: no limit."),
      parameter("freeze pattern", ISCHUR_FIELD(pbilum.freezePattern),
                "PBILUM: keep the matching, pivots and patterns until initialize() or the rebuild interval."),
  };
}

}  // namespace iSchur::Details
