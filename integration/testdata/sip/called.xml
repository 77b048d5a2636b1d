<?xml version="1.0" encoding="ISO-8859-1" ?>
<!-- A called party that checks the asserted identity, and sends 180 and 200 back to back. It is a Go template: .sipi adds ISUP bodies, and .fax is a transport for T.38. -->
<scenario name="called">
  <recv request="INVITE">
    <action>
      <ereg regexp="sip:\+442079460001[@;]" search_in="hdr" header="P-Asserted-Identity:" check_it="true" assign_to="caller"/>
      <log message="[$caller]"/>
    </action>
  </recv>
  <send><![CDATA[
SIP/2.0 180 Ringing
[last_Via:]
[last_Record-Route:]
[last_From:]
[last_To:];tag=[pid]-[call_number]
[last_Call-ID:]
[last_CSeq:]
Contact: <sip:called@[local_ip]:[local_port];transport=[transport]>
{{- if .sipi}}
Content-Type: application/ISUP; version=itu-t92+
Content-Length: [len]

\x06\x16\x14\x00
{{- else}}
Content-Length: 0
{{- end}}
  ]]></send>
  <send retrans="500"><![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_Record-Route:]
[last_From:]
[last_To:];tag=[pid]-[call_number]
[last_Call-ID:]
[last_CSeq:]
Contact: <sip:called@[local_ip]:[local_port];transport=[transport]>
Content-Type: application/sdp
Content-Length: [len]

v=0
o=- 1 1 IN IP4 [media_ip]
s=-
c=IN IP4 [media_ip]
t=0 0
{{- if .fax}}
m=image [media_port] {{.fax}} t38
a=T38MaxBitRate:9600
{{- else}}
m=audio [media_port] RTP/AVP 8
a=rtpmap:8 PCMA/8000
{{- end}}
  ]]></send>
  <recv request="ACK"/>
  <recv request="BYE"/>
  <send><![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_From:]
[last_To:]
[last_Call-ID:]
[last_CSeq:]
Content-Length: 0
  ]]></send>
</scenario>
