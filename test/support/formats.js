import { FORMATS as IN_PARTS } from "../../src/report/formats/formats.js";

/** By the name of a report's file, the function that gives its whole text. */
export const FORMATS = Object.fromEntries(
  Object.entries(IN_PARTS).map(([name, partsOf]) => [name, (report) => [...partsOf(report, (result) => result)].join("")]),
);

export const renderHtml = FORMATS["report.html"];
