import { evictSolver } from "../api/routes";
import type { Solver, SolverList } from "../api/types";
import { button, facts, hint, table } from "../ui/controls";
import { h, type Child } from "../ui/dom";
import { bytes, count, plural } from "../ui/format";
import { attempt } from "../ui/notices";

function solverRow(solver: Solver, refresh: () => void): HTMLElement {
  return h(
    "tr",
    { "data-key": solver.id },
    h("td", {}, h("code", { title: solver.id }, solver.id.slice(0, 8))),
    h("td", {}, solver.dofs ? count(solver.dofs) : ""),
    h("td", {}, bytes(solver.bytes)),
    h(
      "td",
      { class: "actions" },
      button("Evict", () => attempt(evictSolver(solver.id).then(refresh))),
    ),
  );
}

export function solverPanel({ solvers: cached, memory }: SolverList, refresh: () => void): Child {
  const heads = ["Solver", "Unknowns", "Memory", "Actions"];
  return [
    h("h1", {}, "Memory"),
    h("progress", {
      max: memory.budget_bytes,
      value: memory.used_bytes,
      "aria-label": "Memory in use",
    }),
    facts([
      ["In use", bytes(memory.used_bytes)],
      ["Of that, cached solvers", bytes(memory.cached_bytes)],
      ["Budget", bytes(memory.budget_bytes)],
    ]),
    h("h2", {}, plural(cached.length, "cached solver")),
    cached.length > 0 &&
      table(
        "Cached solvers",
        heads,
        cached.map((s) => solverRow(s, refresh)),
      ),
    hint(
      "A cached solver answers a new wave without factoring again. An evicted one is rebuilt when it is next needed. Those of sweeps and pulses are not listed, and are the first to go.",
    ),
  ];
}
