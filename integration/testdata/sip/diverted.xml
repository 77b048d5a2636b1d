<?xml version="1.0" encoding="ISO-8859-1" ?>
<scenario name="a diverted call that is refused">
  <send retrans="500"><![CDATA[
    INVITE sip:+443000@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-diverted
    From: <sip:+442079460001@[local_ip]>;tag=1
    To: <sip:+442000@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:[local_ip]:[local_port]>
    P-Asserted-Identity: <tel:+442079460001;cpc=payphone>
    History-Info: <sip:+442000@[remote_ip]>;index=1, <sip:+443000@[remote_ip];cause=408>;index=1.1;mp=1
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [media_ip]
    s=-
    c=IN IP4 [media_ip]
    t=0 0
    m=audio [media_port] RTP/AVP 8
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="181"/>
  <recv response="486"/>
  <send><![CDATA[
    ACK sip:+443000@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=z9hG4bK-diverted
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>
</scenario>
