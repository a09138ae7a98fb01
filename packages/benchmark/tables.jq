# The tables of doc/performance.md. Each function takes the array of a section's JSON results.

# Three digits, but never fewer than all before the point.
def n:
  if . == null then ""
  elif type == "string" then .
  elif . >= 100 then round | tostring | until(test("[0-9]{4}") | not; sub("(?<a>[0-9])(?<b>[0-9]{3})(?<c>,|$)"; "\(.a),\(.b)\(.c)"))
  elif . <= 0 then "0"
  else pow(10; 2 - (log10 | floor)) as $scale | (. * $scale | round) / $scale | tostring
  end;
def scaled($factor): if . == null then null else . * $factor end;
def ms: scaled(1e3);
def mb: scaled(1e-6);
def row: "| " + (map(n) | join(" | ")) + " |";
def table($header; rows): ($header | row), ($header | map("---") | row), (rows | row), "";

def ours: .solvers[0];
def count: if .converged then .iterations else .outcome // "not converged" end;
def fastest($key): [.solvers[1:][] | select(.converged)] | min_by(.[$key]);
def total: if .converged then "\(.first_solve | ms | n) (\(.iterations))" else .outcome // "" end;
def pair(a; b): "\(a | n) + \(b | n)";

# The least and the most of a speed-up over the rounds.
def spread($key):
  [[.solvers[0].rounds, fastest($key).rounds] | transpose[] | .[1][$key] / .[0][$key]] as $each
  | "\(fastest($key).ratios[$key] | n) (\($each | min | n) to \($each | max | n))";

def race:
  table(["System", "Ranks", "Solver", "First solve, ms (iterations)", "Next step, ms (iterations)", "Memory over A"];
    .[] | . as $run | .solvers[]
    | [$run.label, $run.ranks, .name, "\(pair(.setup | ms; .solve | ms)) (\(count))",
       "\(pair(.resetup | ms; .resolve | ms)) (\(.next_iterations | n))", .bytes / $run.matrix_bytes]),
  table(["System", "Ranks", "First solve: speed-up", "Next step: speed-up"];
    .[] | [.label, .ranks, spread("first_solve"), spread("next_step")]);

# A label is SYSTEM|RANKSxTHREADS, and a speed-up is over the system's first run.
def threads:
  table(["System", "Ranks × threads", "First solve, ms (iterations)", "Speed-up", "Next step, ms (iterations)", "Speed-up"];
    foreach .[] as $run (null; if $run.label | endswith("|1x1") then $run | ours else . end;
      . as $one | ($run.label | split("|")) as [$system, $layout] | $run | ours
      | [$system, ($layout | sub("x"; " × ")), "\(pair(.setup | ms; .solve | ms)) (\(count))", $one.first_solve / .first_solve,
         "\(pair(.resetup | ms; .resolve | ms)) (\(.next_iterations | n))", $one.next_step / .next_step]));

def ifpack2:
  table(["System", "Ranks", "Ifpack2's best", "Iterations", "First solve: speed-up", "Next step"];
    .[] | [.label, .ranks] + (
      if fastest("first_solve") then fastest("first_solve")
        | [.name, .iterations, (.ratios.first_solve), .ratios.next_step]
      else [.solvers[1:][] | select(.outcome != "failed")] | min_by(.first_solve)
        | [.name, "stopped at \(.iterations)", "> \(.ratios.first_solve | n)", ""]
      end));

def paper:
  table(["Solver", "Iterations", "First solve, ms", "Time over the first's"];
    .[0].solvers | to_entries[] | .key as $place | .value
    | [.name, count, pair(.setup | ms; .solve | ms), if $place > 0 then .ratios.first_solve else "" end]);

def ilu:
  table(["Norne, 1 rank", "iSchur, ms", "PETSc, ms", "Ratio"];
    .[0].solvers as [$ours, $peer] | (["Apply", "apply"], ["Numeric factorization", "resetup"]) as [$name, $key]
    | [$name, ($ours[$key] | ms), ($peer[$key] | ms), $ours[$key] / $peer[$key]]);

def kernels:
  table(["Kernel"] + map("\(.label), \(.ranks)");
    (["Read bandwidth, GB/s"] + map(.kernels[0] | .bytes / .seconds / 1e9)),
    (range(1; .[0].kernels | length) as $i | .[0].kernels[$i].name as $name
     | ["\($name), %"] + map(.kernels[$i].share * 100 | round)));

def exchange:
  table(["System", "Values fetched", "Plan, µs", "Import, µs", "Making the Plan, µs", "Making the Import, µs"];
    .[] | [.label, .exchange[0].values] + [(.exchange[].seconds, .exchange[].setup) * 1e6]);

