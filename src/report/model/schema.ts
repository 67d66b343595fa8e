import { z } from "zod";
import { FINDING_KINDS } from "../../monitor/finding.js";
import { STATES } from "../../protocol/ns/situations.js";
import { DIALECTS, LAYER_NAMES } from "../../settings/settings.js";
import { captureSchema, frameSchema } from "./capture-schema.js";
import { LEVELS, SOURCES } from "./terms.js";
import { trafficSchema } from "./traffic-schema.js";

export const VERDICTS = ["pass", "fail", "warn", "skip", "inconclusive", "error"] as const;
export type Verdict = (typeof VERDICTS)[number];

const milliseconds = z.number();
const count = z.int().nonnegative();
const layer = z.enum(LAYER_NAMES).optional().describe("The protocol layer. Absent for NS.");

/** Unlike a record, it declares each key as a property, which a strict validator asks for. */
function countsOf<Key extends string>(keys: readonly Key[]): z.ZodObject<Record<Key, typeof count>> {
  return z.object(Object.fromEntries(keys.map((key) => [key, count])) as Record<Key, typeof count>);
}

const traceLine = z.object({
  atMs: milliseconds.describe("Protocol time since the case began."),
  kind: z.enum(["sent", "received", "remark"]).describe("Seen from the SGSN. A remark is not a PDU."),
  text: z.string(),
  frame: count.optional().describe("The frame number, as Wireshark shows it, if the line comes from a capture."),
  link: z.string().optional(),
  pcuEndpoint: z.string().optional().describe("The PCU's end, where it uses several on one link."),
  hex: z.string().optional().describe("The PDU's first 256 octets. The capture has the whole PDU."),
  octets: count.optional(),
  role: z.enum(["setup", "routine"]).optional().describe("`setup` is the bring-up. Absent for the main part of the case."),
  treatment: z.string().optional().describe("What was done instead of the usual answer."),
  offending: z.literal(true).optional(),
});

const findingData = z.object({
  kind: z.enum(FINDING_KINDS),
  stimulus: z.string().describe('What the PCU had to react to, or "none".'),
  state: z.string().describe(
    `The state of the link: ${Object.values(STATES)
      .map(({ name }) => name)
      .join(", ")}. A layer above NS has states of its own, such as bvc-blocked.`,
  ),
  after: z.array(z.string()).describe("What had happened before, apart from routine traffic."),
  detail: z.string().describe("The description that the watcher or the step gave."),
  subjects: z.array(z.string()).describe("The messages and IEs that the PCU sent wrongly, left out, or did not accept."),
});

const whyNotShrunk = z
  .enum(["no-restart", "real-clock", "not-again"])
  .describe(
    "Why the history was not shrunk: the PCU cannot be restarted, shrinking was not requested on the real clock, or the finding did not recur.",
  );

const historiesPlayed = z.object({
  depth: count.optional().describe("Absent if one history was given."),
  planned: count,
  played: count.describe("Fewer if the link did not come back into service after an episode, or if the run was stopped."),
});

const finding = z.object({
  verdict: z.enum(["fail", "warn"]),
  message: z.string().describe("The headline."),
  rule: z.string().optional().describe("The id of the requirement."),
  // Optional, as older reports lack them.
  ...findingData.partial().shape,
  group: count.optional().describe("Equal for the findings of one bug, within this report."),
  follows: z.literal(true).optional().describe("It is only a consequence of that bug."),
  linkDown: z.literal(true).optional().describe("The PCU did not send a PDU that is needed to bring the link into service."),
  seenIn: z.string().optional().describe("The script during which a watcher found it."),
  otherDetails: z.array(z.string()).optional().describe("The watcher's descriptions of other occurrences."),
  steps: z.array(z.string()).optional().describe("The history in which a watcher found it."),
  episodes: z.array(z.string()).optional().describe("The ids of the episodes that those steps come from."),
  history: z.string().optional().describe("The same steps, as --history takes them."),
  rerun: z.string().optional().describe("Present if it differs from that of the case."),
  notShrunk: whyNotShrunk.optional(),
  shrunk: z.boolean().optional().describe("That history was played again, and no step can be removed from it."),
  trace: z.array(traceLine).optional().describe("Present if it differs from that of the case."),
  expected: z.string().optional(),
  actual: z.string().optional(),
  settings: z.array(z.string()).optional().describe("The settings that determine the deadline or the interval that was missed."),
  fatal: z.literal(true).optional().describe("The PCU crashed, hung or flooded the link."),
  location: z.string().optional().describe("File and line of the step that found it."),
  pcu: z.string().optional().describe("Which PCU of a capture did it."),
  frames: z.array(frameSchema).optional().describe("Where a capture shows it."),
});

