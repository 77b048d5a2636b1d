package m3ua

import "fmt"

// Type is a message's class (high octet) and its type within the class (RFC 4666 §3.1.2).
type Type uint16

// The messages of RFC 4666, without those of the optional routing key management.
const (
	ERR            Type = 0x0000
	NTFY           Type = 0x0001
	DATA           Type = 0x0101
	DUNA           Type = 0x0201
	DAVA           Type = 0x0202
	DAUD           Type = 0x0203
	SCON           Type = 0x0204
	DUPU           Type = 0x0205
	DRST           Type = 0x0206
	ASPUp          Type = 0x0301
	ASPDown        Type = 0x0302
	BEAT           Type = 0x0303
	ASPUpAck       Type = 0x0304
	ASPDownAck     Type = 0x0305
	BEATAck        Type = 0x0306
	ASPActive      Type = 0x0401
	ASPInactive    Type = 0x0402
	ASPActiveAck   Type = 0x0403
	ASPInactiveAck Type = 0x0404
)

const (
	classNetworkManagement = 2
	lastClass              = 4
)

var typeNames = map[Type]string{
	ERR: "ERR", NTFY: "NTFY", DATA: "DATA",
	DUNA: "DUNA", DAVA: "DAVA", DAUD: "DAUD", SCON: "SCON", DUPU: "DUPU", DRST: "DRST",
	ASPUp: "ASP Up", ASPDown: "ASP Down", BEAT: "BEAT",
	ASPUpAck: "ASP Up Ack", ASPDownAck: "ASP Down Ack", BEATAck: "BEAT Ack",
	ASPActive: "ASP Active", ASPInactive: "ASP Inactive",
	ASPActiveAck: "ASP Active Ack", ASPInactiveAck: "ASP Inactive Ack",
}

func (t Type) class() uint8 { return uint8(t >> 8) }

func (t Type) String() string {
	if name, ok := typeNames[t]; ok {
		return name
	}
	return fmt.Sprintf("message of class %d, type %d", t.class(), uint8(t))
}

// Parameter tags (RFC 4666 §3.2).
const (
	tagInfo              = 0x0004
	tagRoutingContext    = 0x0006
	tagDiagnostic        = 0x0007
	tagHeartbeat         = 0x0009
	tagTrafficMode       = 0x000b
	tagErrorCode         = 0x000c
	tagStatus            = 0x000d
	tagASPIdentifier     = 0x0011
	tagAffected          = 0x0012
	tagCorrelationID     = 0x0013
	tagNetworkAppearance = 0x0200
	tagUserCause         = 0x0204
	tagCongestion        = 0x0205
	tagConcerned         = 0x0206
	tagProtocolData      = 0x0210
)

// Traffic mode types (RFC 4666 §3.7.1).
const (
	Override  = 1
	Loadshare = 2
	Broadcast = 3
)

// The statuses of NTFY: the status type, then the status information (RFC 4666 §3.8.2).
const (
	ASInactive            = 1<<16 | 2
	ASActive              = 1<<16 | 3
	ASPending             = 1<<16 | 4
	InsufficientResources = 2<<16 | 1
	AlternateASPActive    = 2<<16 | 2
	ASPFailure            = 2<<16 | 3
)

// The causes of DUPU, which stand in the upper half of User/Cause (RFC 4666 §3.4.5).
const (
	UserUnequipped   = 1
	UserInaccessible = 2
)

// ErrorCode is the reason that an ERR gives (RFC 4666 §3.8.1).
type ErrorCode uint32

// The error codes of RFC 4666 §3.8.1.
const (
	InvalidVersion           ErrorCode = 0x01
	UnsupportedClass         ErrorCode = 0x03
	UnsupportedType          ErrorCode = 0x04
	UnsupportedTrafficMode   ErrorCode = 0x05
	UnexpectedMessage        ErrorCode = 0x06
	ProtocolError            ErrorCode = 0x07
	InvalidStream            ErrorCode = 0x09
	ManagementBlocking       ErrorCode = 0x0d
	ASPIdentifierRequired    ErrorCode = 0x0e
	InvalidASPIdentifier     ErrorCode = 0x0f
	InvalidParameterValue    ErrorCode = 0x11
	ParameterFieldError      ErrorCode = 0x12
	UnexpectedParameter      ErrorCode = 0x13
	DestinationStatusUnknown ErrorCode = 0x14
	InvalidNetworkAppearance ErrorCode = 0x15
	MissingParameter         ErrorCode = 0x16
	InvalidRoutingContext    ErrorCode = 0x19
	NoConfiguredAS           ErrorCode = 0x1a
)

var errorNames = map[ErrorCode]string{
	InvalidVersion:           "invalid version",
	UnsupportedClass:         "unsupported message class",
	UnsupportedType:          "unsupported message type",
	UnsupportedTrafficMode:   "unsupported traffic mode type",
	UnexpectedMessage:        "unexpected message",
	ProtocolError:            "protocol error",
	InvalidStream:            "invalid stream identifier",
	ManagementBlocking:       "refused, management blocking",
	ASPIdentifierRequired:    "ASP identifier required",
	InvalidASPIdentifier:     "invalid ASP identifier",
	InvalidParameterValue:    "invalid parameter value",
	ParameterFieldError:      "parameter field error",
	UnexpectedParameter:      "unexpected parameter",
	DestinationStatusUnknown: "destination status unknown",
	InvalidNetworkAppearance: "invalid network appearance",
	MissingParameter:         "missing parameter",
	InvalidRoutingContext:    "invalid routing context",
	NoConfiguredAS:           "no configured AS for ASP",
}

func (c ErrorCode) String() string {
	if name, ok := errorNames[c]; ok {
		return name
	}
	return fmt.Sprintf("error code %d", uint32(c))
}

// Error is a fault in a received message, with the code to answer it with.
type Error struct {
	Code   ErrorCode
	Detail string
}

func (e *Error) Error() string { return e.Code.String() + ": " + e.Detail }

// Errorf makes an Error.
func Errorf(code ErrorCode, format string, args ...any) *Error {
	return &Error{Code: code, Detail: fmt.Sprintf(format, args...)}
}
