import type { RunFinding } from "../../sgsn/outcomes.js";
import type { GeneratedHistory } from "../catalogue/cases.js";
import { stepsOf } from "./plan.js";
import type { Progress } from "./play.js";

/** A PCU gets no further history after this many PDUs, which keeps a trace readable and far from a flood. */
const MAX_PDUS = 1500;

/** Equal for two findings that show the same. */
export const keyOf = ({ watcher, rule, weight, symptom, stimulus }: RunFinding): string =>
  JSON.stringify([watcher, rule, weight, symptom, stimulus?.variation]);

export function hasNewFinding(findings: readonly RunFinding[], knownKeys: readonly string[] | undefined): boolean {
  return knownKeys !== undefined && findings.some((finding) => !knownKeys.includes(keyOf(finding)));
}

/** The function that says, between two steps, whether the rest of the history is left to a fresh PCU. */
export function earlyEndOf({ episodes, earlyEnd }: GeneratedHistory): ((progress: Progress) => boolean) | undefined {
  if (!earlyEnd) return undefined;
  const episodeEnds = episodes.map((_episode, index) => stepsOf(episodes.slice(0, index + 1)).length);
  return ({ stepsPlayed, isInService, findings, pduCount }) => {
    const episodesPlayed = episodeEnds.indexOf(stepsPlayed) + 1;
    if (episodesPlayed === 0) return false;
    if (!isInService) return true;
    return episodesPlayed >= earlyEnd.minEpisodes && (pduCount > MAX_PDUS || hasNewFinding(findings, earlyEnd.knownFindings));
  };
}