const measurement = z.object({
  label: z.string(),
  atMs: milliseconds,
  measuredMs: milliseconds,
  targetMs: milliseconds,
  allowanceMs: milliseconds,
});

const caseResultSchema = z.object({
  id: z.string(),
  verdict: z.enum(VERDICTS),
  title: z.string(),
  checks: z.array(z.string()).describe("The ids of its requirements."),
  message: z.string().describe("Why it did not pass; empty if it did."),
  known: z.string().optional().describe("The reason given in the known failures, if they excuse this result."),
  fixed: z.literal(true).optional().describe("It passed, but the known failures list it."),
  blockedBy: z.string().optional().describe("The case that checks for the fault which prevented this case from being judged."),
  skip: z
    .object({ reason: z.enum(["not-applicable", "no-trial", "turned-off"]), setting: z.string().optional() })
    .optional()
    .describe("Why it was skipped, and the setting that decides that, if one does."),
  findings: z.array(finding),
  measurements: z.array(measurement),
  traffic: trafficSchema.optional().describe("Each path's uplink data, in a case that is about that."),
  notes: z.array(z.string()),
  logTail: z.array(z.string()).optional().describe("The end of the PCU's log, if it crashed or hung."),
  protocolMs: milliseconds,
  wallMs: milliseconds,
  lagMs: milliseconds.describe("The longest that the tester was unable to react."),
  rerun: z.string().optional().describe("The command that runs this case alone."),
  evidence: z
    .object({ capture: z.string(), log: z.string().optional() })
    .optional()
    .describe("Paths relative to the report's folder."),
  trace: z.array(traceLine),
});

const coverage = z.object({
  id: z.string(),
  layer,
  clause: z.string(),
  level: z.enum(LEVELS),
  source: z.string().describe(`One of ${Object.keys(SOURCES).join(", ")}, or a document of the user's.`),
  text: z.string(),
  cases: z.array(z.string()).describe("All cases that check it, whether they were selected or not."),
  untested: z.string().optional().describe("Why it is not tested, if it is not."),
  triedBy: z.array(z.string()).optional().describe("The requirements whose trials count for it too."),
});

/** The most severe first. */
export const GRAVITIES = ["crash", "link-down", "failure", "warning"] as const;
export const STATUSES = ["met", "broken", "warned", "not-judged"] as const;

const caseIds = z.array(z.string());
const causeIds = z.array(z.string()).describe("The ids of the related entries in `causes`.");

const product = z.object({
  name: z.string(),
  version: z.string().optional(),
  vendor: z.string().optional(),
  tester: z.string().optional(),
  remark: z.string().optional(),
});

const scope = z.object({
  partial: z.boolean().describe("Not all of the dialect's cases were selected."),
  selection: z.string().optional().describe("What was asked for."),
  notSelected: caseIds,
});

const findingPlace = z.object({ case: z.string(), finding: count.describe("An index into that case's findings.") });

const trialExample = z.object({
  case: z.string(),
  pdu: z.string().optional(),
  atMs: milliseconds.optional().describe("Where the trace of that case has the PDU."),
  frame: count.optional().describe("Where a capture has it."),
});

const cause = z.object({
  id: z.string().describe("F1, F2 and so on, the most severe first. It is valid only within this report."),
  gravity: z.enum(GRAVITIES),
  kind: z.enum(FINDING_KINDS).optional(),
  rule: z.string().optional(),
  message: z.string(),
  example: findingPlace,
  consequences: z.array(findingPlace).optional().describe("The findings that follow from it."),
  cases: caseIds.describe("All cases that show it, the example first."),
  blocked: caseIds.describe("The cases that it prevented from being judged."),
  known: z.literal(true).optional().describe("The known failures excuse every case that fails for it."),
});

const assessment = z.object({
  status: z.enum(STATUSES).describe("In this run. `met`: it had at least one trial, and all of them passed."),
  trials: count.describe("How often it applied, and its outcome was seen."),
  example: trialExample.optional().describe("One of those trials; one that failed, if any did."),
  lack: z
    .enum(["turned-off", "left-open", "unreported", "no-verdict", "no-trial", "not-run", "no-case"])
    .optional()
    .describe("Why it is not judged."),
  remark: z.string().describe("The reason for the status."),
  causes: causeIds,
});

