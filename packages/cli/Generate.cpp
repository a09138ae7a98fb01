#include "cli/Generate.hpp"

#include <algorithm>

#include "cli/Console.hpp"
#include "cli/Ranks.hpp"
#include "gallery/Gallery.hpp"
#include "io/Write.hpp"

namespace iSchur::Cli {
namespace {

void passToRoot(int from, Gallery::System& share) {
  const auto pass = [&](auto& items) {
    if (myRank() == from) send(0, items);
    if (isRoot()) items = receive<typename std::decay_t<decltype(items)>::value_type>(from);
  };
  if (isRoot()) share.matrix.firstRow += static_cast<long long>(share.matrix.numRows());
  pass(share.matrix.offsets);
  pass(share.matrix.columns);
  pass(share.matrix.values);
  pass(share.rhs);
}

}  // namespace

Generated generate(const Source& source, std::optional<IO::OutputFile>& matrix,
                   std::optional<IO::OutputFile>& rhs) {
  Gallery::System share;
  showProgress("generating " + source.matrix);
  agree([&] {
    share = Gallery::generate({source.matrix, source.size, source.reynolds}, myRank(), rankCount());
  });
  const Generated generated{share.matrix.globalRows,
                            sumOverRanks(static_cast<long long>(share.matrix.values.size())),
                            std::max(share.matrix.blockSize, 1)};
  showProgress("writing");
  onRoot([&] {
    IO::writeMatrixHeader(*matrix, share.matrix, generated.entries);
    if (rhs) IO::writeArrayHeader(*rhs, generated.rows, 1);
  });
  for (int rank = 0; rank < rankCount(); ++rank) {
    if (rank > 0) passToRoot(rank, share);
    onRoot([&] {
      IO::writeMatrixRows(*matrix, share.matrix);
      if (rhs) IO::writeArrayValues(*rhs, share.rhs.data(), share.rhs.size());
    });
  }
  onRoot([&] {
    matrix->commit();
    if (rhs) rhs->commit();
  });
  clearProgress();
  return generated;
}

}  // namespace iSchur::Cli
