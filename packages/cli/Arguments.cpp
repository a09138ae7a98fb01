#include <CLI/CLI.hpp>
#include <climits>
#include <cmath>
#include <map>

#include "cli/Reference.hpp"
#include "cli/Request.hpp"
#include "cli/Settings.hpp"
#include "iSchur_Error.hpp"

namespace iSchur::Cli {
namespace {

/// CLI11 would read 010 as eight.
const CLI::Validator decimal(
    [](std::string& text) -> std::string {
      if (text.empty() || text.find_first_not_of("0123456789") != std::string::npos)
        return "\"" + text + "\" is not a whole number, 0 or more";
      text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
      return text.size() > 10 || std::stoll(text) > INT_MAX ? text + " is too large" : "";
    },
    "");

/// An unset shell variable must not pass for a flag that was left out.
const CLI::Validator notEmpty([](const std::string& text) { return text.empty() ? "it is empty" : ""; }, "");

/// Newer versions of CLI11 would read 1,5 as 15.
const CLI::Validator real(
    [](const std::string& text) -> std::string {
      if (text.empty()) return "it is empty";
      return text.find_first_of(",_'") == std::string::npos ? "" : "\"" + text + "\" is not a number";
    },
    "");

CLI::Option* addText(CLI::App& command, const std::string& flag, std::string& text, const std::string& type,
                     const std::string& help) {
  return command.add_option(flag, text, help)->type_name(type)->check(notEmpty);
}

CLI::Option* addCount(CLI::App& command, const std::string& flag, int& count, const std::string& help) {
  return command.add_option(flag, count, help)->type_name("N")->transform(decimal)->capture_default_str();
}

void addProblem(CLI::App& command, Source& source, bool required) {
  auto* size = addText(command, "--size", source.size, "N",
                       "Cells per side of a generated problem: N, NXxNY or NXxNYxNZ");
  size->required(required);
  command
      .add_option_function<double>(
          "--reynolds", [&source](double number) { source.reynolds = number; },
          "The Reynolds number of a generated problem")
      ->type_name("RE")
      ->check(real)
      ->needs(size);
}

void addPreconditioner(CLI::App& command, Request& request) {
  const std::string group = "Preconditioner";
  auto& settings = request.settings;
  // CLI11 runs the callbacks in this order, so that a flag overrides --set.
  command
      .add_option("--params", request.parameterFiles,
                  "Parameters, as a Teuchos list in XML or YAML, or in JSON")
      ->type_name("FILE")
      ->allow_extra_args(false)
      ->take_all()
      ->group(group);
  const auto set = [&settings](const std::vector<std::string>& items) {
    for (const std::string& item : items) {
      const std::size_t equals = item.find('=');
      if (equals == std::string::npos)
        throw CLI::ValidationError("--set", "\"" + item + "\" is not KEY=VALUE");
      settings.emplace_back(fullKey(CLI::detail::trim_copy(item.substr(0, equals))),
                            CLI::detail::trim_copy(item.substr(equals + 1)));
    }
  };
  command
      .add_option_function<std::vector<std::string>>("--set", set,
                                                     "Any parameter that `ischur parameters` lists")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false)
      ->take_all()
      ->group(group);
  for (const std::string name : {"method", "preset", "block size", "subdomains", "coarse", "combine",
                                 "precision", "execution", "overlap", "local solver"}) {
    std::string flag = "--" + name;
    std::replace(flag.begin(), flag.end(), ' ', '-');
    const ParameterInfo info = findParameter(fullKey(name)).value();
    const auto take = [&settings, key = info.key](const std::string& value) {
      settings.emplace_back(key, value);
    };
    const bool isCount = std::isdigit(static_cast<unsigned char>(info.defaultValue.at(0))) != 0;
    command.add_option_function<std::string>(flag, take, flagHelp(info, !isCount))
        ->type_name(isCount ? "N" : "NAME")
        ->group(group);
  }
  const auto levels = [&settings](const std::string& text) {
    const std::vector<std::string> values = CLI::detail::split(text, ',');
    if (values.size() != 4 || text.back() == ',')
      throw CLI::ValidationError("--levels", "it takes four levels, as in 1,0,0,0");
    auto value = values.begin();
    for (const std::string name : {"interior", "border", "product", "interface"})
      settings.emplace_back(fullKey(name + " level"), CLI::detail::trim_copy(*value++));
  };
  command
      .add_option_function<std::string>("--levels", levels,
                                        "Levels of fill: interior, border, product, interface")
      ->type_name("A,B,C,D")
      ->group(group);
  addText(command, "--partition", request.source.partitionFile, "FILE",
          "The subdomain of each cell, from 0, one a line")
      ->group(group);
  addText(command, "--row-cells", request.source.rowCells, "FILE",
          "The cell of each row, one a line; -1 for a well or the like")
      ->group(group);
  auto* kinds = addText(command, "--row-kinds", request.source.rowKinds, "FILE",
                        "The field of each row, from 0, one a line")
                    ->group(group);
  addText(command, "--fields", request.source.fields, "FILE", "The same by name")
      ->group(group)
      ->excludes(kinds);
}

void addSolver(CLI::App& command, SolveOptions& options) {
  const std::string group = "Krylov solver";
  const auto solver = [&options](const std::string& name) {
    const std::optional<Krylov> found = krylovNamed(name);
    if (!found) throw CLI::ValidationError("--solver", "\"" + name + "\" is not gmres, bicgstab or cg");
    options.solver = *found;
  };
  command.add_option_function<std::string>("--solver", solver, "gmres (the default), bicgstab or cg")
      ->type_name("NAME")
      ->group(group);
  addCount(command, "--restart", options.restart, "Iterations of one GMRES cycle")->group(group);
  command.add_option("--tol", options.tolerance, "The |b - A x| / |b| to reach")
      ->type_name("T")
      ->check(real)
      ->capture_default_str()
      ->group(group);
  addCount(command, "--max-iterations", options.maxIterations, "The most applications of the preconditioner")
      ->group(group);
}

/// The three share their flags, so that one command line serves them all.
void addSystemCommand(CLI::App& command, Request& request, Action action) {
  addText(command, "MATRIX", request.source.matrix, "",
          action == Action::Solve
              ? "A matrix file or a saved solve; with --size, a problem of `ischur generate`"
              : "A matrix file; with --size, a problem of `ischur generate`")
      ->required();
  addText(command, "--rhs", request.source.rhs, "FILE",
          "Right-hand sides. Default: A 1, or a generated problem's own");
  if (action == Action::Inspect) {
    addText(command, "--plot", request.plot, "FILE.svg",
            "Draw the matrix split into interiors and interface");
  } else {
    addText(command, "--out", request.out, "FILE", "The result, as a Matrix Market array");
    addCount(command, "--repeat", request.repeat, "Compute and solve N more times, as a Newton loop would");
  }
  if (action == Action::Solve) {
    addText(command, "--initial", request.source.initial, "FILE", "Starting vectors. Default: zero");
    addText(command, "--report", request.report, "FILE.html",
            "Write a page on where the residual and the time are");
  }
  command.add_flag("--json", request.json, "Print one JSON object instead of the summary");
  addProblem(command, request.source, false);
  addPreconditioner(command, request);
  if (action != Action::Inspect) addSolver(command, request.solve);
}

void addGenerate(CLI::App& command, Request& request) {
  addText(command, "PROBLEM", request.source.matrix, "", "One of the problems below")->required();
  addProblem(command, request.source, true);
  addText(command, "--out", request.out, "FILE", "Where to write the matrix; a name in .gz is compressed")
      ->required();
  addText(command, "--rhs", request.source.rhs, "FILE", "Where to write the right-hand side");
  command.add_flag("--json", request.json, "Print one JSON object instead of the summary");
  command.footer(problemList());
}

void addTune(CLI::App& command, Request& request) {
  command
      .add_option("MATRIX", request.matrices, "Matrix files or saved solves; with --size, generated problems")
      ->type_name("")
      ->check(notEmpty)
      ->required()
      ->take_all();
  addText(command, "--rhs", request.source.rhs, "FILE",
          "The right-hand side of every matrix file. Default: A 1");
  addCount(command, "--budget", request.budget, "Seconds after which no further setting is tried");
  addCount(command, "--repeat", request.repeat,
           "Count N more computes and solves in a setting's time, as in a Newton loop");
  addText(command, "--out", request.out, "NAME",
          "Write the winner as NAME.xml, NAME-flow.json and so on. Default: tuned");
  command.add_flag("--json", request.json, "Print one JSON object instead of the table");
  addProblem(command, request.source, false);
  addPreconditioner(command, request);
  addSolver(command, request.solve);
}

}  // namespace

