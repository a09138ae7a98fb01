#pragma once
#include <cstdlib>
namespace iSchur::Details::Flow {
class Tolerance {
 public:
  double choose(double norm, double loosest);
  void note(double residual, int iterations);
 private:
  double norm_ = 0, left_ = 0, level_ = 0, x_ = 0, y_ = 0;
  int its_ = 0;
};
}
