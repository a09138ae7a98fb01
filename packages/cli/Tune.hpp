#pragma once

#include <map>

#include "cli/Outcome.hpp"

namespace iSchur::Cli {

/// Keys without their "ischur: ", and GMRES's "restart".
using Keys = std::map<std::string, std::string>;

/// One setting on all the systems.
struct Trial {
  Keys keys;                         ///< beyond those of the request
  std::vector<double> seconds = {};  ///< of each run
  int iterations = 0;
  std::string failure = {};
  std::vector<Report> reports = {};  ///< of its last run

  double time() const { return median(seconds); }
  std::string name() const;
};

struct Tuning {
  std::vector<Trial> trials;  ///< the fastest first
  double noise = 0;           ///< the share by which runs of one setting differ
  bool hasWinner = false, isCutShort = false;
  Keys given;                                ///< the request's own keys, with which the trials have run
  std::map<std::string, std::string> files;  ///< by their doors

  /// That without any keys.
  const Trial& start() const {
    return *std::find_if(trials.begin(), trials.end(), [](const Trial& trial) { return trial.keys.empty(); });
  }
};

/// Collective.
Tuning tune(const Request& request);

/// A parameter file for one door.
struct DoorFile {
  const char *door, *ending;
  std::string (*write)(const Keys&);
};
const std::vector<DoorFile>& doorFiles();

}  // namespace iSchur::Cli
