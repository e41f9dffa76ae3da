<?xml version="1.0" encoding="UTF-8"?>
<!-- RFC 3725, flow I: calls B with the offer that its twin 3pcc-C-A has got, and passes the answer back. -->
<scenario name="Controller, towards B">
  <recvCmd>
    <action>
      <ereg regexp=".*" search_in="body" assign_to="offer"/>
    </action>
  </recvCmd>

  <send retrans="500"><![CDATA[
    INVITE sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: sipp <sip:sipp@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: [service] <sip:[service]@[remote_ip]:[remote_port]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:sipp@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    [$offer]
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="200" crlf="true">
    <action>
      <ereg regexp=".*" search_in="body" assign_to="answer"/>
    </action>
  </recv>

  <send start_rtd="true"><![CDATA[
    ACK sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: sipp <sip:sipp@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: [service] <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Contact: <sip:sipp@[local_ip]:[local_port]>
    Content-Length: 0
  ]]></send>
  <sendCmd><![CDATA[
    Call-ID: [call_id]
    Content-Type: application/sdp
    Content-Length: [len]

    [$answer]
  ]]></sendCmd>
  <!-- It hangs up first, since it ends when its twin does. -->
  <pause milliseconds="900"/>

  <send retrans="500" rtd="true"><![CDATA[
    BYE sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: sipp <sip:sipp@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: [service] <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Contact: <sip:sipp@[local_ip]:[local_port]>
    Content-Length: 0
  ]]></send>
  <recv response="200" crlf="true"/>
</scenario>
