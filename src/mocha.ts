// gbspec under the user's own Mocha. Whatever is exported here keeps working in every later release.
import { didYouMean, UsageError } from "./errors.js";
import { cleanUpOnSignals } from "./platform/files/leftovers.js";
import { detailLines } from "./report/formats/details.js";
import { plain } from "./report/formats/text.js";
import { countExcused, type KnownFailures } from "./report/model/gate.js";
import { readKnownFailures } from "./report/model/known-failures.js";
import type { Report } from "./report/model/schema.js";
import type { Case, CaseBody, CaseOptions } from "./runner/catalogue/cases.js";
import { withKnownRules } from "./runner/catalogue/requirements.js";
import { selectCases, type Selection } from "./runner/catalogue/select.js";
import { excusableIds } from "./runner/explore/ids.js";
import { watcherOf } from "./runner/histories/watcher-cases.js";
import { assembleReport } from "./runner/schedule/assemble.js";
import { preflight } from "./runner/schedule/preflight.js";
import { runOnReachedPcu, type RunOptions, type RunResults } from "./runner/schedule/run.js";
import { loadSettingsFile } from "./settings/file.js";
import type { Settings, SettingsInput } from "./settings/settings.js";
import { mergeSettings } from "./settings/source.js";
import "./shipped.js";
import { createTarget, type TargetName } from "./targets/index.js";
import type { Target } from "./targets/target.js";

/** Which PCU to judge. These mean what the options of `gbspec run` mean. */
export interface PcuOptions {
  target?: TargetName;
  osmoPcu?: string;
  /** The PCU's program and its arguments, as a list or as one line, in place of `target`. */
  command?: string | readonly string[];
  /** The path of the PCU's configuration file, which is filled in for each case. */
  template?: string;
  clock?: "auto" | "real" | "stepped";
  /** The path of a settings file. */
  config?: string;
  /** These go before the file's. */
  settings?: SettingsInput;
  strict?: boolean;
}

export interface DescribeOptions extends PcuOptions, Omit<Selection, "layers"> {
  /** The path of a file of known failures. Those cases show as pending. */
  knownFailures?: string;
}

/** As much of Mocha's interface as is used here, so that users need not install its types. */
interface MochaContext {
  timeout(milliseconds: number): unknown;
  skip(): never;
}
type Hook = (this: MochaContext) => void | Promise<void>;
type Mocha = Record<"describe" | "it" | "before", (title: string, body: Hook) => unknown>;

const PCU_OPTIONS = ["target", "osmoPcu", "command", "template", "clock", "config", "settings", "strict"];
const DESCRIBE_OPTIONS = ["selectors", "exclude", "clause", "knownFailures"];

/** An option that is ignored would have another PCU or other cases judged than were meant. */
function checkOptions(options: object): void {
  const known = [...PCU_OPTIONS, ...DESCRIBE_OPTIONS, "needs"];
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const hint = /^suites?$/.test(unknown)
    ? "; import the file of your cases before describeCases(), and name them in selectors"
    : didYouMean(unknown, known) || `; the choices are ${known.join(", ")}`;
  throw new UsageError(`unknown option "${unknown}" of gbspec/mocha${hint}`);
}

function settingsOf(options: PcuOptions): Settings {
  checkOptions(options);
  const { config, settings, template = settings?.template, clock = settings?.clock } = options;
  const file = config === undefined ? undefined : loadSettingsFile(config);
  for (const remark of file?.remarks ?? []) process.stderr.write(`gbspec: ${plain(remark)}\n`);
  return withKnownRules(mergeSettings({}, file, { ...settings, template, clock }, options));
}

async function targetOf({ target, osmoPcu, command }: PcuOptions, settings: Settings): Promise<Target> {
  cleanUpOnSignals();
  const created = await createTarget(target, {
    osmoPcu,
    settings,
    clock: settings.clock,
    command: command === undefined ? undefined : (settings.command ?? []),
  });
  created.onNote = (note) => void process.stderr.write(`gbspec: ${plain(note)}\n`);
  return created;
}

/** Returns the settings with what the preflight has learned. */
async function reachedPcu(options: RunOptions): Promise<Settings> {
  const { problem, settings } = await preflight(options);
  if (problem) throw new Error(problem);
  return settings;
}

function reportOn({ id }: Case, results: RunResults, options: RunOptions, knownFailures: KnownFailures = new Map()): Report {
  const cases = results.cases.filter((result) => result.id === id);
  return assembleReport(
    { ...results, cases },
    { ...options, knownFailures, startedAt: "", scope: { partial: true, notSelected: [] } },
  );
}

function errorOf(report: Report): Error {
  const lines = report.cases.flatMap((result) => [result.verdict, ...detailLines(result, report)]);
  const error = new Error(lines.join("\n"));
  // A stack would only show gbspec's own insides.
  return Object.assign(error, { stack: `Error: ${error.message}` });
}

/** Declares the shipped cases, and any that were declared before with `test`, as Mocha tests. A warning passes; a skip is pending. */
export function describeCases(options: DescribeOptions = {}): void {
  const { describe, it, before } = globalThis as unknown as Partial<Mocha>;
  if (!describe || !it || !before) throw new Error("describeCases() has to be called in a file that Mocha loads");
  let settings = settingsOf(options);
  const cases = selectCases(settings.dialect, { ...options, layers: settings.layers });
  const knownFailures =
    options.knownFailures === undefined ? undefined : readKnownFailures(options.knownFailures, excusableIds());
  let target: Target;
  let watched: Promise<RunResults> | undefined;

  describe(`gbspec (${settings.dialect})`, function () {
    // Each case has a time limit of its own, which also stops its PCU.
    this.timeout(0);
    before("reach the PCU", async () => {
      target = await targetOf(options, settings);
      settings = await reachedPcu({ target, settings });
    });
    for (const subject of cases) {
      it(`${subject.id}: ${plain(subject.title)}`, async function () {
        const run = { target, settings, strict: options.strict };
        // The histories are played once, for all watchers.
        const results = watcherOf(subject)
          ? (watched ??= runOnReachedPcu(cases.filter(watcherOf), run))
          : runOnReachedPcu([subject], run);
        const report = reportOn(subject, await results, run, knownFailures);
        if (report.summary.skip + report.summary.known + countExcused(report.cases) > 0) this.skip();
        if (report.exitCode !== 0) throw errorOf(report);
      });
    }
  });
}

/** Runs a script against a fresh PCU, for use inside any test. It rejects unless the verdict is `pass` or `warn`. */
export async function withPeer(options: PcuOptions & Pick<CaseOptions, "needs">, body: CaseBody): Promise<void> {
  const settings = settingsOf(options);
  const subject: Case = {
    id: "mocha/script",
    title: "",
    checks: [],
    needs: options.needs ?? [],
    dialects: [settings.dialect],
    body,
    site: new Error(),
  };
  const run = { target: await targetOf(options, settings), settings, strict: options.strict };
  // A process that does not follow the stepped clock would get a wrong verdict.
  if (run.target.onRealClock?.()) run.settings = await reachedPcu(run);
  const report = reportOn(subject, await runOnReachedPcu([subject], run), run);
  if (report.exitCode !== 0) throw errorOf(report);
}
