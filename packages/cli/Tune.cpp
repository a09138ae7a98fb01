// A greedy search: each round tries every change on top of the best setting of the last.
#include "cli/Tune.hpp"

#include <Teuchos_ParameterList.hpp>
#include <chrono>
#include <cmath>
#include <deque>

#include "base/Messages.hpp"
#include "cli/Console.hpp"
#include "cli/Ranks.hpp"
#include "cli/Settings.hpp"
#include "cli/Subject.hpp"
#include "cli/Text.hpp"
#include "iSchur_Error.hpp"

namespace iSchur::Cli {
namespace {

/// Runs of one setting differ by at least this share, whatever a few of them show.
constexpr double leastNoise = 0.05;

/// A trial is ended at this many times the best.
constexpr double hopeless = 1.5;

/// Of the default and of the winner.
constexpr std::size_t fewestRuns = 3, mostRuns = 7;

struct Change {
  Keys keys;
  bool (*applies)(const Report&);
};

/// Those that most often gain much come first.
const std::vector<Change>& changes() {
  const auto always = [](const Report&) { return true; };
  const auto levels = [](const Report& report) {
    return report.method != "PBILUM" && report.method != "fields";
  };
  const auto cycle = [](const Report& report) { return report.coarse == "multilevel"; };
  const auto cells = [](const Report& report) {
    return report.coarse == "multilevel" && report.blockSize > 1;
  };
  const auto parts = [](const Report& report) { return report.method == "iSchur" && report.subdomains > 1; };
  const auto ranks = [](const Report& report) { return report.ranks > 1; };
  const auto pbilum = [](const Report& report) { return report.method == "PBILUM"; };
  const auto eachLevel = [](const char* level) {
    return Keys{{"border level", level}, {"product level", level}, {"interface level", level}};
  };
  static const std::vector<Change> all{{{{"coarse", "multilevel"}}, levels},
                                       {{{"interior level", "0"}}, levels},
                                       {{{"interior level", "1"}}, levels},
                                       {{{"interior level", "2"}}, levels},
                                       {eachLevel("1"), parts},
                                       {{{"method", "PBILUM"}}, always},
                                       {{{"method", "iSchur"}}, always},
                                       {{{"method", "fields"}}, always},
                                       {{{"coarse", "none"}}, levels},
                                       {{{"restart", "100"}}, always},
                                       {{{"method", "Schwarz"}, {"overlap", "2"}}, parts},
                                       {eachLevel("2"), parts},
                                       {{{"repartition", "true"}}, ranks},
                                       {{{"elliptic unknowns", "together"}}, cells},
                                       {{{"balance", "off"}}, cycle},
                                       {{{"balance", "rows"}}, cycle},
                                       {{{"balance", "both"}}, cycle},
                                       {{{"presmoothing", "all"}}, cycle},
                                       {{{"presmoothing", "none"}}, cycle},
                                       {{{"top passes", "2"}}, cycle},
                                       {{{"overcorrection", "1"}}, cycle},
                                       {{{"overcorrection", "1.5"}}, cycle},
                                       {{{"smoother level", "0"}}, cycle},
                                       {{{"smoother level", "2"}}, cycle},
                                       {{{"safe smoothers", "on"}}, cycle},
                                       {{{"safe smoothers", "off"}}, cycle},
                                       {{{"safe factors", "on"}}, levels},
                                       {{{"safe factors", "off"}}, levels},
                                       {{{"coarse lumping", "on"}}, cycle},
                                       {{{"coarse lumping", "off"}}, cycle},
                                       {{{"combine", "enclosed"}}, cycle},
                                       {{{"combine", "multiplicative"}}, cycle},
                                       {{{"patches", "on"}}, always},
                                       {{{"precision", "double"}}, always},
                                       {{{"drop tolerance", "1e-2"}}, pbilum},
                                       {{{"drop tolerance", "1e-4"}}, pbilum},
                                       {{{"drop tolerance", "1e-6"}}, pbilum}};
  return all;
}

/// To name the method that has won a trial saves that trial.
bool isInForce(const Keys& keys, const Report& report) {
  return keys.count("method") == 0 && std::all_of(keys.begin(), keys.end(), [&](const auto& key) {
           return std::any_of(report.choices.begin(), report.choices.end(), [&](const Choice& choice) {
             return choice.key == fullKey(key.first) && choice.value == key.second;
           });
         });
}

class Search {
 public:
  explicit Search(const Request& request) : request_(request) {
    for (const std::string& matrix : request.matrices) {
      Request one = request;
      one.source.matrix = matrix;
      Outcome unused;
      jobs_.push_back(openJob(one, unused));
    }
    began_ = Clock::now();
  }

  Tuning run() {
    Trial& start = trials_.emplace_back();
    best_ = &start;
    measure(start, HUGE_VAL, true);  // the first run pays for loading code
    if (start.failure.empty()) start.seconds.clear(), measure(start, HUGE_VAL, true);
    for (const Trial* base = nullptr; std::exchange(base, best_) != best_;)
      for (const Change& change : changes()) tryOut(change, *base);
    confirm(start);
    clearProgress();
    Tuning tuning{{trials_.begin(), trials_.end()}, noiseOf(start), false, isCutShort_, {}, {}};
    tuning.hasWinner = best_ != &start && best_->failure.empty() &&
                       (!start.failure.empty() || beats(*best_, start, tuning.noise));
    const auto rank = [&](const Trial& trial) {
      return std::pair(!tuning.hasWinner || trial.keys != best_->keys, timeOf(trial));
    };
    std::stable_sort(tuning.trials.begin(), tuning.trials.end(),
                     [&](const Trial& a, const Trial& b) { return rank(a) < rank(b); });
    return tuning;
  }

