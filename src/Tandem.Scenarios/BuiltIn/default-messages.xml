<?xml version="1.0" encoding="UTF-8"?>
<!-- What a call sends by itself. Peers see the headers that SIPp sends, in its order. -->
<scenario name="Default messages">
  <DefaultMessage id="200"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></DefaultMessage>

  <DefaultMessage id="ack"><![CDATA[
    ACK [last_Request_URI] SIP/2.0
    [last_Via:]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: [last_cseq_number] ACK
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Max-Forwards: 70
    Subject: Performance Test
    Content-Length: 0
  ]]></DefaultMessage>

  <DefaultMessage id="cancel"><![CDATA[
    CANCEL [last_Request_URI] SIP/2.0
    [last_Via:]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: [last_cseq_number] CANCEL
    Max-Forwards: 70
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></DefaultMessage>

  <DefaultMessage id="bye"><![CDATA[
    BYE [last_Request_URI] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch-1]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: [last_cseq_number+1] BYE
    Max-Forwards: 70
    Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></DefaultMessage>
</scenario>
