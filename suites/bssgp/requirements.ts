// The requirements on the BSS's BVC management, in our own words. Clause numbers are those of TS 48.018; an id never changes.
import { requirement, type Requirement } from "../../src/index.js";

type Row = [id: string, source: Requirement["source"], text: string, more?: Partial<Requirement>];

const should = { level: "should" } as const;
const ONLY_IN_PAGING =
  "In BVC management the SGSN sends a conditional IE only in STATUS, which is never answered. Paging is out of scope.";

// prettier-ignore
const ROWS: Row[] = [
  ["5.4.1-a", "cited", "BVC-RESET, BVC-BLOCK, BVC-UNBLOCK and their acknowledgements go on BVCI 0, and FLOW-CONTROL-BVC on the BVC of its cell."],

  ["8.2-a", "implemented", "After the reset of a cell's BVC, the BSS sends FLOW-CONTROL-BVC for it.", should],

  ["8.3-a", "implemented", "The BSS takes a cell out of service with a BVC-BLOCK that names the cell's BVCI."],
  ["8.3-b", "implemented", "The BSS puts a cell back in service with a BVC-UNBLOCK that names the cell's BVCI."],
  ["8.3-c", "implemented", "Without an answer, BVC-BLOCK is repeated every T1."],
  ["8.3-d", "implemented", "Without an answer, BVC-UNBLOCK is repeated every T1."],
  ["8.3-e", "implemented", "BVC-BLOCK-ACK and BVC-UNBLOCK-ACK end the repeats of their request."],
  ["8.3-f", "cited", "The signalling BVC is never blocked."],
  ["8.3-g", "implemented", "The BSS sends no uplink data on a BVC that it has blocked."],
  ["8.3-h", "implemented", "The BSS sends no flow control on a BVC that it has blocked.", should],
  ["8.3-i", "unconfirmed", "An unsolicited BVC-BLOCK-ACK for an unblocked BVC makes the BSS unblock it."],
  ["8.3-j", "unconfirmed", "An unsolicited BVC-UNBLOCK-ACK for a blocked BVC makes the BSS block it."],

  ["8.4-a", "cited", "When NS first becomes usable, the BSS resets the signalling BVC."],
  ["8.4-b", "cited", "After its reset of the signalling BVC, the BSS resets the BVC of each cell."],
  ["8.4-c", "cited", "When NS returns after no path was usable, the BSS resets the signalling BVC and each cell's again.", should],
  ["8.4-d", "implemented", "After the SGSN has reset the signalling BVC, the BSS resets the BVC of each cell.", should],
  ["8.4-e", "cited", "The BSS answers BVC-RESET with a BVC-RESET-ACK for the same BVCI."],
  ["8.4-f", "implemented", "The BSS acknowledges BVC-RESET also while its own reset of that BVC is unanswered.", should],
  ["8.4-g", "implemented", "Without an answer for that BVC, BVC-RESET is repeated every T2."],
  ["8.4-h", "implemented", "BVC-RESET-ACK ends the repeats of BVC-RESET."],
  ["8.4-i", "implemented", "A reset leaves a BVC unblocked, so the BSS blocks it again if its cell is still out of service.", should],
  ["8.4-j", "assumed", "Each cell has a Cell Identifier of its own, and keeps it.", should],
  ["8.4.3-a", "cited", "A BVC-RESET from the SGSN counts as the answer to the BSS's own for the same BVC, and ends its repeats."],

  ["9-a", "text", "A PDU that lacks a mandatory IE is discarded, and reported in STATUS with the cause missing mandatory IE."],
  ["9-b", "text", "A PDU with a faulty mandatory IE is discarded, and reported in STATUS with the cause invalid mandatory information."],
  ["9-c", "text", "A PDU whose conditional IE is missing or faulty is discarded, and reported in STATUS with the cause for that.", { untested: ONLY_IN_PAGING }],
  ["9-d", "text", "A PDU with more than one of a set of conditional IEs is discarded, and reported in STATUS.", { untested: ONLY_IN_PAGING }],
  ["9-e", "text", "As in NS, an IE with an unknown tag is skipped."],
  ["9-f", "text", "As in NS, an IE that is longer than defined is no error."],
  ["9-g", "implemented", "As in NS, a length may be given in two octets, however small it is."],
  ["9-h", "implemented", "As in NS, STATUS is never answered with STATUS."],
  ["9-i", "assumed", "Whatever BSSGP PDU it is sent, the BSS goes on answering."],

  ["10.4-a", "cited", "Each PDU of the BVC procedures, and STATUS, holds its mandatory IEs, in the order and with the lengths of its table."],
  ["10.4.4-a", "cited", "FLOW-CONTROL-BVC holds a Tag, and the bucket size and the leak rate of both the BVC and a mobile."],
  ["10.4.12-a", "implemented", "The BSS's BVC-RESET for a cell holds the Cell Identifier."],
  ["10.4.13-a", "implemented", "The BSS's BVC-RESET-ACK for a cell holds the Cell Identifier."],
  ["10.4.14-a", "implemented", "A BVC-RESET for a BVCI that the BSS does not have is answered with STATUS, with the cause BVCI unknown and that BVCI."],
  ["10.4.14-b", "cited", "STATUS holds the BVCI for the causes BVCI unknown and BVCI blocked, and for no other."],

  ["12-a", "text", "After BVC-RESET-RETRIES repeats, the series of BVC-RESETs is over.", should],
  ["12-b", "text", "After BVC-BLOCK-RETRIES repeats, the series of BVC-BLOCKs is over.", should],
  ["12-c", "text", "After BVC-UNBLOCK-RETRIES repeats, the series of BVC-UNBLOCKs is over.", should],
];

for (const [id, source, text, more] of ROWS)
  requirement({ id: `bssgp-${id}`, layer: "bssgp", clause: id.replace(/-.$/, ""), source, text, ...more });
