// What core/view/json.cc writes. Times are milliseconds since 1970, and durations are seconds.

export interface Summary {
  name: string;
  uid: string;
  engine: string;
  state: "running" | "paused" | "finished";
  message: string;
  evaluations: number;
  budget: number | null;
  failed: number;
  imported: number;
  pending: number;
  since_progress: number;
  run_time: number;
  /** How near the nearest stop rule is, from 0 to 1. */
  done: number | null;
  time_left: number | null;
  rate: number;
  evaluators: number;
  front_size: number;
  hints: string[];
}

export interface Overview {
  sessions: Summary[];
  total: number;
}

export interface Column {
  name: string;
  role: "variable" | "objective" | "constraint";
  unit: string;
  /** An array stands for this many columns. */
  count?: number;
  goal?: "min" | "max";
  /** A variable's bounds, or an output's limits. */
  min?: number;
  max?: number;
  /** The names of a choice or a bool, whose values are indices into them. */
  labels?: string[];
  log?: boolean;
  whole?: boolean;
}

export const KINDS = ["front", "dominated", "infeasible"] as const;
export type Kind = (typeof KINDS)[number];

export interface Row {
  id: number;
  kind: Kind;
  /** One for each column. */
  values: number[];
  violation?: number;
  /** A JSON object of other outputs. */
  extras?: string;
  /** An imported design has neither. */
  evaluator?: string;
  duration?: number;
}

/** The hypervolume or, with one objective, the best value. */
export interface Curve {
  evaluations: number[];
  times: number[];
  values: (number | null)[];
  reference: number[];
  estimated: boolean;
}

export interface Diagnostics {
  evaluations: number[];
  times: number[];
  series: { name: string; values: (number | null)[] }[];
}

export interface Results {
  columns: Column[];
  /** A bounded sample; `counts` has the numbers in the whole history. */
  rows: Row[];
  counts: Record<Kind, number>;
  curve: Curve;
  diagnostics: Diagnostics;
}

export interface Lane {
  name: string;
  evaluations: number;
  utilisation: number;
  /** For each step of the timeline, the share that it worked. */
  busy: number[];
  /** The steps in which an evaluation failed. */
  failures: number[];
}

export interface Timeline {
  start: number;
  step: number;
  /** For each step, the mean number of evaluations under way. */
  busy: number[];
  lanes: Lane[];
  lane_count: number;
}

export interface Lease {
  id: number;
  evaluator: string;
  host: string;
  attempt: number;
  age: number;
}

export interface FailureGroup {
  kind: string;
  reason: string;
  count: number;
  hosts: { host: string; count: number }[];
  host_count: number;
  last_id: number;
  detail: string;
}

export interface Health {
  summary: Summary;
  time: number;
  /** The share of the history that has been read so far. */
  read: number;
  timeline: Timeline;
  mean_duration: number | null;
  leases: Lease[];
  lease_count: number;
  failures: FailureGroup[];
  failure_group_count: number;
}

// What `pareto race --format json` prints. Curves have a value for each stage.

export interface Ranking {
  scheme: string;
  threshold?: number;
  engines: { engine: string; curve: number[]; average: number; final: number }[];
}

export interface Comparison {
  first: string;
  second: string;
  p_adjusted: number;
  /** The chance that a run of the first beats a run of the second. */
  superiority: number;
  winner: string | null;
}

export interface RaceProblem {
  problem: string;
  estimated: boolean;
  engines: {
    engine: string;
    median: number[];
    lower_quartile: number[];
    upper_quartile: number[];
  }[];
  comparisons: Comparison[];
}

export interface Race {
  engines: string[];
  stages: number[];
  seeds: number;
  significance: number;
  rankings: Ranking[];
  problems: RaceProblem[];
}
