"""Phones that believe in a private address, as those behind NAT do, and calls between them."""

import itertools
import re
import select
import socket
import struct
import time
from dataclasses import dataclass

PROXY = ("127.0.0.1", 5060)
PATIENCE = 5
PACKETS = 10

serials = itertools.count(1)


class Failure(Exception):
    pass


def expect(condition: object, problem: str) -> None:
    if not condition:
        raise Failure(problem)


def media_of(sdp: str) -> tuple[str, int]:
    addresses, port = re.findall(r"(?m)^c=IN IP4 (\S+)", sdp), re.search(r"(?m)^m=audio (\d+)", sdp)
    if not addresses or not port:
        raise Failure(f"there is no audio stream in:\n{sdp}")
    return addresses[-1], int(port[1])


@dataclass
class Message:
    text: str

    @property
    def body(self) -> str:
        return self.text.partition("\r\n\r\n")[2]

    def lines(self, *names: str) -> list[str]:
        return [line for line in self.text.split("\r\n") if line.partition(":")[0] in names]

    def header(self, name: str) -> str:
        return "".join(line.partition(": ")[2] for line in self.lines(name))


class Phone:
    def __init__(self, user: str, number: int) -> None:
        self.private = f"192.168.0.{number}"
        self.uri, self.contact = f"sip:{user}@{PROXY[0]}", f"Contact: <sip:{user}@{self.private}>"
        self.sip, self.rtp = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM) for _ in range(2))
        for own in self.sip, self.rtp:
            own.bind((f"127.0.0.{number}", 0))
        self.seen: set[str] = set()

    def __enter__(self) -> "Phone":
        return self

    def __exit__(self, *_: object) -> None:
        self.sip.close()
        self.rtp.close()

    @property
    def sdp(self) -> str:
        lines = ["v=0", f"o=- 1 1 IN IP4 {self.private}", "s=-", f"c=IN IP4 {self.private}", "t=0 0"]
        return "\r\n".join([*lines, f"m=audio {self.rtp.getsockname()[1]} RTP/AVP 0", ""])

    def send(self, lines: list[str], body: str = "") -> None:
        lines = [*lines, self.contact, *(["Content-Type: application/sdp"] if body else [])]
        self.sip.sendto("\r\n".join([*lines, f"Content-Length: {len(body)}", "", body]).encode(), PROXY)

    def request(self, method: str, uri: str, lines: list[str], body: str = "") -> None:
        via = f"Via: SIP/2.0/UDP {self.private};rport;branch=z9hG4bK{next(serials)}"
        self.send([f"{method} {uri} SIP/2.0", via, "Max-Forwards: 70", *lines], body)

    def reply(self, request: Message, status: str, body: str = "") -> None:
        to = request.header("To")
        copied = request.lines("Via", "Record-Route", "From", "Call-ID", "CSeq")
        self.send([f"SIP/2.0 {status}", *copied, f"To: {to}" + ("" if ";tag=" in to else ";tag=callee")], body)

    def receive(self, start: str) -> Message:
        """Passes over retransmissions, pings and provisional replies."""
        end = time.monotonic() + PATIENCE
        while select.select([self.sip], [], [], max(0, end - time.monotonic()))[0]:
            text = self.sip.recv(1 << 16).decode()
            if text not in self.seen and text.startswith(start):
                self.seen.add(text)
                return Message(text)
        raise Failure(f"{self.uri} got no {start}")

    def register(self) -> None:
        parties = [f"From: <{self.uri}>;tag=1", f"To: <{self.uri}>"]
        self.request("REGISTER", f"sip:{PROXY[0]}", [*parties, f"Call-ID: {self.private}", "CSeq: 1 REGISTER"])
        self.receive("SIP/2.0 200")


class Call:
    """An answered call. `offer` is the SDP that the callee got, and `answer` the SDP that the caller got."""

    def __init__(self, name: str, caller: Phone, callee: Phone) -> None:
        self.id, self.caller, self.callee = name, caller, callee
        self.invite = self.ring(name, caller, callee, caller.sdp)
        callee.reply(self.invite, "200 OK", callee.sdp)
        accepted = caller.receive("SIP/2.0 200")
        self.offer, self.answer = self.invite.body, accepted.body
        dialog = [*accepted.lines("From", "To", "Call-ID"), f"Route: {accepted.header('Record-Route')}"]
        caller.request("ACK", accepted.header("Contact").strip("<>"), [*dialog, "CSeq: 1 ACK"])
        callee.receive("ACK")

    @staticmethod
    def ring(name: str, caller: Phone, callee: Phone, sdp: str) -> Message:
        parties = [f"From: <{caller.uri}>;tag={next(serials)}", f"To: <{callee.uri}>"]
        caller.request("INVITE", callee.uri, [*parties, f"Call-ID: {name}", "CSeq: 1 INVITE"], sdp)
        return callee.receive("INVITE")

    @staticmethod
    def offer_only(name: str, caller: Phone, callee: Phone, sdp: str = "") -> str:
        """Leaves a call ringing, and gives the SDP that the callee got."""
        invite = Call.ring(name, caller, callee, sdp or caller.sdp)
        callee.reply(invite, "180 Ringing")
        return invite.body

    def exchange_rtp(self) -> None:
        """Both send until each has heard the other's packets, from the port that it sends its own to."""
        ways = {
            self.caller.rtp: (b"A", b"B", media_of(self.answer)),
            self.callee.rtp: (b"B", b"A", media_of(self.offer)),
        }
        heard = dict.fromkeys(ways, 0)
        for sequence in range(PATIENCE * 100):
            for own, (voice, _, relay) in ways.items():
                own.sendto(struct.pack("!BBHII", 0x80, 0, sequence, 160 * sequence, voice[0]) + voice * 160, relay)
            time.sleep(0.01)
            while ready := select.select(list(ways), [], [], 0)[0]:
                packet, source = ready[0].recvfrom(2048)
                _, other, relay = ways[ready[0]]
                heard[ready[0]] += source == relay and packet[12:] == other * 160
            if min(heard.values()) >= PACKETS:
                return
        raise Failure(f"caller and callee heard only {list(heard.values())} packets")

    def hang_up(self) -> Message:
        """The callee does, so the BYE must find the caller by its alias. Gives the BYE as it arrived."""
        invite = self.invite
        dialog = [f"From: {invite.header('To')};tag=callee", f"To: {invite.header('From')}", f"Call-ID: {self.id}"]
        route = f"Route: {invite.header('Record-Route')}"
        self.callee.request("BYE", invite.header("Contact").strip("<>"), [*dialog, route, "CSeq: 1 BYE"])
        bye = self.caller.receive("BYE")
        self.caller.reply(bye, "200 OK")
        self.callee.receive("SIP/2.0 200")
        return bye
