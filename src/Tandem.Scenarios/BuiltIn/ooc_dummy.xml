<?xml version="1.0" encoding="UTF-8"?>
<!-- For -oocsn: takes any request, and says nothing. -->
<scenario name="Out of a call: ignore">
  <recv request=".*" regexp_match="true"/>
</scenario>
