import { existsSync } from "node:fs";
import { join } from "node:path";
import { compare, exitCodeOfDiff, renderDiff } from "../report/formats/diff.js";
import { readReport, type StoredReport } from "../report/model/stored.js";

function reportAt(path: string): StoredReport {
  const inFolder = join(path, "report.json");
  return readReport(existsSync(inFolder) ? inFolder : path);
}

export function diff(olderPath: string, newerPath: string): number {
  const [older, newer] = [reportAt(olderPath), reportAt(newerPath)];
  const changes = compare(older, newer);
  process.stdout.write(renderDiff(older, newer, changes));
  return exitCodeOfDiff(changes, newer);
}
