import type { CaseResult, Report } from "../model/schema.js";
import { detailLines } from "./details.js";
import { productLabel, ruleChanges, scopeText } from "./overview.js";
import { escapeMarkup, plainLines } from "./text.js";
import { byTopic, outcomeText, resultLabel, seconds, targetLabel } from "./wording.js";

type Element = "failure" | "error" | "skipped";

/** JUnit has only three outcomes besides a pass. They are chosen so that the report fails exactly when the exit code is not 0. */
const ELEMENTS: Record<string, Element> = {
  fail: "failure",
  fixed: "failure",
  "known fail": "skipped",
  prevented: "skipped",
  skip: "skipped",
  inconclusive: "error",
  error: "error",
};

interface TestCase {
  name: string;
  milliseconds: number;
  element?: Element;
  type: string;
  message: string;
  body: string[];
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escapeMarkup(String(value))}"`)
    .join("");
}

function testCaseOf(result: CaseResult, report: Report): TestCase {
  const type = resultLabel(result);
  const message = type === "known fail" ? `known failure (${result.known}): ${result.message}` : outcomeText(result);
  const body = type === "pass" ? [] : [result.title, ...detailLines(result, report)];
  return { name: result.id, milliseconds: result.wallMs, element: ELEMENTS[type], type, message: message || type, body };
}

function renderCase({ name, milliseconds, element, type, message, body }: TestCase, classname: string): string {
  const text = body.map(escapeMarkup).join("\n");
  const outcomeAttributes = element && attributes(element === "skipped" ? { message } : { message, type });
  const content = element
    ? `<${element}${outcomeAttributes}>${text}</${element}>`
    : text && `<system-out>${escapeMarkup(type)}: ${text}</system-out>`;
  return `    <testcase${attributes({ classname, name, time: seconds(milliseconds) })}${content ? `>${content}</testcase>` : "/>"}`;
}

function totals(cases: TestCase[]): Record<string, number> {
  const count = (wanted: Element): number => cases.filter(({ element }) => element === wanted).length;
  return { tests: cases.length, failures: count("failure"), errors: count("error") };
}

function renderSuite(topic: string, cases: TestCase[], report: Report): string[] {
  const name = `gbspec.${report.dialect}.${topic}`;
  const skipped = cases.filter(({ element }) => element === "skipped").length;
  const time = seconds(cases.reduce((sum, { milliseconds }) => sum + milliseconds, 0));
  const properties = {
    product: productLabel(report),
    scope: scopeText(report),
    ...(report.rules.length > 0 && { "rules changed": ruleChanges(report).join("; ") }),
    target: targetLabel(report),
    clock: report.clock,
    gbspec: report.gbspecVersion,
    settings: JSON.stringify(report.settings),
  };
  return [
    `  <testsuite${attributes({ name, ...totals(cases), skipped, time, timestamp: report.startedAt.slice(0, 19) })}>`,
    `    <properties>${Object.entries(properties)
      .map(([key, value]) => `<property${attributes({ name: key, value })}/>`)
      .join("")}</properties>`,
    ...cases.map((testCase) => renderCase(testCase, name)),
    "  </testsuite>",
  ];
}

export function renderJunit(report: Report): string {
  const suites = byTopic(report.cases).map(([topic, results]): [string, TestCase[]] => [
    topic,
    results.map((result) => testCaseOf(result, report)),
  ]);
  const isAllSkipped = report.cases.every(({ verdict }) => verdict === "skip");
  const isRed = suites.some(([, cases]) => cases.some(({ element }) => element === "failure" || element === "error"));
  const unjudged = isAllSkipped ? "every selected case was skipped" : "no selected case could be judged";
  const whyIncomplete = report.incompleteReason ?? (report.exitCode !== 0 && !isRed ? unjudged : undefined);
  if (whyIncomplete) {
    const body = plainLines(whyIncomplete);
    suites.push([
      "gbspec",
      [{ name: "the run is complete", milliseconds: 0, element: "error", type: "incomplete", message: body[0] ?? "", body }],
    ]);
  }
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes({ name: "gbspec", ...totals(suites.flatMap(([, cases]) => cases)), time: seconds(report.wallMs) })}>`,
    ...suites.flatMap(([topic, cases]) => renderSuite(topic, cases, report)),
    "</testsuites>",
    "",
  ].join("\n");
}
