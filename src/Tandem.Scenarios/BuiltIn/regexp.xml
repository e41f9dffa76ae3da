<?xml version="1.0" encoding="UTF-8"?>
<!-- Fails a call whose answer lacks a Contact or an SDP origin, and quotes both in its ACK. -->
<scenario name="Caller that checks the answer">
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
  <recv response="200" start_rtd="true">
    <action>
      <ereg regexp="[^ ].*" search_in="hdr" header="Contact:" check_it="true" assign_to="contact"/>
      <ereg regexp="o=([^ ]+) ([0-9]+)" search_in="body" check_it="true" assign_to="origin,user,session"/>
    </action>
  </recv>

  <send><![CDATA[
    ACK sip:[service]@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: sipp <sip:sipp@[local_ip]:[local_port]>;tag=[pid]-a[call_number]
    To: [service] <sip:[service]@[remote_ip]:[remote_port]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Contact: <sip:sipp@[local_ip]:[local_port]>
    X-Your-Contact: [$contact]
    X-Your-Session: [$session] of [$user]
    Content-Length: 0
  ]]></send>
  <pause milliseconds="1000"/>

  <send retrans="500"><![CDATA[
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
  <recv response="200" rtd="true" crlf="true"/>

  <Reference variables="origin"/>
  <ResponseTimeRepartition value="1000, 1040, 1080, 1120, 1160, 1200"/>
  <CallLengthRepartition value="1000, 1100, 1200, 1300, 1400"/>
</scenario>