std::optional<Krylov> krylovNamed(const std::string& name) {
  static const std::map<std::string, Krylov> solvers{
      {"gmres", Krylov::Gmres}, {"bicgstab", Krylov::BiCgStab}, {"cg", Krylov::Cg}};
  const auto found = solvers.find(CLI::detail::to_lower(name));
  return found != solvers.end() ? std::optional(found->second) : std::nullopt;
}

Request parseArguments(int argc, const char* const* argv) {
  Request request;
  CLI::App app("Solves sparse linear systems with the iSchur preconditioners, alone or under mpirun.",
               "ischur");
  app.set_version_flag("--version", "ischur " ISCHUR_VERSION);
  app.footer(
      "`ischur SUBCOMMAND --help` lists the flags. Exit status: 0 converged, 1 not converged, 2 bad input.");
#if CLI11_VERSION_MAJOR * 100 + CLI11_VERSION_MINOR >= 206
  app.get_formatter()->enable_footer_formatting(false);  // it would reflow the table of problems
#endif
  app.option_defaults()->take_last();
  app.require_subcommand(0, 1);
  const auto add = [&](const std::string& name, Action action, const std::string& help) -> CLI::App& {
    return *app.add_subcommand(name, help)->footer("")->callback([&request, action] {
      request.action = action;
    });
  };
  addSystemCommand(add("solve", Action::Solve, "Solve A x = b"), request, Action::Solve);
  addSystemCommand(add("apply", Action::Apply, "Apply the preconditioner once: z = M b"), request,
                   Action::Apply);
  addSystemCommand(add("inspect", Action::Inspect, "Describe a matrix and its preconditioner"), request,
                   Action::Inspect);
  addTune(add("tune", Action::Tune, "Try settings, and rank them by time"), request);
  addGenerate(add("generate", Action::Generate, "Write a model problem"), request);
  add("parameters", Action::Parameters, "List every parameter, as Markdown");

  const auto refuse = [&](const std::string& cause) {
    const auto chosen = app.get_subcommands();
    return Error(cause + "\nSee `ischur " + (chosen.empty() ? "" : chosen[0]->get_name() + " ") + "--help`.");
  };
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& wish) {
    std::ostringstream text;
    app.exit(wish, text, text);
    request.action = Action::Help;
    request.help = text.str();
    return request;
  } catch (const CLI::ParseError& error) {
    throw refuse(error.what());
  }
  if (request.action == Action::Help)
    throw refuse("a subcommand is needed: solve, apply, inspect, tune, generate or parameters");
  for (const std::string flag : {"--solver", "--restart", "--tol", "--max-iterations"})
    if (const CLI::Option* option = app.get_subcommands()[0]->get_option_no_throw(flag);
        option != nullptr && option->count() > 0)
      request.givenFlags.insert(flag);
  if (!std::isfinite(request.solve.tolerance) || request.solve.tolerance < 0)
    throw refuse("--tol: it must be a finite number, 0 or more");
  if (request.solve.restart < 1) throw refuse("--restart: it must be at least 1");
  return request;
}

}  // namespace iSchur::Cli
