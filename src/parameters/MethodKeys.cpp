#include "parameters/Table.hpp"

namespace iSchur::Details {

std::vector<Parameter> methodParameters() {
  return {
      parameter("method", ISCHUR_FIELD(method),
                {"auto", "iSchur", "Schwarz", "NSSOR", "NMILUR", "NFF", "PBILUM", "fields"},
                "The fine part of the preconditioner. auto: iSchur for reservoirs, diffusion and definite "
                "matrices, and else whichever of fields, iSchur and PBILUM does best in a trial."),
      parameter("preset", ISCHUR_FIELD(preset), {"default", "paper", "paper-baseline"},
                "paper: the method as its paper states it, in doubles. paper-baseline: the block Jacobi that "
                "the iSchur paper compares with. Other keys override it."),
      parameter("execution", ISCHUR_FIELD(execution), {"auto", "host", "device", "emulated"},
                "Where the numeric work runs. auto: on the GPU if Tpetra's data lie there. emulated: the "
                "GPU's kernels, slowly and checked, in software."),
      parameter("order", ISCHUR_FIELD(order), {"auto", "given", "tiles"},
                "The order in which level-based factors take the cells of an interior. tiles: coloured "
                "aggregates, which leaves a sweep few stages. auto: tiles on a device."),
      parameter("interior level", ISCHUR_FIELD(interiorLevel), -1, unbounded,
                "Level of fill in subdomain interiors, Schwarz blocks and leaves. -1: 0 under the cycle of a "
                "reservoir, or of a matrix with over 20 blocks in a row; else 1."),
      parameter("border level", ISCHUR_FIELD(borderLevel), 0, unbounded,
                "Level of fill between an interior and the interface."),
      parameter("product level", ISCHUR_FIELD(productLevel), 0, unbounded,
                "Level of fill in the Schur complement."),
      parameter("interface level", ISCHUR_FIELD(interfaceLevel), 0, unbounded,
                "Level of fill in the factors of the Schur complement."),
      parameter(
          "precision", ISCHUR_FIELD(precision), {"auto", "single", "double"},
          "How level-based factors are stored. auto: single, unless that would overflow or lose the factor."),
      parameter("half factors", ISCHUR_FIELD(halfFactors), {"auto", "on", "off"},
                "Store the blocks beside the pivots in 16 bits, where they would be floats. auto: under the "
                "cycle of a reservoir, unless you set the precision, until iSchur's own solver takes over 40 "
                "iterations."),
      parameter("float products", ISCHUR_FIELD(floatProducts), {"auto", "on", "off"},
                "Let iSchur's own GMRES multiply by a copy of a block matrix in floats, down to a tolerance "
                "of 1e-5. auto: as for the half factors, unless the matrix is moved or regrouped, and until "
                "the copy has cost a restart."),
      parameter("singular pivot", ISCHUR_FIELD(singularPivot), {"perturb", "error"},
                "Perturb a singular pivot and count it, or throw an error that names its cell."),
      parameter("memory limit", ISCHUR_FIELD(memoryLimit), 0, unbounded,
                "MiB that a factorization may take on one rank; more fill is refused. 0: half of what the "
                "process can still get."),
      parameter("symmetric", ISCHUR_FIELD(symmetric),
                "Give a symmetric matrix a symmetric preconditioner, for CG. auto: if the matrix is "
                "symmetric with a positive diagonal, unless you choose a coarse space or another form."),
      parameter("definite", ISCHUR_FIELD(definite),
                "States that the matrix is symmetric and positive definite, if only to a few digits, so that "
                "neither is tested."),
      parameter(
          "safe factors", ISCHUR_FIELD(safeFactors), {"auto", "on", "off"},
          "Add the size of dropped entries to the pivots, which keeps a definite matrix's factors definite. "
          "auto: where the fine part is a safe smoother, or comes twice in a symmetric preconditioner."),
      parameter("matching", ISCHUR_FIELD(matching), {"auto", "on", "off"},
                "Permute and scale large entries onto the diagonal first. auto: on for PBILUM alone."),
  };
}

std::vector<Parameter> schwarzParameters() {
  return {
      parameter("overlap", ISCHUR_FIELD(overlap), 0, unbounded,
                "Schwarz: layers of cells added to each subdomain. 0 is block Jacobi."),
      parameter("local solver", ISCHUR_FIELD(localSolver), {"ilu", "rilu", "gmres", "exact"},
                "Schwarz blocks and nested leaves: ILU, relaxed ILU, GMRES on relaxed ILU, or KLU."),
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

}  // namespace iSchur::Details
