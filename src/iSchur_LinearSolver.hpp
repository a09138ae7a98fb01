#pragma once

namespace iSchur {

/// Makes Trilinos::Details::getLinearSolver("iSchur", method) work, where `method` is a value of
/// "ischur: method". The shared library does this when it is loaded; call it only with a static one.
void registerLinearSolverFactory();

}  // namespace iSchur
