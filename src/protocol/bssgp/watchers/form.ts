// The form and the contents of all that the PCU sends in BVC management.
import type { FindingInput } from "../../ns/findings.js";
import { callsForBvci } from "../causes.js";
import { isCell, SIGNALLING_BVCI } from "../codec.js";
import { isUnusable } from "../form.js";
import { MANAGEMENT_TYPES } from "../layouts.js";
import { bssgpTypeName, formatBssgpValue } from "../notation.js";
import { isOnItsBvc, type BssgpMessage } from "../read.js";
import { bssgpWatcher, fromPcu } from "./watcher.js";

function malformed(offending: BssgpMessage, problem: string, ie: string | undefined): FindingInput {
  return {
    kind: "malformed",
    basis: "form",
    detail: `the PCU sent a malformed ${bssgpTypeName(offending.bssgp.type)}: ${problem}`,
    expected: "a well-formed PDU",
    fields: ie ? [ie] : [],
    offending,
  };
}

/** Whether the IE is absent. The watcher `well-formed` reports one that is present but unusable. */
const lacks = ({ bssgp }: BssgpMessage, ie: "cell" | "bvci"): boolean =>
  bssgp[ie] === undefined && !bssgp.problems?.some((problem) => problem.ie === ie);

export const FORM = [
  bssgpWatcher(
    "well-formed",
    {
      title: "sends only well-formed PDUs of BVC management",
      checks: ["bssgp-10.4-a", "bssgp-10.4.4-a"],
      restsOn: "pdus",
      occasion: "such a PDU from the PCU",
    },
    (watch) =>
      fromPcu(watch, MANAGEMENT_TYPES, (offending) => {
        const { type, problems = [] } = offending.bssgp;
        const rule = type === "FLOW-CONTROL-BVC" ? "bssgp-10.4.4-a" : "bssgp-10.4-a";
        // Later releases have added IEs, so one that gbspec does not know is no fault.
        const faults = problems.filter(({ kind }) => kind !== "unknown-ie");
        if (faults.length === 0) watch.passed(rule);
        for (const fault of faults)
          watch.check(false, {
            ...malformed(offending, fault.message, fault.ie),
            rule,
            weight: isUnusable(fault) ? undefined : "tolerable",
          });
      }),
  ),

  bssgpWatcher(
    "on-its-bvc",
    {
      title: "sends each PDU of BVC management on the kind of BVC that carries it",
      checks: ["bssgp-5.4.1-a"],
      restsOn: "pdus",
      occasion: "a BVC procedure or flow control from the PCU",
    },
    (watch) =>
      fromPcu(
        watch,
        MANAGEMENT_TYPES.filter((type) => type !== "STATUS"),
        (offending) =>
          watch.check(isOnItsBvc(offending), {
            kind: "wrong-path",
            basis: "content",
            detail: `${offending.bssgp.type} came on BVCI ${offending.bvci}`,
            expected: offending.bvci === SIGNALLING_BVCI ? "the BVCI of its cell" : "BVCI 0",
            offending,
          }),
      ),
  ),

  bssgpWatcher(
    "cell-identified",
    {
      title: "gives the Cell Identifier in every BVC-RESET and BVC-RESET-ACK for a cell",
      checks: ["bssgp-10.4.12-a", "bssgp-10.4.13-a", "bssgp-8.4-j"],
      restsOn: "pdus",
      occasion: "BVC-RESET or BVC-RESET-ACK for a cell from the PCU",
    },
    (watch, bvcs) => {
      const identifiers = new Map<number, string>();
      fromPcu(watch, ["BVC-RESET", "BVC-RESET-ACK"], (offending) => {
        const { type, bvci, cell } = offending.bssgp;
        if (!isCell(bvci) || (bvcs.lacks(bvci) && bvcs.named(bvci).openReset)) return;
        const rule = type === "BVC-RESET" ? "bssgp-10.4.12-a" : "bssgp-10.4.13-a";
        const problem = "Cell Identifier is missing, which the BVC of a cell calls for";
        if (cell !== undefined || lacks(offending, "cell"))
          watch.check(cell !== undefined, { ...malformed(offending, problem, "cell"), rule });
        // If operator commands cannot be seen, the cells may have been reconfigured.
        if (cell === undefined || !watch.entity.assumptions.seesOperator || !bvcs.cells.some((own) => own.bvci === bvci)) return;
        const [sharer] = [...identifiers].find(([other, known]) => other !== bvci && known === cell) ?? [];
        const former = identifiers.get(bvci);
        const isComparable = identifiers.size > 0;
        identifiers.set(bvci, former ?? cell);
        if (!isComparable) return;
        watch.check(sharer === undefined && (former ?? cell) === cell, {
          kind: "wrong-content",
          basis: "content",
          rule: "bssgp-8.4-j",
          fields: ["cell"],
          offending,
          detail: `${type} gives BVCI ${bvci} the Cell Identifier ${cell}, ${sharer ? `which is that of BVCI ${sharer}` : `but it had ${former}`}`,
        });
      });
    },
  ),

  bssgpWatcher(
    "status-contents",
    {
      title: "gives the BVCI in STATUS for the causes BVCI unknown and BVCI blocked, and for no other",
      checks: ["bssgp-10.4.14-b"],
      restsOn: "pdus",
      occasion: "STATUS from the PCU",
    },
    (watch) =>
      fromPcu(watch, "STATUS", (offending) => {
        const { cause } = offending.bssgp;
        if (cause === undefined) return;
        const name = formatBssgpValue("cause", cause);
        const problem = callsForBvci(cause)
          ? `BVCI is missing, which cause ${name} calls for`
          : `BVCI is present, which cause ${name} does not call for`;
        watch.check(callsForBvci(cause) !== lacks(offending, "bvci"), malformed(offending, problem, "bvci"));
      }),
  ),
];
