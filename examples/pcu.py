#!/usr/bin/env python3
"""A small PCU: the BSS side of the Gb Network Service (TS 08.16 over UDP), with BSSGP's BVC management.

Run it as `python3 pcu.py pcu.ini`. On standard input it takes `block`, `unblock` and `reset`, each with an
optional NS-VCI; `bvc-block` and `bvc-unblock` for the first cell; and `uplink TLLI LLC`, in hex, for a mobile's frame.
Clause numbers in comments refer to TS 48.016.
"""
from __future__ import annotations

import configparser
import os
import re
import select
import socket
import sys
import time
from collections.abc import Callable

# NS: PDU types, information elements (IEs) and causes.
UNITDATA, RESET, RESET_ACK, BLOCK, BLOCK_ACK, UNBLOCK, UNBLOCK_ACK, STATUS = 0, 2, 3, 4, 5, 6, 7, 8
ALIVE, ALIVE_ACK = 10, 11
IE_CAUSE, IE_NSVCI, IE_PDU, IE_BVCI, IE_NSEI = range(5)
TRANSIT_FAILURE, OM_INTERVENTION, NSVC_BLOCKED, NSVC_UNKNOWN, BVCI_UNKNOWN = 0, 1, 3, 4, 5
WRONG_STATE, INVALID_IE, MISSING_IE = 10, 12, 13
# Cause is mandatory but not essential (8.2.1), so a PDU without it is still carried out.
ESSENTIAL_IES = {RESET: [IE_NSVCI, IE_NSEI], RESET_ACK: [IE_NSVCI, IE_NSEI], BLOCK: [IE_NSVCI], BLOCK_ACK: [IE_NSVCI]}

# BSSGP has codes of its own.
DL_UNITDATA, BVC_RESET, BVC_RESET_ACK, FLOW_CONTROL, FLOW_CONTROL_ACK, GP_STATUS = 0, 0x22, 0x23, 0x26, 0x27, 0x41
BVC_BLOCK, BVC_BLOCK_ACK, BVC_UNBLOCK, BVC_UNBLOCK_ACK = 0x20, 0x21, 0x24, 0x25
GP_IE_BVCI, GP_IE_CAUSE, GP_IE_CELL, GP_IE_PDU, GP_IE_TAG = 0x04, 0x07, 0x08, 0x15, 0x1E
GP_NS_CAME_UP, GP_BVCI_UNKNOWN, GP_INVALID_IE, GP_MISSING_IE, GP_PROTOCOL_ERROR = 0x03, 0x05, 0x21, 0x22, 0x27
GP_OM_INTERVENTION = 0x08
# What an SGSN sends in BVC management, with the size of each mandatory IE.
GP_MANDATORY_IES = {BVC_RESET: {GP_IE_BVCI: 2, GP_IE_CAUSE: 1}, FLOW_CONTROL_ACK: {GP_IE_TAG: 1},
                    **dict.fromkeys((BVC_RESET_ACK, BVC_BLOCK_ACK, BVC_UNBLOCK_ACK), {GP_IE_BVCI: 2})}
GP_BUCKET_IES = (0x05, 0x03, 0x01, 0x1C)  # size and leak rate, for the cell and then for a mobile
ROUTEING_AREA = bytes.fromhex("00f110 0001 01")  # MCC 001, MNC 01, LAC 1, RAC 1
FLOW_CONTROL_INTERVAL = 5.0
UL_UNITDATA, GP_IE_LLC, QOS_PROFILE = 0x01, 0x0E, bytes.fromhex("000004")


def u16(number: int) -> bytes:
    return number.to_bytes(2, "big")


def tlv(tag: int, value: bytes) -> bytes:
    value = value[:127]  # only a quoted PDU is ever longer, and that may be cut
    return bytes([tag, 0x80 | len(value)]) + value


def parse_ies(data: bytes) -> dict[int, bytes]:
    """Values by tag. Of a repeated IE the first counts; one that overruns the PDU comes out empty."""
    ies: dict[int, bytes] = {}
    at = 0
    while at < len(data):
        first, second = data[at + 1:at + 3].ljust(2, b"\0")
        start, length = (at + 2, first & 0x7F) if first & 0x80 else (at + 3, first << 8 | second)
        end = start + length
        ies.setdefault(data[at], data[start:end] if end <= len(data) else b"")
        at = end
    return ies


