<?xml version="1.0" encoding="UTF-8"?>
<scenario name="A carrier that fails every call">
  <recv request="INVITE"/>
  <send retrans="500"><![CDATA[
    SIP/2.0 503 Service Unavailable
    [last_Via:]
    [last_From:]
    [last_To:];tag=a[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <recv request="ACK"/>
</scenario>
