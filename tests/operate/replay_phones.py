"""SIPp scenarios for the phones and gateways of the replay check."""

SDP = (
    "v=0\no=- 1 1 IN IP4 192.168.1.5\ns=-\nc=IN IP4 192.168.1.5\nt=0 0\n"
    "m=audio 6000 RTP/AVP 0\na=rtpmap:0 PCMU/8000\n"
)
CREDENTIALS = "[authentication username={user} password=s3cret-{owner}]"


def scenario(*steps: str) -> str:
    return '<?xml version="1.0" encoding="ISO-8859-1" ?>\n<scenario name="replay">\n' + "\n".join(steps) + "\n</scenario>\n"


def send(lines: list[str], body: str = "", repeats: bool = False) -> str:
    lines = [*filter(None, lines), *(["Content-Type: application/sdp"] if body else []), "Content-Length: [len]"]
    text = "\n".join(lines)
    retransmission = ' retrans="500"' if repeats else ""
    return f"<send{retransmission}><![CDATA[\n{text}\n\n{body}\n]]></send>"


def request(method: str, cseq: int, *more: str, user: str = "alice", to: str = "[service]", branch: str = "[branch]",
            tag: str = "", uri: str = "") -> str:
    lines = [
        f"{method} {uri or f'sip:{to}@[remote_ip]'} SIP/2.0",
        f"Via: SIP/2.0/[transport] [local_ip]:[local_port];branch={branch}",
        f"From: <sip:{user}@[remote_ip]>;tag=[pid]-[call_number]",
        f"To: <sip:{to}@[remote_ip]>{tag}",
        "Call-ID: [call_id]",
        f"CSeq: {cseq} {method}",
        "Max-Forwards: 70",
        *more,
    ]
    return send(lines, SDP if method == "INVITE" else "", repeats=method != "ACK")


def reply(status: str, tag: str = ";tag=callee-[call_number]", cseq: str = "[last_CSeq:]", via: str = "[last_Via:]") -> str:
    lines = [f"SIP/2.0 {status}", via, "[last_Record-Route:]", "[last_From:]", f"[last_To:]{tag}", "[last_Call-ID:]", cseq]
    answers = status.startswith("200") and tag != ""
    return send([*lines, "Contact: <sip:[local_ip]:[local_port];transport=[transport]>"], SDP if answers else "")


def expect(code: int, attributes: str = "") -> str:
    return f'<recv response="{code}" {attributes}/>'


def take(method: str) -> str:
    return f'<recv request="{method}"/>'


def invite(cseq: int, *more: str) -> str:
    contact = "Contact: <sip:alice@[local_ip]:[local_port];transport=[transport]>"
    return request("INVITE", cseq, contact, *more, branch=branch_of(cseq))


def branch_of(cseq: int) -> str:
    return f"z9hG4bK-[pid]-[call_number]-invite{cseq}"


def ack_failure(cseq: int) -> str:
    return request("ACK", cseq, branch=branch_of(cseq), tag="[peer_tag_param]")


def talk(cseq: int) -> list[str]:
    def in_dialog(method: str, number: int) -> str:
        return request(method, number, "[routes]", tag="[peer_tag_param]", uri="[next_url]")

    ringing = [expect(100, 'optional="true"'), expect(180, 'optional="true"')]
    return [*ringing, expect(200, 'rrs="true"'), in_dialog("ACK", cseq), PAUSE, in_dialog("BYE", cseq + 1), expect(200)]


def registration(user: str, contact: str, password_of: str = "", outcome: int = 200) -> str:
    binding = [f"Contact: <sip:{user}@{contact}>", "Expires: 600"]
    return scenario(
        request("REGISTER", 1, *binding, user=user, to=user),
        expect(401, 'auth="true"'),
        request("REGISTER", 2, *binding, CREDENTIALS.format(user=user, owner=password_of or user), user=user, to=user),
        expect(outcome),
    )


PAUSE = '<pause milliseconds="50"/>'
TRYING = expect(100, 'optional="true"')
CALLER = scenario(invite(1), *talk(1))
CHALLENGED_CALLER = scenario(
    invite(1), TRYING, expect(407, 'auth="true"'), ack_failure(1),
    invite(2, CREDENTIALS.format(user="alice", owner="alice")), *talk(2)
)
IMPATIENT_CALLER = scenario(
    invite(1), TRYING, expect(180), PAUSE,
    request("CANCEL", 1, branch=branch_of(1)), expect(200), expect(487), ack_failure(1),
)
CALLEE = scenario(
    take("INVITE"), reply("180 Ringing"), PAUSE, reply("200 OK"), '<recv request="ACK" optional="true"/>', take("BYE"),
    reply("200 OK", tag=""),
)
BUSY_GATEWAY = scenario(take("INVITE"), reply("503 Service Unavailable"), take("ACK"))

# The 487 needs both Vias of the INVITE, of which the CANCEL has only the first.
RINGING_CALLEE = scenario(
    '<recv request="INVITE"><action>'
    '<ereg regexp="Via: [[:print:]]*..Via: [[:print:]]*" search_in="msg" assign_to="vias"/></action></recv>',
    reply("180 Ringing"), take("CANCEL"), reply("200 OK", tag=""),
    reply("487 Request Terminated", cseq="CSeq: 1 INVITE", via="[$vias]"), take("ACK"),
)
