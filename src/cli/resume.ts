import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { counted } from "../report/formats/text.js";
import { WATCH_TOPIC } from "../report/model/terms.js";
import type { Case } from "../runner/catalogue/cases.js";
import { digestOf, ResumeFile, resumePath, type RunIdentity } from "../runner/execution/resume-file.js";
import { toSettingsInput, type Settings } from "../settings/settings.js";
import { VERSION } from "../version.js";
import type { JobFlags } from "./job-flags.js";
import { remark } from "./output.js";

export interface ResumeFlags extends JobFlags {
  resume?: boolean;
  preset?: string;
  history?: string;
}

function flattened(name: string, value: unknown): [string, string][] {
  if (value === undefined) return [];
  if (typeof value !== "object" || value === null || Array.isArray(value)) return [[name, JSON.stringify(value)]];
  return Object.entries(value).flatMap(([key, inner]) => flattened(`${name}.${key}`, inner));
}

/** One that cannot be read is refused where it is used. */
function templateDigest({ template, source }: Settings): string | undefined {
  try {
    return template && digestOf(readFileSync(resolve(source?.folder ?? ".", template), "latin1"));
  } catch {
    return undefined;
  }
}

function identityOf(cases: readonly Case[], flags: ResumeFlags, settings: Settings): RunIdentity {
  const named = [
    ...Object.entries({
      "the version of gbspec": VERSION,
      "--target": flags.target,
      "--osmo-pcu": flags.osmoPcu,
      "--clock": flags.clock,
      "--strict": flags.strict,
      "--preset": flags.preset,
      "--history": flags.history,
      "the checksum of the template": templateDigest(settings),
      // That decides whether an external PCU is given the histories.
      "naming the topic watch": cases.some(({ id, isNamed }) => isNamed && id.startsWith(`${WATCH_TOPIC}/`)) || undefined,
    }),
    ...Object.entries(toSettingsInput(settings)).map(([name, value]) => [`the setting ${name}`, value] as const),
    ...cases
      .filter(({ isShipped }) => !isShipped)
      .map(({ id, body }) => [`the checksum of ${id}`, digestOf(String(body))] as const),
  ];
  return {
    facts: Object.fromEntries(named.flatMap(([name, value]) => flattened(name, value))),
    cases: cases.map(({ id }) => id),
  };
}

/** It changes nothing on disk, so a run that is refused loses nothing. */
export function openResumeFile(cases: readonly Case[], flags: ResumeFlags, settings: Settings): ResumeFile {
  const { out, resume = false } = flags;
  const file = new ResumeFile(out, identityOf(cases, flags, settings), resume);
  if (resume)
    remark(`resuming the run of ${file.startedAt}: ${counted(cases.filter((next) => file.has(next)).length, "case")} finished`);
  else if (existsSync(resumePath(out)))
    remark(
      `${out} holds an interrupted run, which is lost once a case of this one ends; to go on with it, stop now and add --resume`,
    );
  if (file.damaged > 0)
    remark(`${resumePath(out)} has ${counted(file.damaged, "record")} cut off or damaged; what that held is played again`);
  return file;
}
