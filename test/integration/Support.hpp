#pragma once

#include <Teuchos_ParameterList.hpp>

#include "Diffusion.hpp"

/// |b - A x| / |b|
double residual(const Operator& A, const Vectors& x, const Vectors& b);

/// The iterations that Belos's GMRES takes to 1e-8 with `M` on the right. Fails the test if the true residual
/// does not get there.
int iterations(const Teuchos::RCP<const Operator>& A, const Teuchos::RCP<const Operator>& M);

Teuchos::RCP<Operator> makeMueLu(const Teuchos::RCP<Matrix>& A, Teuchos::ParameterList settings);