class Timer:
    """Calls a function once, from the main loop."""

    running: dict[Timer, float] = {}  # their deadlines

    def start(self, seconds: float, on_expiry: Callable[[], None]) -> None:
        self.on_expiry = on_expiry
        Timer.running[self] = time.monotonic() + seconds

    def repeat(self, send: Callable[[], None], seconds: float, retries: int, give_up: Callable[[], None]) -> None:
        """Sends now and `retries` more times, unless stopped by the answer."""
        send()
        self.start(seconds, (lambda: self.repeat(send, seconds, retries - 1, give_up)) if retries else give_up)

    def stop(self) -> None:
        Timer.running.pop(self, None)

    @staticmethod
    def run_due() -> float | None:
        """Runs the expired timers and returns the time until the next, if there is one."""
        while Timer.running:
            timer, deadline = min(Timer.running.items(), key=lambda item: item[1])
            if (remaining := deadline - time.monotonic()) > 0:
                return remaining
            timer.stop()
            timer.on_expiry()
        return None


class Nsvc:
    """One NS virtual connection, with its reset, blocking and test procedures."""

    def __init__(self, pcu: Pcu, nsvci: int, sock: socket.socket, sgsn: tuple) -> None:
        self.pcu, self.nsvci, self.socket, self.sgsn = pcu, nsvci, sock, sgsn
        self.nsvci_ie = tlv(IE_NSVCI, u16(nsvci))
        self.identity = self.nsvci_ie + tlv(IE_NSEI, u16(pcu.nsei))
        self.state = "dead"  # or "blocked" or "unblocked", which are both alive
        self.locked = False  # blocked by the operator; this stays set through resets and outages
        self.awaited: set[int] = set()  # the ACKs that we wait for
        self.reset_timer, self.block_timer, self.test_timer = Timer(), Timer(), Timer()

    def send(self, pdu_type: int, body: bytes = b"") -> None:
        try:
            self.socket.sendto(bytes([pdu_type]) + body, self.sgsn)
        except OSError as error:  # treated like a lost datagram
            self.log(f"cannot send: {error}")

    def send_status(self, cause: int, tag: int, value: bytes) -> None:
        self.send(STATUS, tlv(IE_CAUSE, bytes([cause])) + tlv(tag, value))

    def log(self, text: str) -> None:
        print(f"NS-VC {self.nsvci}: {text}", flush=True)

    def enter(self, state: str) -> None:
        """Sets the state, and ends any blocking or unblocking procedure that we began."""
        self.block_timer.stop()
        self.awaited -= {BLOCK_ACK, UNBLOCK_ACK}
        if state != self.state:
            self.state = state
            self.log(state)
            self.pcu.bssgp.on_ns_change()

    def cancel_all(self, state: str) -> None:
        self.reset_timer.stop()
        self.test_timer.stop()
        self.awaited.clear()
        self.enter(state)

    def reset(self, cause: int = OM_INTERVENTION) -> None:
        self.cancel_all("dead")
        if self.pcu.initiate_reset:
            self.awaited.add(RESET_ACK)
            self.reset_timer.repeat(lambda: self.send(RESET, tlv(IE_CAUSE, bytes([cause])) + self.identity),
                                    self.pcu.tns["reset"], self.pcu.retries["reset"], self.on_reset_failed)

    def on_reset_failed(self) -> None:
        self.log("reset failed")
        self.awaited.discard(RESET_ACK)
        self.reset_timer.start(2 * self.pcu.tns["reset"], self.reset)  # pause before the next series

    def on_reset_done(self) -> None:
        we_began = RESET_ACK in self.awaited
        self.cancel_all("blocked")
        self.schedule_test()
        if we_began and not self.locked:  # unblocking is up to the side that sent NS-RESET
            self.unblock()

    def block(self, cause: int = OM_INTERVENTION) -> None:
        def send_block() -> None:  # NS-BLOCK for a dead NS-VC is sent on another NS-VC
            if carrier := next((nsvc for nsvc in (self, *self.pcu.nsvcs.values()) if nsvc.state != "dead"), None):
                carrier.send(BLOCK, tlv(IE_CAUSE, bytes([cause])) + self.nsvci_ie)

        self.enter_blocked()
        self.awaited.add(BLOCK_ACK)
        self.block_timer.repeat(send_block, self.pcu.tns["block"], self.pcu.retries["block"], self.enter_blocked)

    def unblock(self) -> None:
        self.enter_blocked()
        self.awaited.add(UNBLOCK_ACK)
        self.block_timer.repeat(lambda: self.send(UNBLOCK),
                                self.pcu.tns["block"], self.pcu.retries["unblock"], self.enter_blocked)

    def enter_blocked(self) -> None:
        self.enter("dead" if self.state == "dead" else "blocked")  # dead implies blocked

    def schedule_test(self) -> None:
        self.awaited.discard(ALIVE_ACK)
        self.test_timer.start(self.pcu.tns["test"], self.test)

    def test(self) -> None:
        self.awaited.add(ALIVE_ACK)
        self.test_timer.repeat(lambda: self.send(ALIVE),
                               self.pcu.tns["alive"], self.pcu.retries["alive"], self.on_test_failed)

    def on_test_failed(self) -> None:
        self.reset(TRANSIT_FAILURE)
        if any(nsvc.state != "dead" for nsvc in self.pcu.nsvcs.values()):
            self.block(TRANSIT_FAILURE)

    def receive(self, pdu: bytes) -> None:
        """Checks a PDU in the order of precedence: the rules of clause 7, then the error checks of 8.1.2."""
        pdu_type = pdu[0]
        if RESET_ACK in self.awaited and pdu_type not in (RESET, RESET_ACK):
            return
        if pdu_type in (RESET_ACK, ALIVE_ACK) and pdu_type not in self.awaited:
            return
        if pdu_type == UNITDATA:
            return self.on_unitdata(pdu)
        if self.state == "dead" and pdu_type in (BLOCK, BLOCK_ACK, UNBLOCK, UNBLOCK_ACK, ALIVE):
            return self.send_status(WRONG_STATE, IE_PDU, pdu)
        ies = parse_ies(pdu[1:])
        essential = [ies.get(tag) for tag in ESSENTIAL_IES.get(pdu_type, [])]
        if None in essential:
            self.send_status(MISSING_IE, IE_PDU, pdu)
        elif any(len(value) < 2 for value in essential):
            self.send_status(INVALID_IE, IE_PDU, pdu)
        else:  # extra octets in an IE are not an error
            self.on_control(pdu_type, *(int.from_bytes(value[:2], "big") for value in essential))

    def on_control(self, pdu_type: int, nsvci: int | None = None, nsei: int | None = None) -> None:
        """Acts on a well-formed PDU. NS-STATUS and unknown types match no branch, as neither may be answered."""
        names_us = (nsvci, nsei) == (self.nsvci, self.pcu.nsei)
        named = self.pcu.nsvcs.get(nsvci)  # NS-BLOCK and its ACK may be about another NS-VC
        if pdu_type == RESET:
            self.send(RESET_ACK, self.identity)  # even for wrong identifiers, so that the SGSN sees ours
            if names_us:
                self.on_reset_done()
        elif pdu_type == RESET_ACK and names_us:
            self.on_reset_done()
        elif pdu_type == RESET_ACK:
            self.on_reset_failed()
        elif pdu_type in (BLOCK, BLOCK_ACK) and named is None:
            self.send_status(NSVC_UNKNOWN, IE_NSVCI, u16(nsvci))
        elif pdu_type == BLOCK:
            named.enter_blocked()
            self.send(BLOCK_ACK, named.nsvci_ie)
        elif pdu_type == BLOCK_ACK and BLOCK_ACK in named.awaited:
            named.enter_blocked()
        elif pdu_type == BLOCK_ACK and named.state == "unblocked":  # the SGSN has the state wrong
            named.unblock()
        elif pdu_type == UNBLOCK and self.locked:  # NS-BLOCK is the way to refuse
            self.block()
        elif pdu_type == UNBLOCK:
            self.send(UNBLOCK_ACK)
            self.enter("unblocked")
        elif pdu_type == UNBLOCK_ACK and UNBLOCK_ACK in self.awaited:
            self.enter("unblocked")
        elif pdu_type == UNBLOCK_ACK and self.state == "blocked" and BLOCK_ACK not in self.awaited:  # the same here
            self.block()
        elif pdu_type == ALIVE:
            self.send(ALIVE_ACK)
        elif pdu_type == ALIVE_ACK:
            self.schedule_test()

    def on_unitdata(self, pdu: bytes) -> None:
        bvci = int.from_bytes(pdu[2:4], "big")
        draining = self.state == "blocked" and BLOCK_ACK in self.awaited  # the SGSN may not know of our block yet
        if self.state != "unblocked" and not draining:
            if UNBLOCK_ACK not in self.awaited:
                self.send_status(NSVC_BLOCKED, IE_NSVCI, u16(self.nsvci))
        elif len(pdu) < 5:
            self.send_status(MISSING_IE, IE_PDU, pdu)
        elif bvci not in self.pcu.bssgp.bvcis:
            self.send_status(BVCI_UNKNOWN, IE_BVCI, u16(bvci))
        elif self.pcu.bssgp.cells:
            self.pcu.bssgp.receive(bvci, pdu[4:])


