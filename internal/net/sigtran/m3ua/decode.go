package m3ua

import "encoding/binary"

// Decode replaces m with the message in b. Parameters may come in any order,
// unknown ones are skipped, and the last one's padding is optional (RFC 4666 §3.1.4).
// After an error m holds what was read before it.
func (m *Message) Decode(b []byte) *Error {
	*m = Message{}
	body, err := m.decodeHeader(b)
	if err != nil {
		return err
	}
	for len(body) > 0 {
		if len(body) < parameterHeaderSize {
			return Errorf(ParameterFieldError, "%v ends in %d stray octets", m.Type, len(body))
		}
		tag, size := binary.BigEndian.Uint16(body), int(binary.BigEndian.Uint16(body[2:]))
		if size < parameterHeaderSize || size > len(body) {
			return Errorf(ParameterFieldError, "parameter %#04x of %v claims %d octets, and %d are left", tag, m.Type, size, len(body))
		}
		if code := m.decodeParameter(tag, body[parameterHeaderSize:size:size]); code != 0 {
			return Errorf(code, "parameter %#04x of %v, %d octets long", tag, m.Type, size)
		}
		body = body[min(size+Padding(size), len(body)):]
	}
	if name := m.missing(); name != "" {
		return Errorf(MissingParameter, "%v lacks its %s", m.Type, name)
	}
	return nil
}

func (m *Message) decodeHeader(b []byte) (body []byte, err *Error) {
	if len(b) < HeaderSize {
		return nil, Errorf(ProtocolError, "a message of %d octets is shorter than its header", len(b))
	}
	m.Type = Type(binary.BigEndian.Uint16(b[2:]))
	if b[0] != Version {
		return nil, Errorf(InvalidVersion, "version %d", b[0])
	}
	length := int(min(Length(b), 1<<30))
	fits := length <= len(b) && len(b) <= length+Padding(length)
	if length < HeaderSize || !fits {
		return nil, Errorf(ProtocolError, "%v claims %d octets and has %d", m.Type, Length(b), len(b))
	}
	if m.Type.class() > lastClass {
		return nil, Errorf(UnsupportedClass, "%v", m.Type)
	}
	if m.Type != DATA && typeNames[m.Type] == "" {
		return nil, Errorf(UnsupportedType, "%v", m.Type)
	}
	return b[HeaderSize:length], nil
}

func (m *Message) decodeParameter(tag uint16, value []byte) ErrorCode {
	switch tag {
	case tagProtocolData:
		return m.decodeProtocolData(value)
	case tagRoutingContext:
		return m.RoutingContexts.decode(value)
	case tagAffected:
		return m.Affected.decode(value)
	case tagNetworkAppearance:
		return m.NetworkAppearance.decode(value)
	case tagCorrelationID:
		return m.CorrelationID.decode(value)
	case tagConcerned:
		return m.Concerned.decode(value)
	case tagCongestion:
		return m.Congestion.decode(value)
	case tagUserCause:
		return m.UserCause.decode(value)
	case tagTrafficMode:
		return m.TrafficMode.decode(value)
	case tagASPIdentifier:
		return m.ASPIdentifier.decode(value)
	case tagStatus:
		return m.Status.decode(value)
	case tagErrorCode:
		return m.ErrorCode.decode(value)
	case tagInfo:
		m.Info = value
	case tagDiagnostic:
		m.Diagnostic = value
	case tagHeartbeat:
		m.Heartbeat = value
	}
	return 0
}

func (m *Message) decodeProtocolData(value []byte) ErrorCode {
	switch {
	case m.Type != DATA || m.Payload != nil:
		return UnexpectedParameter
	case len(value) < labelSize:
		return ParameterFieldError
	}
	m.Label = Label{
		OPC: binary.BigEndian.Uint32(value), DPC: binary.BigEndian.Uint32(value[4:]),
		SI: value[8], NI: value[9], Priority: value[10], SLS: value[11],
	}
	m.Payload = value[labelSize:]
	return 0
}

func (o *Optional) decode(value []byte) ErrorCode {
	switch {
	case o.Present:
		return UnexpectedParameter
	case len(value) != 4:
		return ParameterFieldError
	}
	*o = Some(binary.BigEndian.Uint32(value))
	return 0
}

func (l *List) decode(value []byte) ErrorCode {
	switch {
	case *l != nil:
		return UnexpectedParameter
	case len(value) == 0 || len(value)%4 != 0:
		return ParameterFieldError
	}
	*l = value
	return 0
}

// missing names a mandatory parameter that the message lacks.
func (m *Message) missing() string {
	switch {
	case m.Type == DATA && m.Payload == nil:
		return "protocol data"
	case m.Type == ERR && !m.ErrorCode.Present:
		return "error code"
	case m.Type == NTFY && !m.Status.Present:
		return "status"
	case m.Type.class() == classNetworkManagement && m.Affected == nil:
		return "affected point code"
	case m.Type == DUPU && !m.UserCause.Present:
		return "user and cause"
	}
	return ""
}
