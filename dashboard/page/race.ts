import type { Comparison, Race, RaceProblem, Ranking } from "./data";
import { type Child, card, element, fill, switcher, table } from "./dom";
import * as format from "./format";
import { LineChart } from "./line_chart";

/** The report of a race: who leads when, on which problem, and whether that is more than chance. */
export class RacePage {
  private ranking: Ranking | undefined;
  private readonly ranks = new LineChart("tall", "Ranked performance curves");
  private readonly standings = element("div", "scroll");
  private readonly rule = element("p", "footnote");
  private readonly curves: [RaceProblem, LineChart][];
  readonly node: HTMLElement;

  constructor(private readonly race: Race) {
    this.ranking = race.rankings[0];
    this.curves = race.problems.map((problem) => [
      problem,
      new LineChart("short", `Hypervolume on ${problem.problem}`),
    ]);
    const schemes = switcher(race.rankings.map(schemeName), (name) => {
      this.ranking = race.rankings.find((ranking) => schemeName(ranking) === name);
      this.drawRanking();
    });
    const tiles = this.curves.map(([{ problem, estimated }, chart]) =>
      card(`${problem}${estimated ? " (estimated)" : ""}`, [], chart.node),
    );
    this.node = element(
      "div",
      "stack",
      element("div", "title", element("h1", {}, "Race"), element("span", "muted", scope(race))),
      card(
        "Ranked performance",
        [schemes],
        element("div", "ranking", this.ranks.node, this.standings),
        this.rule,
      ),
      element(
        "div",
        "title",
        element("h2", {}, "Hypervolume"),
        element("span", "muted", "as a share of the reference front's: median and quartiles"),
      ),
      element("div", "tiles", ...tiles),
      race.engines.length > 1 && significance(race),
    );
  }

  draw(): void {
    this.drawRanking();
    for (const [{ engines }, chart] of this.curves) {
      chart.draw({
        x: this.race.stages,
        against: "evaluations",
        lines: engines.map(({ engine, median, lower_quartile, upper_quartile }) => ({
          name: engine,
          values: median,
          band: [lower_quartile, upper_quartile],
        })),
      });
    }
  }

  private drawRanking(): void {
    if (!this.ranking) return;
    const { engines } = this.ranking;
    this.ranks.draw({
      x: this.race.stages,
      against: "evaluations",
      lines: engines.map(({ engine, curve }) => ({ name: engine, values: curve })),
      yName: "mean rank    better →",
      yAxis: { inverse: true, minInterval: 1 },
    });
    const rows = engines
      .toSorted((a, b) => a.average - b.average)
      .map(({ engine, average, final }) => [engine, average.toFixed(2), final.toFixed(2)]);
    fill(this.standings, table(["engine", "average rank", "final rank"], rows));
    fill(this.rule, rule(this.ranking));
  }
}

function scope({ engines, problems, seeds, stages }: Race): string {
  return [
    format.counted(engines.length, "engine"),
    format.counted(problems.length, "problem"),
    format.counted(seeds, "seed"),
    format.counted(stages.at(-1) ?? 0, "evaluation"),
  ].join(" · ");
}

function schemeName({ scheme, threshold }: Ranking): string {
  return threshold === undefined ? scheme : `${scheme} ${threshold}%`;
}

function rule({ scheme, threshold = 0 }: Ranking): string {
  const rules: Record<string, string> = {
    pessimistic: `A lead counts only if it is more than ${threshold} percentage points.`,
    significance: "A lead counts only if it is significant.",
  };
  const ranked =
    "At each stage the engines are ranked by hypervolume, and the ranks averaged over the problems.";
  const ends = "Above 99% an engine gets rank 0, and below 1% one more than the last rank.";
  return `${ranked} ${rules[scheme] ?? "Any lead counts."} ${ends}`;
}

function significance({ problems, significance }: Race): HTMLElement {
  const rows = problems.flatMap((problem) =>
    problem.comparisons.map((pair, i) => [i === 0 && problem.problem, ...compared(problem, pair)]),
  );
  const headings = ["problem", "engines", "winner", "p", "final medians", "first beats second"];
  const method = `Mann–Whitney tests of the final hypervolumes. Each p is corrected for multiple comparisons, and a winner needs one under ${significance}.`;
  return card(
    "Significance",
    [],
    element("div", "sideways significance", table(headings, rows)),
    element("p", "footnote", method),
  );
}

function compared({ engines }: RaceProblem, pair: Comparison): Child[] {
  const median = (name: string) =>
    (engines.find(({ engine }) => engine === name)?.median.at(-1) ?? 0).toFixed(3);
  return [
    `${pair.first} against ${pair.second}`,
    pair.winner ? element("strong", {}, pair.winner) : element("span", "muted", "undecided"),
    format.number(pair.p_adjusted, 2),
    `${median(pair.first)} : ${median(pair.second)}`,
    format.percent(pair.superiority),
  ];
}
