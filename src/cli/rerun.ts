import type { JobFlags } from "./job-flags.js";

export function quoted(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Options as they would be typed: a list repeats its option, and one without a value is left out. */
export function optionWords(options: Record<string, string | readonly string[] | undefined>): string[] {
  return Object.entries(options).flatMap(([name, values = []]) => [values].flat().flatMap((value) => [name, value]));
}

/** The command that runs one case again, under the same conditions. It writes elsewhere, so the report that shows it survives. */
export function rerunCommand(ids: readonly string[], flags: JobFlags, suite: readonly string[], history?: string): string {
  const options = {
    "--history": history,
    "--suite": suite,
    "--target": flags.target,
    "--osmo-pcu": flags.osmoPcu,
    "--dialect": flags.dialect,
    // gbspec's own cases imply their layer, but the layers decide which watchers judge a user's case.
    "--layer": suite.length > 0 ? flags.layer : undefined,
    "--clock": flags.clock === "auto" ? undefined : flags.clock,
    "--config": flags.config,
    "--listen": flags.listen,
    "--template": flags.template,
    "--restart": flags.restart,
    "--out": "reports/rerun",
  };
  const switches = [...(flags.strict ? ["--strict"] : []), ...(flags.allowCrashes ? ["--allow-crashes"] : [])];
  const command = flags.command ? ["--", ...flags.command] : [];
  return ["npx", "gbspec", "run", ...ids, ...optionWords(options), ...switches, ...command].map(quoted).join(" ");
}