class Bssgp:
    """Brings the cells into service and keeps up flow control (TS 48.018). All mobiles are in the first cell."""

    def __init__(self, pcu: Pcu, cells: list[int]) -> None:
        self.pcu, self.cells, self.bvcis = pcu, cells, [0, *cells]
        self.awaited: dict[int, int] = {}  # by BVCI, the ACK that we wait for
        self.states: dict[int, str] = {}  # of each BVC that has been reset: "blocked" or "unblocked"
        self.locked: set[int] = set()  # the cells that the operator has blocked
        self.timers = {bvci: Timer() for bvci in self.bvcis}
        self.ns_is_up = False
        self.flow_tag = 0

    def send(self, bvci: int, pdu_type: int, body: bytes, link_selector: int = 0) -> None:
        if usable := self.pcu.unblocked_nsvcs():  # a mobile keeps to one NS-VC, so that its PDUs stay in order
            nsvc = usable[(self.bvcis.index(bvci) + link_selector) % len(usable)]
            nsvc.send(UNITDATA, b"\0" + u16(bvci) + bytes([pdu_type]) + body)

    def send_uplink(self, tlli: bytes, llc: bytes) -> None:
        if self.cells and self.states.get(self.cells[0]) == "unblocked":
            llc_ie = bytes([GP_IE_LLC]) + u16(len(llc)) + llc  # with a length of two octets
            self.send(self.cells[0], UL_UNITDATA, tlli + QOS_PROFILE + self.cell_ie(self.cells[0]) + llc_ie, sum(tlli))

    def send_status(self, cause: int, pdu: bytes, bvci_ie: bytes = b"") -> None:
        self.send(0, GP_STATUS, tlv(GP_IE_CAUSE, bytes([cause])) + bvci_ie + tlv(GP_IE_PDU, pdu))

    def cell_ie(self, bvci: int) -> bytes:
        return tlv(GP_IE_CELL, ROUTEING_AREA + u16(bvci)) if bvci else b""

    def on_ns_change(self) -> None:
        was_up, self.ns_is_up = self.ns_is_up, bool(self.pcu.unblocked_nsvcs())
        if self.ns_is_up != was_up:
            self.awaited.clear()
            self.states.clear()
            for timer in self.timers.values():
                timer.stop()
            if self.ns_is_up and self.cells:
                self.reset(0)

    def request(self, bvci: int, pdu_type: int, ies: bytes, timer: str, retries: str, give_up: Callable[[], None]) -> None:
        self.awaited[bvci] = pdu_type + 1  # the code of its ACK
        self.timers[bvci].repeat(lambda: self.send(0, pdu_type, tlv(GP_IE_BVCI, u16(bvci)) + ies),
                                 self.pcu.bvc_timers[timer], self.pcu.bvc_retries[retries], give_up)

    def reset(self, bvci: int) -> None:
        self.states.pop(bvci, None)
        self.request(bvci, BVC_RESET, tlv(GP_IE_CAUSE, bytes([GP_NS_CAME_UP])) + self.cell_ie(bvci), "t2", "reset",
                     lambda: self.timers[bvci].start(2 * self.pcu.bvc_timers["t2"], lambda: self.reset(bvci)))

    def block(self, bvci: int) -> None:
        self.states[bvci] = "blocked"
        self.request(bvci, BVC_BLOCK, tlv(GP_IE_CAUSE, bytes([GP_OM_INTERVENTION])), "t1", "block",
                     lambda: self.enter(bvci, "blocked"))

    def unblock(self, bvci: int) -> None:
        self.request(bvci, BVC_UNBLOCK, b"", "t1", "unblock", lambda: self.enter(bvci, "blocked"))

    def set_locked(self, bvci: int, locked: bool) -> None:
        (self.locked.add if locked else self.locked.discard)(bvci)
        if bvci in self.states:
            (self.block if locked else self.unblock)(bvci)

    def enter(self, bvci: int, state: str) -> None:
        """Sets the state of a BVC, and ends any request of ours for it."""
        self.states[bvci] = state
        self.awaited.pop(bvci, None)
        self.timers[bvci].stop()
        if bvci and state == "unblocked":
            self.send_flow_control(bvci)

    def on_reset_done(self, bvci: int) -> None:
        print(f"BVC {bvci}: reset", flush=True)
        if bvci in self.locked:  # after a reset, the SGSN regards the BVC as unblocked
            return self.block(bvci)
        self.enter(bvci, "unblocked")
        for cell in [] if bvci else self.cells:
            self.reset(cell)

    def send_flow_control(self, bvci: int) -> None:
        self.flow_tag = (self.flow_tag + 1) % 256
        buckets = b"".join(tlv(tag, u16(1000)) for tag in GP_BUCKET_IES)
        self.send(bvci, FLOW_CONTROL, tlv(GP_IE_TAG, bytes([self.flow_tag])) + buckets)
        self.timers[bvci].start(FLOW_CONTROL_INTERVAL, lambda: self.send_flow_control(bvci))

    def receive(self, bvci: int, pdu: bytes) -> None:
        pdu_type = pdu[0]
        if pdu_type == GP_STATUS or (bvci and pdu_type == DL_UNITDATA):
            return
        sizes = GP_MANDATORY_IES.get(pdu_type)
        if sizes is None or bool(bvci) != (pdu_type == FLOW_CONTROL_ACK):  # unknown, or on the wrong kind of BVC
            return self.send_status(GP_PROTOCOL_ERROR, pdu)
        ies = parse_ies(pdu[1:])
        if any(tag not in ies for tag in sizes):
            return self.send_status(GP_MISSING_IE, pdu)
        if any(len(ies[tag]) < size for tag, size in sizes.items()):
            return self.send_status(GP_INVALID_IE, pdu)
        if pdu_type == FLOW_CONTROL_ACK:
            return
        named = int.from_bytes(ies[GP_IE_BVCI][:2], "big")
        if named not in self.bvcis:
            self.send_status(GP_BVCI_UNKNOWN, pdu, tlv(GP_IE_BVCI, u16(named)))
        elif pdu_type == BVC_RESET:
            self.send(0, BVC_RESET_ACK, tlv(GP_IE_BVCI, u16(named)) + self.cell_ie(named))
            self.on_reset_done(named)
        elif self.awaited.get(named) == pdu_type == BVC_RESET_ACK:
            self.on_reset_done(named)
        elif self.awaited.get(named) == pdu_type:
            self.enter(named, "blocked" if pdu_type == BVC_BLOCK_ACK else "unblocked")
        elif named and named not in self.awaited:  # the SGSN may have the state wrong
            if (pdu_type, self.states.get(named)) == (BVC_BLOCK_ACK, "unblocked"):
                self.unblock(named)
            elif (pdu_type, self.states.get(named)) == (BVC_UNBLOCK_ACK, "blocked"):
                self.block(named)


