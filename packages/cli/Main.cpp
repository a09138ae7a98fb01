#include <algorithm>
#include <filesystem>
#include <iostream>

#include "base/Messages.hpp"
#include "cli/Console.hpp"
#include "cli/Page.hpp"
#include "cli/Plot.hpp"
#include "cli/Ranks.hpp"
#include "cli/Reference.hpp"
#include "cli/Summary.hpp"
#include "iSchur_Error.hpp"
#include "io/Write.hpp"

namespace iSchur::Cli {
namespace {

namespace fs = std::filesystem;
using File = std::optional<IO::OutputFile>;

enum Status { Success = 0, NotConverged = 1, BadInput = 2 };

bool isSameFile(const std::string& a, const std::string& b) {
  std::error_code unknown;
  if (a.empty() || b.empty()) return false;
  if (fs::exists(a, unknown)) return fs::is_regular_file(a, unknown) && fs::equivalent(a, b, unknown);
  return fs::absolute(a, unknown).lexically_normal() == fs::absolute(b, unknown).lexically_normal();
}

/// The root's files are opened before the long work, so that a bad path costs no time.
File open(const std::string& path, const std::vector<std::string>& otherFiles, const Request& request) {
  File file;
  if (path.empty()) return file;
  onRoot([&] {
    const auto victim = std::find_if(otherFiles.begin(), otherFiles.end(),
                                     [&](const std::string& other) { return isSameFile(path, other); });
    if (victim != otherFiles.end()) throw Error(path + ": writing it would destroy " + *victim);
    file.emplace(path);
    if (request.json && file->isStandardOutput())
      throw Error(path + ": under --json, standard output is taken");
  });
  return file;
}

void print(const std::string& text, bool outputIsTaken = false) {
  onRoot([&] {
    if (!((outputIsTaken ? std::cerr : std::cout) << text << std::flush))
      throw Error("cannot write to standard output");
  });
}

bool takesOutput(const File& file) { return file && file->isStandardOutput(); }

Status generateCommand(const Request& request) {
  File matrix = open(request.out, {}, request), rhs = open(request.source.rhs, {request.out}, request);
  const bool outputIsTaken = takesOutput(matrix) || takesOutput(rhs);
  const Generated generated = generate(request.source, matrix, rhs);
  print(request.json ? toJson(request, generated) : summarize(request, generated), outputIsTaken);
  return Success;
}

/// The best iterate of a failed solve is worth a file, but not the loss of an earlier one.
void writeResult(const Request& request, const Outcome& outcome, IO::OutputFile& file) {
  if (!succeeded(request, outcome)) {
    if (outcome.brokeDown || request.action == Action::Apply) return;
    std::error_code unknown;
    const bool occupied = !file.isStandardOutput() && fs::is_regular_file(request.out, unknown) &&
                          !fs::is_empty(request.out, unknown);
    complain(request.out + (occupied ? " is left as it was" : " gets the best iterate") +
             ", since the solve failed");
    if (occupied) return;
  }
  IO::writeArray(file, outcome.vectors);
  file.commit();
}

Status systemCommand(Request& request) {
  if (request.action == Action::Apply && request.out.empty() && !request.json) request.out = "/dev/stdout";
  const Source& source = request.source;
  std::vector<std::string> inputs = request.parameterFiles;
  inputs.insert(inputs.end(), {source.isGenerated() ? "" : source.matrix, source.rhs, source.partitionFile,
                               source.rowCells, source.rowKinds});
  std::error_code unknown;
  for (const fs::directory_entry& saved : fs::directory_iterator(source.matrix, unknown))
    if (saved.path().extension() != ".html") inputs.push_back(saved.path());
  const bool inspecting = request.action == Action::Inspect;
  File file = open(inspecting ? request.plot : request.out, inputs, request);
  inputs.insert(inputs.end(), {request.out, source.initial, source.fields});
  File page = open(request.report, inputs, request);
  const bool outputIsTaken = takesOutput(file) || takesOutput(page);

  const Outcome outcome = run(request);
  onRoot([&] {
    if (file && !inspecting) writeResult(request, outcome, *file);
    if (page) {
      page->write(writePage(request, outcome));
      page->commit();
    }
    if (file && outcome.split) {
      file->write(plotSplit(source.matrix, outcome.matrix, outcome.split->run, *outcome.split));
      file->commit();
    }
  });
  // Open MPI 5 passes a long line on in pieces, and sends the first to standard error if a message comes
  // between.
  const bool failed = !succeeded(request, outcome);
  if (failed && request.json) complain(explainFailure(request, outcome));
  print(request.json ? toJson(request, outcome) : summarize(request, outcome), outputIsTaken);
  if (failed && !request.json) complain(explainFailure(request, outcome));
  return failed ? NotConverged : Success;
}

/// Files that the user has not named are not replaced.
Status tuneCommand(const Request& request) {
  std::vector<std::string> inputs = request.matrices, paths;
  inputs.insert(inputs.end(), request.parameterFiles.begin(), request.parameterFiles.end());
  std::vector<File> files;
  for (const DoorFile& kind : doorFiles()) {
    const std::string& path = paths.emplace_back((request.out.empty() ? "tuned" : request.out) + kind.ending);
    onRoot([&] {
      if (request.out.empty() && fs::exists(path))
        throw Error(path + " is there already. Give another name, or this one, with --out.");
    });
    files.push_back(open(path, inputs, request));
  }
  Tuning tuning = tune(request);
  Keys keys = tuning.trials.front().keys;
  keys.insert(tuning.given.begin(), tuning.given.end());
  onRoot([&] {
    for (std::size_t i = 0; i < files.size() && tuning.hasWinner; ++i) {
      files[i]->write(doorFiles()[i].write(keys));
      files[i]->commit();
      tuning.files[doorFiles()[i].door] = paths[i];
    }
  });
  print(request.json ? toJson(tuning) : summarize(tuning));
  return tuning.trials.front().failure.empty() ? Success : NotConverged;
}

Status dispatch(Request request) {
  if (request.action == Action::Tune) return tuneCommand(request);
  if (request.action == Action::Generate) return generateCommand(request);
  if (request.action != Action::Help && request.action != Action::Parameters) return systemCommand(request);
  print(request.action == Action::Help ? request.help : parameterReference());
  return Success;
}

/// An iSchur::Error is known to all ranks. After any other exception the rest may be waiting for this one.
Status guarded(int argc, const char* const* argv) {
  const bool json = std::find(argv, argv + argc, std::string("--json")) != argv + argc;
  const auto refuse = [&](const std::string& message, bool alone) {
    complain(message, alone);
    if (json && isRoot()) std::cout << errorToJson(message) << std::flush;
    if (alone && rankCount() > 1) abortRanks(BadInput);
    return BadInput;
  };
  try {
    return dispatch(parseArguments(argc, argv));
  } catch (const Error& error) {
    return refuse(iSchur::Details::withoutLibraryName(error.what()), false);
  } catch (const std::bad_alloc&) {
    return refuse("rank " + std::to_string(myRank()) + " ran out of memory", true);
  } catch (const std::exception& error) {
    return refuse("on rank " + std::to_string(myRank()) + ": " + error.what(), true);
  }
}

}  // namespace
}  // namespace iSchur::Cli

int main(int argc, char** argv) {
  const iSchur::Cli::Runtime runtime;
  return iSchur::Cli::guarded(argc, argv);
}
