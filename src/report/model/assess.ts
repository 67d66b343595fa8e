// Decides the status of each requirement from the results of one run.
import { groupBy } from "../../lists.js";
import { LAYER_NAMES, type Settings } from "../../settings/settings.js";
import type { CaseFinding, FoundCause } from "./causes.js";
import { headingOf, type Heading } from "./clauses.js";
import type { RuleTrials, TrialsOfRule } from "./rule-trials.js";
import { STATUSES, type Assessed, type CaseResult, type Clause, type Coverage } from "./schema.js";
import { topicOf, WATCH_TOPIC } from "./terms.js";

interface RunResults {
  cases: readonly CaseResult[];
  found: readonly FoundCause[];
  trials: RuleTrials;
  rules: Settings["rules"];
}

type Assessment = Pick<Assessed, "status" | "remark"> & Partial<Assessed>;

const NO_TRIAL = "no case that was judged tested it";

const countedTrials = (count: number): string => `${count} ${count === 1 ? "trial" : "trials"}`;
const notJudged = (lack: Assessed["lack"], remark: string, causes: string[] = []): Assessment => ({
  status: "not-judged",
  lack,
  remark,
  causes,
});

function causeIdsWhere({ found }: RunResults, matches: (one: CaseFinding) => boolean): string[] {
  return found.filter(({ findings }) => findings.some(matches)).map(({ cause }) => cause.id);
}

/** Where the manual and 3GPP have the same rule, a finding cites the 3GPP rule but breaks both. */
function cites({ id, source, triedBy = [] }: Coverage, { finding: { rule = "" }, result }: CaseFinding): boolean {
  return rule === id || (source === "manual" && triedBy.includes(rule) && result.checks.includes(id));
}

function asBroken(requirement: Coverage, run: RunResults, { passed, failed }: TrialsOfRule): Assessment | undefined {
  const breaks = (one: CaseFinding): boolean => cites(requirement, one) && !one.finding.follows;
  const violations = run.found.flatMap(({ findings }) => findings.filter(breaks));
  const failure = violations.find(({ finding }) => finding.verdict === "fail");
  const { result, finding } = failure ?? violations[0] ?? {};
  if (!result || !finding) return undefined;
  const failures = Math.max(failed, violations.length);
  const offending = (finding.trace ?? result.trace).find((line) => line.offending);
  const severity = run.rules[requirement.id]?.severity;
  const isFailure = severity ? severity === "fail" : failure !== undefined;
  return {
    status: isFailure ? "broken" : "warned",
    remark: `${failures} of ${countedTrials(passed + failures)} failed`,
    trials: passed + failures,
    example: { case: result.id, pdu: offending?.text ?? finding.stimulus, atMs: offending?.atMs, frame: offending?.frame },
    causes: causeIdsWhere(run, breaks),
  };
}

/**
 * A requirement cannot be judged if one of its cases failed on another rule, because that may hide a failure of this one.
 * The same holds if its own failures are only consequences of another finding.
 */
function asLeftOpen(requirement: Coverage, run: RunResults, { failed, unreported }: TrialsOfRule): Assessment | undefined {
  const { id, triedBy = [] } = requirement;
  const mayHideFailure = ({ finding: { verdict, rule = "" }, result }: CaseFinding): boolean =>
    topicOf(result.id) !== WATCH_TOPIC && result.checks.includes(id) && (verdict === "fail" || result.checks.includes(rule));
  const causes = causeIdsWhere(run, (one) => mayHideFailure(one) || [id, ...triedBy].includes(one.finding.rule ?? ""));
  if (causes.length > 0) return notJudged("left-open", "a finding on another rule prevents a verdict", causes);
  if (unreported)
    return notJudged("unreported", `${unreported.watcher}, which was not selected, saw it broken in ${unreported.seenIn}`);
  return failed > 0 ? notJudged("left-open", `${countedTrials(failed)} failed, but no finding was confirmed`) : undefined;
}

/** Explains why a requirement had no trial. */
function asUntried({ id, cases, untested }: Coverage, run: RunResults): Assessment {
  const results = run.cases.filter(({ checks }) => checks.includes(id));
  const unjudged = results.filter(({ verdict }) => !["pass", "fail", "warn"].includes(verdict));
  const explaining =
    unjudged.find(({ verdict }) => verdict !== "skip") ?? unjudged.find(({ skip }) => skip?.setting) ?? unjudged[0];
  const blockers = run.found.filter(({ cause }) => results.some((result) => cause.blocked.includes(result.id)));
  if (explaining)
    return notJudged(
      "no-verdict",
      explaining.message,
      blockers.map(({ cause }) => cause.id),
    );
  if (cases.length + results.length === 0) return notJudged("no-case", untested ?? "no case checks it");
  if (results.length === 0) return notJudged("not-run", "none of its cases was run");
  const notRun = cases.find((other) => topicOf(other) !== WATCH_TOPIC && !results.some((result) => result.id === other));
  if (notRun) return notJudged("no-trial", `${NO_TRIAL}; ${notRun} was not run`);
  return notJudged("no-trial", untested || NO_TRIAL);
}

function assessmentOf(requirement: Coverage, run: RunResults, trials: TrialsOfRule): Assessment {
  const { severity, reason } = run.rules[requirement.id] ?? {};
  if (severity === "off") return notJudged("turned-off", `turned off by the setting rules${reason ? `: ${reason}` : ""}`);
  const notMet = asBroken(requirement, run, trials) ?? asLeftOpen(requirement, run, trials);
  if (notMet) return notMet;
  return trials.passed > 0 ? { status: "met", remark: `${countedTrials(trials.passed)} passed` } : asUntried(requirement, run);
}

export function assess(requirement: Coverage, run: RunResults): Assessed {
  const { id, triedBy = [] } = requirement;
  const trials = run.trials.of([id, ...triedBy]);
  const { passed, failed, example } = trials;
  const isTried = passed + failed > 0;
  return {
    ...requirement,
    untested: isTried ? undefined : requirement.untested,
    causes: [],
    trials: passed + failed,
    example,
    ...assessmentOf(requirement, run, trials),
  };
}

export function countStatuses(requirements: readonly Assessed[]): Clause["requirements"] {
  const counts = STATUSES.map((wanted) => [wanted, requirements.filter(({ status }) => status === wanted).length]);
  return Object.fromEntries(counts) as Clause["requirements"];
}

/** The requirements under each titled clause, in the order of the layers and their specifications. */
export function groupByHeading(requirements: readonly Assessed[]): (Heading & { members: Assessed[] })[] {
  const layerIndex = ({ layer = "ns" }: Heading): number => LAYER_NAMES.indexOf(layer);
  return groupBy(requirements, (requirement) => JSON.stringify(headingOf(requirement)))
    .flatMap(([, members]) => members.slice(0, 1).map((first) => ({ ...headingOf(first), members })))
    .sort((one, other) => layerIndex(one) - layerIndex(other) || one.clause.localeCompare(other.clause, "en", { numeric: true }));
}

export function byClause(requirements: readonly Assessed[]): Clause[] {
  return groupByHeading(requirements).map(({ members, ...heading }) => ({ ...heading, requirements: countStatuses(members) }));
}
