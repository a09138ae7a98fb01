// An outcome in words, for people, and in JSON, for programs.
#pragma once

#include <string>

#include "cli/Generate.hpp"
#include "cli/Tune.hpp"

namespace iSchur::Cli {

/// Whether the exit status is 0.
bool succeeded(const Request& request, const Outcome& outcome);

/// A line each.
std::string describeMethod(const Report& report);
std::string describeResult(const SolveResult& result, Action action);

/// Why it did not succeed, and what to try next.
std::string explainFailure(const Request& request, const Outcome& outcome);
std::vector<std::string> advise(const Request& request, const Outcome& outcome);

std::string summarize(const Request& request, const Outcome& outcome);
std::string summarize(const Request& request, const Generated& generated);
std::string summarize(const Tuning& tuning);

std::string toJson(const Request& request, const Outcome& outcome);
std::string toJson(const Request& request, const Generated& generated);
std::string toJson(const Tuning& tuning);
std::string errorToJson(const std::string& message);

}  // namespace iSchur::Cli
