// How often a PCU has seemed to break each rule, and whether the line is likely to have caused that.
import { groupBy } from "../../lists.js";
import type { Trial } from "../../monitor/trials.js";
import type { Finding } from "../../protocol/ns/findings.js";
import type { Message } from "../../protocol/ns/message.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import { counted } from "../../report/formats/text.js";
import { LOSS_LOOKS_THE_SAME, subjectOf, type CapturedFinding } from "./captured-finding.js";
import { isOpening, type Frame } from "./frame.js";
import { chanceOfLoss, FRAMES_TO_HIDE_A_CHANGE, LONGEST_DELAY, type LineQuality } from "./line-quality.js";
import type { RequestSeries } from "./requests.js";
import { LONGEST_QUICK_REPEAT } from "./timers.js";

const MAX_EXAMPLES = 8;
const MAX_OPEN = 64;
/** Loss is rejected as an explanation if its probability is below this. */
const UNLIKELY = 0.01;
/** The intervals of these watchers are judged over the whole capture, not one by one. */
const TIMED_ELSEWHERE = ["test-period", "link-tested"];

/** The counts for one rule. A period lasts from one sign that the line works to the next, so a cut line spoils only one. */
interface RuleRecord {
  examples: CapturedFinding[];
  silences: number;
  failedPeriods: number;
  passedPeriods: number;
  /** In how many periods a wrong PDU has come since the PCU's state last changed. */
  sinceChange: number;
  /** How often wrong PDUs went on into a second period without a change of state. */
  lasting: number;
  countedAt: number;
}

/** A finding that has not yet been counted. */
interface Miss {
  key: string;
  captured: CapturedFinding;
}

const isSilence = ({ kind }: Finding): boolean => kind === "missing" || kind === "too-few";

/** A PCU may fail to answer in one state only, so missing answers are counted by state. */
function keyOf({ watcher, rule, kind, stimulus, state }: Finding): string {
  let variant = "";
  if (kind === "too-few") variant = kind;
  else if (kind === "missing" && stimulus) variant = state.family;
  return `${watcher} ${rule} ${variant}`;
}

export class RuleStatistics {
  readonly #line: LineQuality;
  readonly #records = new Map<string, RuleRecord>();
  /** The findings of the current period. */
  #misses: Miss[] = [];
  readonly #passed = new Set<string>();
  /** The latest finding of each watcher. */
  readonly #latestMisses = new Map<string, Miss>();
  /** An answer of the SGSN. It may have been lost after the capture point, which shows only if the PCU asks again. */
  #answerToPcu?: Frame;

  constructor(line: LineQuality) {
    this.#line = line;
  }

  pass({ watcher, rule, situation }: Trial<Message>): void {
    this.#passed.add(`${watcher} ${rule} `).add(`${watcher} ${rule} ${situation?.state.family}`);
  }