def number(name: str, text: str, low: float, high: float, kind: type = int) -> float:
    try:
        if low <= kind(text) <= high:
            return kind(text)
    except ValueError:
        pass
    raise ValueError(f"{name} must be {'an integer' if kind is int else 'a number'} from {low} to {high}, not {text!r}")


def open_link(local: str, sgsn: str) -> tuple[socket.socket, tuple]:
    """A socket bound to `local`, and the SGSN's address in the form that recvfrom() gives."""
    def resolve(address: str, family: int) -> tuple:
        host, _, port = address.rpartition(":")
        port_number = number(f"the port of {address!r}", port, 1, 65535)
        return socket.getaddrinfo(host.strip("[]"), port_number, family, socket.SOCK_DGRAM)[0]

    try:
        family, *_, sgsn_address = resolve(sgsn, socket.AF_UNSPEC)
        sock = socket.socket(family, socket.SOCK_DGRAM)
        sock.bind(resolve(local, family)[-1])
    except OSError as error:
        raise ValueError(f"cannot use local = {local} with sgsn = {sgsn}: {error.strerror}") from None
    return sock, sgsn_address


class Pcu:
    """The NS entity: the settings, the NS-VCs and the main loop."""

    def __init__(self, ini: configparser.ConfigParser) -> None:
        self.nsei = number("nsei", ini.get("ns", "nsei"), 0, 65535)
        self.tns = {name: number(f"tns_{name}", ini.get("ns", f"tns_{name}"), 0.001, 86400, float)
                    for name in ("reset", "block", "test", "alive")}
        self.retries = {name: number(f"{name}_retries", ini.get("ns", f"{name}_retries"), 0, 1000000)
                        for name in ("reset", "block", "unblock", "alive")}
        self.initiate_reset = ini.BOOLEAN_STATES.get(ini.get("ns", "initiate_reset", fallback="yes").lower())
        if self.initiate_reset is None:
            raise ValueError("initiate_reset must be yes or no")
        self.bvc_timers = {name: number(name, ini.get("bssgp", name, fallback="5"), 0.001, 86400, float)
                           for name in ("t1", "t2")}
        self.bvc_retries = {name: number(f"{name}_retries", ini.get("bssgp", f"{name}_retries", fallback="3"), 0, 1000000)
                            for name in ("reset", "block", "unblock")}
        cells = ini.get("bssgp", "cells", fallback="").replace(",", " ").split()
        self.bssgp = Bssgp(self, sorted({number("a cell", cell, 2, 65535) for cell in cells}))
        self.nsvcs: dict[int, Nsvc] = {}
        for section in ini.sections():
            if section.startswith("nsvc "):
                nsvci = number("an NS-VCI", section[5:], 0, 65535)
                self.nsvcs[nsvci] = Nsvc(self, nsvci, *open_link(ini.get(section, "local"), ini.get(section, "sgsn")))
            elif section not in ("ns", "bssgp"):
                raise ValueError(f"unknown section [{section}]")
        if not 1 <= len(self.nsvcs) <= 16:
            raise ValueError("there must be 1 to 16 sections [nsvc N]")

    def unblocked_nsvcs(self) -> list[Nsvc]:
        return [nsvc for nsvc in self.nsvcs.values() if nsvc.state == "unblocked"]

    def on_command(self, verb: str, *arguments: str) -> None:
        if verb == "uplink" and re.fullmatch(r"[0-9a-f]{8} ([0-9a-f]{2}){1,1520}", " ".join(arguments), re.IGNORECASE):
            return self.bssgp.send_uplink(*map(bytes.fromhex, arguments))
        if verb in ("bvc-block", "bvc-unblock") and not arguments and self.bssgp.cells:
            return self.bssgp.set_locked(self.bssgp.cells[0], verb == "bvc-block")
        by_name = {str(nsvci): nsvc for nsvci, nsvc in self.nsvcs.items()}
        nsvc = by_name.get(" ".join(arguments) or next(iter(by_name)))
        if nsvc is None or verb not in ("block", "unblock", "reset"):
            print(f"commands: block|unblock|reset [{'|'.join(by_name)}], bvc-block, bvc-unblock, uplink TLLI LLC", flush=True)
        elif verb == "reset" and not self.initiate_reset:
            nsvc.log("no reset, as initiate_reset = no")
        elif verb == "reset":
            nsvc.reset()
        else:
            nsvc.locked = verb == "block"
            if nsvc.locked:
                nsvc.block()
            elif nsvc.state == "blocked":  # a dead one has to be reset first
                nsvc.unblock()

    def run(self) -> None:
        by_socket = {nsvc.socket: nsvc for nsvc in self.nsvcs.values()}
        console = [sys.stdin] if sys.stdin else []
        typed = b""
        for nsvc in self.nsvcs.values():
            nsvc.log("resetting" if self.initiate_reset else "waiting for the SGSN's reset")
            nsvc.reset()
        while True:
            for source in select.select([*console, *by_socket], [], [], Timer.run_due())[0]:
                if source in by_socket:
                    pdu, sender = source.recvfrom(65535)
                    if pdu and sender[:2] == by_socket[source].sgsn[:2]:  # other senders get no answer
                        by_socket[source].receive(pdu)
                    continue
                try:
                    chunk = os.read(source.fileno(), 4096)  # readline() would hide buffered lines from select()
                except OSError:  # nohup leaves standard input unreadable
                    chunk = b""
                if not chunk:
                    console.clear()  # at end of file, select() would report it as ready for ever
                *lines, typed = (typed + (chunk or b"\n")).split(b"\n")
                for line in lines:
                    if words := line.decode(errors="replace").split():
                        self.on_command(*words)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: pcu.py INI_FILE")
    ini = configparser.ConfigParser(interpolation=None, inline_comment_prefixes=("#", ";"))
    try:
        with open(sys.argv[1], encoding="utf-8-sig") as file:
            ini.read_file(file)
        pcu = Pcu(ini)
    except (OSError, ValueError, configparser.Error) as error:
        sys.exit(f"{sys.argv[1]}: {' '.join(str(error).split())}")
    try:
        pcu.run()
    except KeyboardInterrupt:
        pass


if __name__ == "__main__":
    main()
