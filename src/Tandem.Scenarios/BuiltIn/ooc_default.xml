<?xml version="1.0" encoding="UTF-8"?>
<!-- For -oocsn: answers any request with a 200. -->
<scenario name="Out of a call: accept">
  <recv request=".*" regexp_match="true"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:[local_ip]:[local_port];transport=[transport]>
    Content-Length: 0
  ]]></send>
  <timewait milliseconds="4000"/>
</scenario>
