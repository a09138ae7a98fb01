#include "flow/Tolerance.hpp"
namespace iSchur::Details::Flow {
double Tolerance::choose(double norm, double loosest) { norm_ = norm; return getenv("FIX") ? atof(getenv("FIX")) : loosest; }
void Tolerance::note(double residual, int iterations) { left_ = residual * norm_; its_ = iterations; }
}
