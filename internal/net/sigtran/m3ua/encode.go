package m3ua

import "encoding/binary"

var zeros [3]byte

// Append encodes m at the end of b, with its parameters in the order of the
// diagrams in RFC 4666 §3. Each parameter must fit its 16-bit length field.
func (m *Message) Append(b []byte) []byte {
	start := len(b)
	b = append(b, Version, 0, m.Type.class(), uint8(m.Type), 0, 0, 0, 0)
	b = m.ErrorCode.append(b, tagErrorCode)
	b = m.Status.append(b, tagStatus)
	b = m.ASPIdentifier.append(b, tagASPIdentifier)
	b = m.TrafficMode.append(b, tagTrafficMode)
	if m.Type != ERR {
		b = m.NetworkAppearance.append(b, tagNetworkAppearance)
	}
	b = appendOctets(b, tagRoutingContext, m.RoutingContexts)
	if m.Type == DATA {
		b = m.appendProtocolData(b)
	}
	b = m.CorrelationID.append(b, tagCorrelationID)
	b = appendOctets(b, tagAffected, m.Affected)
	if m.Type == ERR {
		b = m.NetworkAppearance.append(b, tagNetworkAppearance)
	}
	b = m.Concerned.append(b, tagConcerned)
	b = m.Congestion.append(b, tagCongestion)
	b = m.UserCause.append(b, tagUserCause)
	b = appendOctets(b, tagHeartbeat, m.Heartbeat)
	b = appendOctets(b, tagDiagnostic, m.Diagnostic)
	b = appendOctets(b, tagInfo, m.Info)
	binary.BigEndian.PutUint32(b[start+4:], uint32(len(b)-start))
	return b
}

func (m *Message) appendProtocolData(b []byte) []byte {
	b = appendParameterHeader(b, tagProtocolData, labelSize+len(m.Payload))
	b = binary.BigEndian.AppendUint32(b, m.Label.OPC)
	b = binary.BigEndian.AppendUint32(b, m.Label.DPC)
	b = append(b, m.Label.SI, m.Label.NI, m.Label.Priority, m.Label.SLS)
	return appendPadded(b, m.Payload)
}

func (o Optional) append(b []byte, tag uint16) []byte {
	if !o.Present {
		return b
	}
	return binary.BigEndian.AppendUint32(appendParameterHeader(b, tag, 4), o.Value)
}

func appendOctets(b []byte, tag uint16, value []byte) []byte {
	if value == nil {
		return b
	}
	return appendPadded(appendParameterHeader(b, tag, len(value)), value)
}

func appendParameterHeader(b []byte, tag uint16, size int) []byte {
	return binary.BigEndian.AppendUint32(b, uint32(tag)<<16|uint32(parameterHeaderSize+size))
}

func appendPadded(b, value []byte) []byte {
	return append(append(b, value...), zeros[:Padding(len(value))]...)
}
