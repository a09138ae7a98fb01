// Every number that a choice goes by.
#pragma once

namespace iSchur::Details::Threshold {

/// Cells in a rank's sample for an average. A share then comes to within about 0.03.
constexpr int sample = 300;

/// A look that comes with every compute() takes so many, since a small system's whole solve is quick.
constexpr int glance = 64;

/// A majority, or the greater part of a sum.
constexpr double half = 0.5;

/// Wells, constraints and fronts set up to one row in twenty apart from the others.
constexpr double nearlyAll = 0.95;

/// So many rows in any Jacobian may be odd without telling anything of its kind.
constexpr double few = 0.02;

/// Of two figures from one sample, the second must be this much larger to be taken.
constexpr double clearLead = 1.1;

}  // namespace iSchur::Details::Threshold
