<?xml version="1.0" encoding="UTF-8"?>
<!-- Registers and calls branchs, which admits only some callers. Caller ua25 hangs up at once. -->
<scenario name="Caller that branches">
  <send retrans="500"><![CDATA[
    REGISTER sip:[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: ua[call_number] <sip:ua[call_number]@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: ua[call_number] <sip:ua[call_number]@[remote_ip]:[remote_port]>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:ua[call_number]@[local_ip]:[local_port]>
    Content-Length: 0
  ]]></send>
  <recv response="200" rtd="true"/>

  <send retrans="500"><![CDATA[
    INVITE sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: ua[call_number] <sip:ua[call_number]@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: [service] <sip:[service]@[remote_ip]:[remote_port]>
    Call-ID: [call_id]
    CSeq: 2 INVITE
    Contact: <sip:ua[call_number]@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=user1 1 1 IN IP[local_ip_type] [local_ip]
    s=-
    c=IN IP[media_ip_type] [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 0
    a=rtpmap:0 PCMU/8000
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="403" optional="true" next="hang-up"/>
  <recv response="200">
    <action>
      <ereg regexp="ua25" search_in="hdr" header="From:" assign_to="hurried"/>
    </action>
  </recv>

  <send next="hang-up" test="hurried"><![CDATA[
    ACK sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: ua[call_number] <sip:ua[call_number]@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: [service] <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 ACK
    Contact: <sip:ua[call_number]@[local_ip]:[local_port]>
    Content-Length: 0
  ]]></send>
  <pause milliseconds="5000"/>

  <label id="hang-up"/>
  <send retrans="500"><![CDATA[
    BYE sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: ua[call_number] <sip:ua[call_number]@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: [service] <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 3 BYE
    Contact: <sip:ua[call_number]@[local_ip]:[local_port]>
    Content-Length: 0
  ]]></send>
  <recv response="200" crlf="true"/>

  <ResponseTimeRepartition value="10, 20, 30, 40, 50, 100, 150, 200"/>
  <CallLengthRepartition value="10, 50, 100, 500, 1000, 5000, 10000"/>
</scenario>
