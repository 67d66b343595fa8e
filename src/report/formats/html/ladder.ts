import { decode } from "../../../protocol/ns/codec/decode.js";
import { formatValue } from "../../../protocol/ns/codec/notation.js";
import { octets } from "../../../protocol/octets.js";
import type { TraceLine } from "../../model/schema.js";
import { annotationsOf } from "../ladder.js";
import { counted } from "../text.js";
import { hasSeveralLinks, seconds } from "../wording.js";
import { markup, type Markup } from "./markup.js";

const spaced = (hex: string): string => hex.replace(/..(?!$)/g, "$& ");

/** A PDU's IEs, each with its octets. Of a PDU that the report holds only in part, just the octets are shown. */
function pduFields({ hex = "", octets: length = 0 }: TraceLine): Markup {
  const pdu = decode(octets(hex));
  if (pdu.bytes.length < length || pdu.spans.length === 0) {
    return markup`<p class="anatomy"><code>${spaced(hex)}</code> (${counted(length, "octet")}${pdu.bytes.length < length && "; the rest is in the capture"})</p>`;
  }
  const rows = pdu.spans.map(({ label, ie, start, end }) => {
    const value = ie && pdu[ie];
    const shown = ie && value !== undefined ? formatValue(ie, value) : start === 0 && pdu.type;
    return markup`<tr><th>${label}<td>${shown}<td><code>${spaced(hex.slice(2 * start, 2 * end))}</code>`;
  });
  const problems = pdu.problems.map(
    ({ offset, message }) => markup`<tr><th>Fault at octet ${offset + 1}<td colspan="2">${message}`,
  );
  return markup`<table class="anatomy">${rows}${problems}</table>`;
}

function traceRow(line: TraceLine, showLink: boolean): Markup {
  const { atMs, kind, text, offending, role } = line;
  const asides = annotationsOf(line, showLink);
  const content = markup`<time>${seconds(atMs)}</time><span class="${kind}">${offending && markup`<b>✗ offending</b> `}${text}${asides && markup` <i>${asides}</i>`}</span>`;
  if (role || line.hex === undefined) return markup`<div class="rung ${role}">${content}</div>`;
  return markup`<details${offending && markup` open class="offending"`}><summary class="rung">${content}</summary>${pduFields(line)}</details>`;
}

/** The exchange between two lifelines, with the bring-up and routine traffic folded away. */
export function ladder(trace: readonly TraceLine[]): Markup {
  const showLink = hasSeveralLinks(trace);
  const rows = (lines: readonly TraceLine[]): Markup[] => lines.map((line) => traceRow(line, showLink));
  const end = trace.findIndex(({ role }) => role !== "setup");
  const bringUp = trace.slice(0, end > 1 ? end : 0);
  const fold = markup`<details class="fold"><summary class="rung"><time>${seconds(trace[0]?.atMs ?? 0)}</time>
    <span>Bring-up: ${counted(bringUp.length, "PDU")}</span></summary>${rows(bringUp)}</details>`;
  const hasRoutine = trace.some(({ role }) => role === "routine");
  return markup`<div class="ladder">${hasRoutine && markup`<label><input type="checkbox"> show routine tests and data</label>`}
    <div class="rung ends"><time>time, s</time><span><b>PCU</b><b>SGSN</b></span></div>
    ${bringUp.length > 0 && fold}${rows(trace.slice(bringUp.length))}</div>`;
}