const clause = z.object({ layer, clause: z.string(), title: z.string(), requirements: countsOf(STATUSES) });

const wireRow = z.object({
  layer,
  name: z.string(),
  clause: z.string(),
  code: count.optional().describe("The PDU type or the IE's tag. An IE that is a bare value has none."),
  sent: count.describe("How often the PCU sent it."),
  accepted: count.describe("How often the PCU was seen to accept it."),
  status: z.enum(["complies", "departs", "not-seen"]),
  causes: causeIds,
});

const layerTotals = z.object({
  name: z.enum(LAYER_NAMES),
  title: z.string(),
  specification: z.string(),
  requirements: countsOf(STATUSES),
});

const gap = z.object({
  setting: z.string().optional().describe("The setting that decides whether these are judged, if one does."),
  reason: z.string(),
  cases: caseIds,
  requirements: z.array(z.string()).describe("The requirements that were not judged for this reason."),
});

/** The statement of compliance: the summary that is derived from the results of the cases. */
const statement = z.object({
  product,
  scope,
  causes: z.array(cause).describe("The findings, one for each bug."),
  layers: z.array(layerTotals).optional().describe("The totals of each layer. Absent if only NS was judged."),
  clauses: z.array(clause),
  messages: z.array(wireRow),
  ies: z.array(wireRow),
  notJudged: z.array(gap),
  rules: z
    .array(z.object({ id: z.string(), severity: z.enum(["fail", "warn", "off"]), reason: z.string().optional() }))
    .describe("The requirements whose severity the setting `rules` changes."),
});

export const reportSchema = z
  .object({
    formatVersion: z.literal(1),
    gbspecVersion: z.string(),
    startedAt: z.string().describe("ISO 8601, in UTC."),
    wallMs: milliseconds,
    target: z.object({
      name: z.string(),
      version: z.string().optional(),
      command: z.array(z.string()).optional(),
      commandAsRun: z
        .array(z.string())
        .optional()
        .describe("With its placeholders filled in. What differs from case to case is named in angle brackets."),
      timersSet: z.array(z.string()).optional().describe("The timers that gbspec gave the PCU, in place of its own."),
    }),
    dialect: z.enum(DIALECTS),
    clock: z.enum(["real", "stepped"]),
    strict: z.boolean(),
    settings: z.record(z.string(), z.unknown()).describe("As a settings file would give them."),
    complete: z.boolean(),
    incompleteReason: z.string().optional(),
    exitCode: z.literal([0, 1, 3]),
    summary: countsOf([...VERDICTS, "known", "fixed"]).describe("`known` and `fixed` are also counted under their verdicts."),
    notes: z.array(z.string()),
    histories: historiesPlayed.optional().describe("The generated histories, if any were to be played."),
    capture: captureSchema.optional().describe("What `gbspec check` read, and what happened to each link."),
    // Optional, as the reports of 0.1.0 lack them.
    ...statement.partial().shape,
    cases: z.array(caseResultSchema),
    requirements: z.array(coverage.extend(assessment.partial().shape)),
  })
  .meta({ title: "gbspec report", description: "The report.json of one run. Later releases may add fields." });

export type TraceLine = z.infer<typeof traceLine>;
export type FindingResult = z.infer<typeof finding> & z.infer<typeof findingData>;
export type WhyNotShrunk = z.infer<typeof whyNotShrunk>;
export type HistoriesPlayed = z.infer<typeof historiesPlayed>;
export type TrialExample = z.infer<typeof trialExample>;
export type MeasurementResult = z.infer<typeof measurement>;
export type CaseResult = Omit<z.infer<typeof caseResultSchema>, "findings"> & { findings: FindingResult[] };
export type Coverage = z.infer<typeof coverage>;
export type Product = z.infer<typeof product>;
export type Scope = z.infer<typeof scope>;
export type Cause = z.infer<typeof cause>;
export type Status = (typeof STATUSES)[number];
export type Assessed = Coverage & z.infer<typeof assessment>;
export type Clause = z.infer<typeof clause>;
export type LayerTotals = z.infer<typeof layerTotals>;
export type WireRow = z.infer<typeof wireRow>;
export type Gap = z.infer<typeof gap>;
export type Statement = z.infer<typeof statement> & { requirements: Assessed[] };
export type Report = Omit<z.infer<typeof reportSchema>, keyof Statement | "cases"> & Statement & { cases: CaseResult[] };