  /** `changedAt` is the time of the last PDU of a procedure. */
  fail(captured: CapturedFinding, changedAt: number): void {
    const { finding, watcher } = captured;
    const { kind, prompt, at } = finding;
    const mayBeOvertaken = this.#line.hasJitter && kind === "unexpected" && at <= changedAt + LONGEST_DELAY;
    if (kind === "interval" || TIMED_ELSEWHERE.includes(watcher.name) || mayBeOvertaken || this.#misses.length >= MAX_OPEN)
      return;
    // The first request makes the state uncertain, so its repeats are counted under the key of the first.
    const before = this.#latestMisses.get(watcher.name);
    const asked = before?.captured.finding.prompt;
    const isRepeat = kind === "missing" && prompt && asked?.type === prompt.type && prompt.at - asked.at <= LONGEST_QUICK_REPEAT;
    const miss = { captured, key: before && isRepeat ? before.key : keyOf(finding) };
    this.#latestMisses.set(watcher.name, miss);
    this.#misses.push(miss);
  }

  /** Call this after the watchers have seen the frame. `series` is the request that the frame makes or answers. */
  see(frame: Frame, series: RequestSeries | undefined): void {
    const isFromPcu = frame.direction === "received";
    if (isFromPcu && this.#misses.length > 0) this.#takeLateAnswer(frame);
    if (isFromPcu && isOpening(frame)) this.noteAbsence();
    if (isFromPcu && series && !series.answer && series.attempts > 1) this.#answerToPcu = undefined;
    if (frame.at > (this.#answerToPcu?.at ?? Infinity) + LONGEST_QUICK_REPEAT) this.#takeAnswerToPcu();
    // SNS-CONFIG shows that SNS-SIZE-ACK has arrived.
    if (isFromPcu && (series?.answer || (frame.type === "SNS-CONFIG" && series?.attempts === 1))) this.#noteContact(frame);
    else if (series?.answer && series.attempts === 1) this.#answerToPcu ??= frame;
  }

  /**
   * The PCU was down or has lost the link, so the requests that it left unanswered do not count. IP-SNS requests still count,
   * because they need no working link.
   */
  noteAbsence(): void {
    const isOfConfiguration = (finding: Finding): boolean => dialectShownBy(subjectOf(finding)?.type ?? "UNKNOWN") === "sns";
    this.#take((finding) => finding.kind === "missing" && !isOfConfiguration(finding));
  }

  noteChange(): void {
    for (const record of this.#records.values()) record.sinceChange = 0;
  }

  /** Missing answers in the last period do not count, because the line may have been cut. */
  end(): void {
    this.#takeAnswerToPcu();
    this.#endPeriod(() => false);
  }

  /** The findings for which a fault of the PCU is more likely than loss. */
  likelyFindings(): CapturedFinding[] {
    return [...this.#records.values()].flatMap((record) => {
      const [first] = record.examples;
      const evidence = first && this.#evidenceAgainstLoss(record, first.finding);
      const doubt = `${LOSS_LOOKS_THE_SAME}, but is less likely: ${evidence}`;
      return evidence ? record.examples.map((captured) => ({ ...captured, proof: undefined, doubt })) : [];
    });
  }

  #evidenceAgainstLoss({ silences, failedPeriods, passedPeriods, lasting }: RuleRecord, finding: Finding): string | undefined {
    const others = this.#line.apartFrom(subjectOf(finding));
    const record = `${others.succeeded} of ${others.succeeded + others.lost} other exchanges succeeded`;
    const hidden = lasting * FRAMES_TO_HIDE_A_CHANGE;
    if (lasting > 0 && chanceOfLoss(others, hidden, hidden) < UNLIKELY) return `it went on, while ${record}`;
    // One answer that the capture lost looks like a series that was cut short.
    if (finding.kind === "too-few" && others.lost > 0) return undefined;
    // Where the PCU has never kept the rule, there is no sign of a cut, so every silence counts.
    const failed = passedPeriods === 0 ? Math.max(silences, failedPeriods) : failedPeriods;
    const all = failed + passedPeriods;
    const isLikely = failed >= passedPeriods && chanceOfLoss(others, failed, all) < UNLIKELY;
    return isLikely ? `this happened on ${failed} of ${counted(all, "occasion")}, while ${record}` : undefined;
  }

  /** Removes the matching findings from the current period, and returns them. */
  #take(isWanted: (finding: Finding) => boolean): Miss[] {
    const taken = this.#misses.filter(({ captured }) => isWanted(captured.finding));
    if (taken.length > 0) this.#misses = this.#misses.filter((miss) => !taken.includes(miss));
    return taken;
  }

  #takeLateAnswer({ type, bssgp, at }: Frame): void {
    const patience = Math.max(LONGEST_DELAY, this.#line.longestRoundTrip);
    const isAnswered = ({ due, prompt, offending }: Finding): boolean =>
      !offending &&
      !!due?.types.some((wanted) => wanted === type || wanted === bssgp?.type) &&
      at - (prompt?.at ?? -Infinity) <= patience;
    for (const { key } of this.#take(isAnswered)) this.#passed.add(key);
  }

  #takeAnswerToPcu(): void {
    if (this.#answerToPcu) this.#noteContact(this.#answerToPcu);
    this.#answerToPcu = undefined;
  }

  /** With this frame, its link has carried a request and the answer. */
  #noteContact({ link, at }: Frame): void {
    this.#endPeriod((finding) => finding.at <= at && (subjectOf(finding)?.link ?? link) === link);
  }

  #endPeriod(isSilenceOver: (finding: Finding) => boolean): void {
    const ended = this.#take((finding) => !isSilence(finding) || isSilenceOver(finding));
    for (const [key, misses] of groupBy(ended, (miss) => miss.key)) {
      const record = this.#recordOf(key);
      const group = misses.map(({ captured }) => captured);
      record.examples = [...record.examples, ...group].slice(0, MAX_EXAMPLES);
      if (group.every(({ finding }) => isSilence(finding))) {
        record.silences += group.length;
        record.failedPeriods++;
        continue;
      }
      this.#passed.delete(key);
      // One lost PDU can make a whole burst seem wrong.
      const at = group.at(-1)?.finding.at ?? 0;
      if (at - record.countedAt <= LONGEST_QUICK_REPEAT) continue;
      record.countedAt = at;
      if (++record.sinceChange === 1) record.failedPeriods++;
      if (record.sinceChange === 2) record.lasting++;
    }
    for (const key of this.#passed) this.#recordOf(key).passedPeriods++;
    this.#passed.clear();
  }

  #recordOf(key: string): RuleRecord {
    const blank = {
      examples: [],
      silences: 0,
      failedPeriods: 0,
      passedPeriods: 0,
      sinceChange: 0,
      lasting: 0,
      countedAt: -Infinity,
    };
    const record = this.#records.get(key) ?? blank;
    this.#records.set(key, record);
    return record;
  }
}
