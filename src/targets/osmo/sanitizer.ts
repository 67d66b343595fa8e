const REPORTS = [/^SUMMARY: (\w+Sanitizer: .*)/m, /(\S+: runtime error: .*)/, /ERROR: (\w+Sanitizer: \S+)/];

/** The summary of a sanitizer's report in a log. A build may be set to run on after one. */
export function sanitizerReport(log: string): string | undefined {
  // The patterns are slow on a long log, and most logs have no report.
  if (!log.includes("Sanitizer: ") && !log.includes(": runtime error: ")) return undefined;
  return REPORTS.map((pattern) => pattern.exec(log)?.[1]).find(Boolean);
}