def device:
  table(["System", "To", "Iterations", "On the host", "Launches", "Bytes copied", "Bytes moved for a cell",
         "A later compute(): launches", "Uploaded, over the values", "Bytes downloaded"];
    .[] | .label as $system | .device[]
    | [$system, .name, .iterations, .host_iterations, .launches, .copied, .moved, .compute_launches,
       .compute_uploaded, .compute_downloaded]);

def reading:
  table(["File", "MB", "MB/s", "Peak memory over the matrix"];
    .[] | [.label] + (.reading | [(.file_bytes | mb), (.file_bytes / .seconds | mb),
                                  (.peak_bytes / .matrix_bytes)]));

def growth:
  def figures: ours | [.iterations, (.solve / .iterations | ms), (.setup | ms), (.bytes | mb)];
  table(["Ranks", "Cells", "Iterations", "An iteration, ms", "Setup, ms", "Memory, MB"];
    group_by(.ranks)[] | (.[] | [.ranks, .rows / .block_size] + figures),
      ([.[0].ranks, "growth", ""] + (map(figures) | transpose[1:] | map(.[1] / .[0]))));

def iterations: table(["System", "Ranks", "Subdomains", "Iterations"]; .[] | [.label, .ranks, .subdomains, count]);

def pbilum:
  table(["Ranks", "Solver", "Iterations", "First solve, ms", "Time over PBILUM's"];
    .[] | [.ranks] + ((ours | [.name, count, pair(.setup | ms; .solve | ms), ""]),
      (fastest("first_solve") // empty
       | [.name, count, pair(.setup | ms; .solve | ms), (.ratios.first_solve)])));

def small:
  def marked: if . != null and . < 1 then "**\(n)**" else . end;
  table(["System", "Rows", "Ranks", "iSchur, ms (iterations)", "Fastest peer", "Its ms (iterations)",
         "First solve: speed-up", "Next step: speed-up"];
    .[] | [.label, .rows, .ranks, (ours | total)]
      + (fastest("first_solve") | [.name // "none converges", total, (.ratios.first_solve | marked)])
      + [fastest("next_step").ratios.next_step | marked]);

def fields:
  def peer: .solvers[1];
  def speedup: if peer.converged and ours.converged then peer.ratios.first_solve else null end;
  table(["System", "Rows", "iSchur, ms (iterations)", "Field split", "Speed-up", "Memory over A"];
    (.[] | [.label, .rows, (ours, peer | total), speedup, (.csr_bytes as $matrix | ours.bytes | scaled(1 / $matrix))]),
    (map(speedup | values | log) | ["geometric mean", "", "", "", "\(add / length | exp | n) over \(length)", ""]));

def kinds:
  def peer: .solvers[1];
  def speedup: if peer.converged then peer.ratios.first_solve else null end;
  # A system that only BoomerAMG solves has no ratio, and must not vanish from the mean unseen.
  def mean:
    map(select(peer.converged) | speedup) | map(values | log) as $logs | (length - ($logs | length)) as $lost
    | [if $logs == [] then empty else "\($logs | add / length | exp | n) over \($logs | length)" end,
       if $lost > 0 then "iSchur fails on \($lost)" else empty end] | join("; ");
  table(["Problem", "Rows"] + [("1 rank", "2 ranks")
                               | "\(.): iSchur, ms (iterations)", "BoomerAMG", "Speed-up", "Memory over A"];
    (range(0; length; 2) as $i | .[$i:$i + 2] | [.[0].label, .[0].rows]
     + map((ours, peer | total), speedup, (.csr_bytes as $matrix | ours.bytes | scaled(1 / $matrix)))),
    ["geometric mean", ""] + (group_by(.ranks) | map("", "", mean, "")));

def scaling:
  table(["Solver", "Ranks", "Iterations", "Coarse levels", "Messages", "kB", "Waits", "Collectives",
         "Collectives an iteration", "in setup", "in setup again", "Peak MB"];
    [.[] | select(.distribution == "cut") | .ranks as $ranks | .solvers[] | .ranks = $ranks] | sort_by(.name, .ranks)[]
    | [.name, .ranks, count, .coarse_levels, .apply_messages, (.apply_sent_bytes | scaled(1e-3)), .apply_waits,
       .apply_collectives, (.resolve_collectives // .solve_collectives) / .iterations, .setup_collectives,
       .resetup_collectives, (.peak_bytes_per_rank | mb)]),
  table(["Ranks"] + [("Iterations", "CPR's iterations", "Memory, MB", "Waits") | "\(.): cut", "layers"];
    group_by(.ranks)[] | sort_by(.distribution) | [.[0].ranks]
    + map(ours | count) + map(.solvers[1] | count) + map(ours.bytes | mb) + map(ours.apply_waits));
