// All kernels that a Device runs. A launch names one by its place here.
#pragma once

#include "device/Device.hpp"
#include "device/Factors.hpp"
#include "device/Fields.hpp"
#include "device/Levels.hpp"
#include "device/Outline.hpp"
#include "device/Pressure.hpp"
#include "device/Survey.hpp"
#include "device/Vectors.hpp"

namespace iSchur::Portable {

template <class... Kernels>
struct List {
  template <class Kernel>
  static constexpr int placeOf() {
    static_assert((std::is_same_v<Kernel, Kernels> || ...), "the kernel is not in the catalogue");
    int place = 0;
    static_cast<void>(((!std::is_same_v<Kernel, Kernels> && ++place > 0) && ...));
    return place;
  }

  template <class Visit>
  static void visit(int place, const void* arguments, const Visit& visit) {
    ((place-- == 0 ? visit(*static_cast<const Kernels*>(arguments)) : void()), ...);
  }

  /// Differs between two builds whose kernels take other arguments, as far as names and sizes show that.
  static std::size_t signature() {
    return std::hash<std::string>()((... + (Kernels::name + std::to_string(sizeof(Kernels)))));
  }
};

template <template <class> class... InBoth>
struct ForFloatsAndDoubles {
  template <class... Others>
  using And = List<InBoth<float>..., InBoth<double>..., Others...>;
};

using Catalogue = ForFloatsAndDoubles<Multiply, Combine, Dots, Sweep, FactorInteriors, FactorBorders,
                                      TakeDifferences, SubtractDifferences, SubtractTransposedDifferences>::
    And<Update, Gather, Collect, Fold, Reduce<Largest>, Reduce<SurveyValues>, Reduce<LeadOfSigns>,
        Reduce<RowsOutline<Read>>, SparseProduct<double, float>, SparseProduct<float, double>,
        TransposedPivots, FindUnits, FindWeights, PressureMatrix, TakeOtherColumns, MultiplyRoughly,
        RestrictCells, ProlongCells, InvertBlocks, GuardDiagonals, LumpOpposing, Inflows, EvenOutRows,
        GatherBlocks, SchurRows>;

template <class Kernel>
void launch(Device& device, const Kernel& kernel) {
  if constexpr (isForTeams<Kernel>) {
    if (kernel.teams() == 0) return;
  } else {
    if (kernel.count() == 0) return;
  }
  device.launch(Catalogue::placeOf<Kernel>(), &kernel);
}

}  // namespace iSchur::Portable