 private:
  using Clock = std::chrono::steady_clock;
  struct TooSlow {};

  static double since(Clock::time_point then) {
    return slowest(std::chrono::duration<double>(Clock::now() - then).count());
  }
  double left() const { return request_.budget - since(began_); }
  static double timeOf(const Trial& trial) { return trial.failure.empty() ? trial.time() : HUGE_VAL; }

  static double noiseOf(const Trial& trial) {
    if (!trial.failure.empty()) return leastNoise;
    const auto [least, most] = std::minmax_element(trial.seconds.begin(), trial.seconds.end());
    return std::max(leastNoise, (*most - *least) / 2 / trial.time());
  }
  static bool beats(const Trial& one, const Trial& other, double noise) {
    return timeOf(one) * (1 + noise) < timeOf(other);
  }

  void tryOut(const Change& change, const Trial& base) {
    Keys keys = change.keys;
    keys.insert(base.keys.begin(), base.keys.end());
    const bool isKnown =
        std::any_of(trials_.begin(), trials_.end(), [&](const Trial& trial) { return trial.keys == keys; });
    if (isKnown || std::none_of(base.reports.begin(), base.reports.end(), [&](const Report& report) {
          return change.applies(report) && !isInForce(change.keys, report);
        }))
      return;
    // What is left must still confirm a winner.
    const double usual = timeOf(trials_.front()), best = timeOf(*best_);
    const double needed =
        std::isinf(best) ? 0 : fewestRuns * best + (std::isinf(usual) ? 0 : (fewestRuns - 1) * usual);
    const double time = left();
    if (time <= std::min(needed, request_.budget / 2.0)) return void(isCutShort_ = true);
    Trial& trial = trials_.emplace_back(Trial{keys});
    measure(trial, std::min(hopeless * best, time));
    if (beats(trial, *best_, leastNoise)) measure(trial, HUGE_VAL);
    if (beats(trial, *best_, noiseOf(*best_))) best_ = &trial;
  }

  /// The fastest of many noisy runs flatters its setting, so the two run afresh, by turns.
  void confirm(Trial& start) {
    if (!start.failure.empty()) return;
    for (Trial* one : {&start, best_}) one->seconds.clear();
    for (std::size_t runs = 0; runs < mostRuns && best_->failure.empty() &&
                               (runs < fewestRuns || left() > start.time() + best_->time());
         ++runs) {
      measure(start, HUGE_VAL);
      if (best_ != &start) measure(*best_, HUGE_VAL);
    }
  }

  /// One run on all systems, which ends after `limit` seconds. What the user has set wrongly is `theirs` to
  /// hear of.
  void measure(Trial& trial, double limit, bool theirs = false) {
    showProgress("tuning: " + rounded(std::max(std::floor(left()), 0.0), 6) + " s left, setting " +
                 std::to_string(trials_.size()) + ": " + trial.name());
    trial.reports.clear();
    trial.iterations = 0;
    double seconds = 0;
    try {
      for (const Job& job : jobs_) seconds += timed([&] { solve(job, trial, limit - seconds); });
    } catch (const TooSlow&) {
      trial.failure = "ended after " + rounded(limit, 2) + " s";
    } catch (const Error& error) {
      if (theirs && dynamic_cast<const Breakdown*>(&error) == nullptr) throw;
      trial.failure = Details::withoutLibraryName(error.what());
      trial.reports.emplace_back();
    }
    trial.seconds.push_back(seconds);
  }

  void solve(const Job& job, Trial& trial, double limit) {
    const Clock::time_point start = Clock::now();
    Teuchos::ParameterList parameters = *job.parameters;
    SolveOptions options = job.options;
    for (const auto& [key, value] : trial.keys)
      key == "restart" ? void(options.restart = std::stoi(value)) : void(parameters.set(fullKey(key), value));
    options.progress = [&](int /*iteration*/, double /*residual*/) {
      if (since(start) > limit) throw TooSlow();
    };
    job.subject->initialize(parameters);
    SolveResult result;
    for (int round = 0; round <= request_.repeat && trial.failure.empty(); ++round) {
      job.subject->compute();
      result = job.subject->solve(options);
      if (!result.converged) trial.failure = "not converged";
    }
    trial.iterations += result.iterations;
    trial.reports.push_back(job.subject->report());
  }

  const Request& request_;
  std::vector<Job> jobs_;
  Clock::time_point began_;
  std::deque<Trial> trials_;
  Trial* best_ = nullptr;
  bool isCutShort_ = false;
};

}  // namespace

std::string Trial::name() const {
  std::string text;
  for (const auto& [key, value] : keys)
    text.append(text.empty() ? "" : ", ").append(key).append(" = ").append(value);
  return text.empty() ? "the default" : text;
}

Tuning tune(const Request& request) {
  Request own = request;
  const Teuchos::ParameterList given = settleParameters(own);
  own.parameterFiles.clear();  // which may be pipes
  own.settings.clear();
  Keys keys;
  for (const auto& item : given) {
    const Teuchos::ParameterEntry& entry = item.second;
    if (entry.isDefault()) continue;
    const std::string value = entry.isType<bool>()     ? (Teuchos::getValue<bool>(entry) ? "on" : "off")
                              : entry.isType<double>() ? rounded(Teuchos::getValue<double>(entry), 12)
                                                       : Teuchos::toString(entry.getAny(false));
    own.settings.emplace_back(item.first, value);
    keys[item.first.substr(item.first.find(' ') + 1)] = value;
  }
  Tuning tuning = Search(own).run();
  tuning.given = std::move(keys);
  return tuning;
}

}  // namespace iSchur::Cli
