#include <algorithm>
#include <optional>

#include "benchmark/Meters.hpp"
#include "benchmark/Probes.hpp"
#include "benchmark/TpetraSystem.hpp"
#include "iSchur_Error.hpp"
#include "parallel/Plan.hpp"

namespace iSchur::Benchmark {

std::vector<Probe> probeExchange(const System& system, int rounds) {
  const BlockRows& rows = system.blockRows();
  const int b = rows.blockSize;
  std::vector<Global> ghosts;
  std::copy_if(rows.columns.begin(), rows.columns.end(), std::back_inserter(ghosts),
               [&](Global cell) { return !rows.cells.owns(cell); });
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

  // Tpetra at its best: a contiguous source map, and a target of the ghosts alone.
  std::vector<Map::global_ordinal_type> ghostRows;
  for (const Global cell : ghosts)
    for (int k = 0; k < b; ++k) ghostRows.push_back(cell * b + k);
  const auto comm = system.assembled().matrix->getComm();
  const auto unknown = Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
  const auto owned = Teuchos::rcp(new Map(unknown, system.rhs().size(), 0, comm));
  const auto wanted =
      Teuchos::rcp(new Map(unknown, ghostRows.data(), static_cast<int>(ghostRows.size()), 0, comm));
  MultiVector source(owned, 1), imported(wanted, 1);
  std::copy(system.rhs().begin(), system.rhs().end(), source.getDataNonConst(0).get());
  std::vector<double> fetched(ghostRows.size());

  Details::Plan plan;
  std::optional<Tpetra::Import<>> import;
  struct Way {
    std::string name;
    std::function<void()> setUp, fetch;
    std::vector<double> setups{}, fetches{};
  };
  std::vector<Way> ways{{"iSchur's Plan", [&] { plan = Details::Plan(rows.cells, ghosts, b); },
                         [&] { plan.fetch(system.rhs().data(), fetched.data()); }},
                        {"Tpetra::Import", [&] { import.emplace(owned, wanted); },
                         [&] { imported.doImport(source, *import, Tpetra::INSERT); }}};
  constexpr int batch = 20;
  for (int round = 0; round < rounds; ++round)
    for (Way& way : ways) {
      way.setups.push_back(typicalTimeOf(way.setUp));
      const double seconds = typicalTimeOf([&] {
        for (int i = 0; i < batch; ++i) way.fetch();
      });
      way.fetches.push_back(seconds / batch);
    }
  if (system.comm().any(fetched != localValues(imported)))
    throw Error("Plan and Tpetra::Import fetched different values.");

  const double values = system.comm().max(static_cast<double>(fetched.size()));
  std::vector<Probe> probes;
  probes.reserve(ways.size());
  for (const Way& way : ways)
    probes.push_back(
        {way.name, {{"values", values}, {"setup", median(way.setups)}, {"seconds", median(way.fetches)}}});
  return probes;
}

}  // namespace iSchur::Benchmark
