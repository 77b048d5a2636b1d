package isup

import "fmt"

// Code is a parameter name code.
type Code uint8

// The parameters of Q.763 table 5, each with the clause that defines it.
const (
	ParamCallReference                  Code = 0x01 // Q.763 §3.8
	ParamTransmissionMedium             Code = 0x02 // Q.763 §3.54
	ParamAccessTransport                Code = 0x03 // Q.763 §3.3
	ParamCalledNumber                   Code = 0x04 // Q.763 §3.9
	ParamSubsequentNumber               Code = 0x05 // Q.763 §3.51
	ParamNatureOfConnection             Code = 0x06 // Q.763 §3.35
	ParamForwardCallIndicators          Code = 0x07 // Q.763 §3.23
	ParamOptionalForwardCallIndicators  Code = 0x08 // Q.763 §3.38
	ParamCallingCategory                Code = 0x09 // Q.763 §3.11
	ParamCallingNumber                  Code = 0x0a // Q.763 §3.10
	ParamRedirectingNumber              Code = 0x0b // Q.763 §3.44
	ParamRedirectionNumber              Code = 0x0c // Q.763 §3.46
	ParamConnectionRequest              Code = 0x0d // Q.763 §3.17
	ParamInformationRequestIndicators   Code = 0x0e // Q.763 §3.29
	ParamInformationIndicators          Code = 0x0f // Q.763 §3.28
	ParamContinuity                     Code = 0x10 // Q.763 §3.18
	ParamBackwardCallIndicators         Code = 0x11 // Q.763 §3.5
	ParamCause                          Code = 0x12 // Q.763 §3.12
	ParamRedirectionInformation         Code = 0x13 // Q.763 §3.45
	ParamGroupSupervisionType           Code = 0x15 // Q.763 §3.13
	ParamRangeAndStatus                 Code = 0x16 // Q.763 §3.43
	ParamFacilityIndicator              Code = 0x18 // Q.763 §3.22
	ParamCUGInterlockCode               Code = 0x1a // Q.763 §3.15
	ParamUserServiceInformation         Code = 0x1d // Q.763 §3.57
	ParamSignallingPointCode            Code = 0x1e // Q.763 §3.50
	ParamUserToUserInformation          Code = 0x20 // Q.763 §3.61
	ParamConnectedNumber                Code = 0x21 // Q.763 §3.16
	ParamSuspendResume                  Code = 0x22 // Q.763 §3.52
	ParamTransitNetworkSelection        Code = 0x23 // Q.763 §3.53
	ParamEventInformation               Code = 0x24 // Q.763 §3.21
	ParamCircuitAssignmentMap           Code = 0x25 // Q.763 §3.69
	ParamCircuitState                   Code = 0x26 // Q.763 §3.14
	ParamAutomaticCongestionLevel       Code = 0x27 // Q.763 §3.4
	ParamOriginalCalledNumber           Code = 0x28 // Q.763 §3.39
	ParamOptionalBackwardCallIndicators Code = 0x29 // Q.763 §3.37
	ParamUserToUserIndicators           Code = 0x2a // Q.763 §3.60
	ParamOriginationISCPointCode        Code = 0x2b // Q.763 §3.40
	ParamGenericNotification            Code = 0x2c // Q.763 §3.25
	ParamCallHistory                    Code = 0x2d // Q.763 §3.7
	ParamAccessDelivery                 Code = 0x2e // Q.763 §3.2
	ParamNetworkSpecificFacility        Code = 0x2f // Q.763 §3.36
	ParamUserServiceInformationPrime    Code = 0x30 // Q.763 §3.58
	ParamPropagationDelay               Code = 0x31 // Q.763 §3.42
	ParamRemoteOperations               Code = 0x32 // Q.763 §3.48
	ParamServiceActivation              Code = 0x33 // Q.763 §3.49
	ParamUserTeleservice                Code = 0x34 // Q.763 §3.59
	ParamTransmissionMediumUsed         Code = 0x35 // Q.763 §3.56
	ParamCallDiversionInformation       Code = 0x36 // Q.763 §3.6
	ParamEchoControl                    Code = 0x37 // Q.763 §3.19
	ParamMessageCompatibility           Code = 0x38 // Q.763 §3.33
	ParamParameterCompatibility         Code = 0x39 // Q.763 §3.41
	ParamMLPPPrecedence                 Code = 0x3a // Q.763 §3.34
	ParamMCIDRequest                    Code = 0x3b // Q.763 §3.31
	ParamMCIDResponse                   Code = 0x3c // Q.763 §3.32
	ParamHopCounter                     Code = 0x3d // Q.763 §3.80
	ParamTransmissionMediumPrime        Code = 0x3e // Q.763 §3.55
	ParamLocationNumber                 Code = 0x3f // Q.763 §3.30
	ParamRedirectionNumberRestriction   Code = 0x40 // Q.763 §3.47
	ParamCallTransferReference          Code = 0x43 // Q.763 §3.65
	ParamLoopPrevention                 Code = 0x44 // Q.763 §3.67
	ParamCallTransferNumber             Code = 0x45 // Q.763 §3.64
	ParamCCSS                           Code = 0x4b // Q.763 §3.63
	ParamForwardGVNS                    Code = 0x4c // Q.763 §3.66
	ParamBackwardGVNS                   Code = 0x4d // Q.763 §3.62
	ParamRedirectCapability             Code = 0x4e // Q.763 §3.96
	ParamNetworkManagementControls      Code = 0x5b // Q.763 §3.68
	ParamCorrelationID                  Code = 0x65 // Q.763 §3.70
	ParamSCFID                          Code = 0x66 // Q.763 §3.71
	ParamCallDiversionTreatment         Code = 0x6e // Q.763 §3.72
	ParamCalledINNumber                 Code = 0x6f // Q.763 §3.73
	ParamCallOfferingTreatment          Code = 0x70 // Q.763 §3.74
	ParamChargedPartyIdentification     Code = 0x71 // Q.763 §3.75
	ParamConferenceTreatment            Code = 0x72 // Q.763 §3.76
	ParamDisplayInformation             Code = 0x73 // Q.763 §3.77
	ParamUIDAction                      Code = 0x74 // Q.763 §3.78
	ParamUIDCapability                  Code = 0x75 // Q.763 §3.79
	ParamRedirectCounter                Code = 0x77 // Q.763 §3.97
	ParamApplicationTransport           Code = 0x78 // Q.763 §3.82
	ParamCollectCallRequest             Code = 0x79 // Q.763 §3.81
	ParamCCNRPossible                   Code = 0x7a // Q.763 §3.83
	ParamPivotCapability                Code = 0x7b // Q.763 §3.84
	ParamPivotRoutingIndicators         Code = 0x7c // Q.763 §3.85
	ParamCalledDirectoryNumber          Code = 0x7d // Q.763 §3.86
	ParamOriginalCalledINNumber         Code = 0x7f // Q.763 §3.87
	ParamCallingGeodeticLocation        Code = 0x81 // Q.763 §3.88
	ParamHTRInformation                 Code = 0x82 // Q.763 §3.89
	ParamNetworkRoutingNumber           Code = 0x84 // Q.763 §3.90
	ParamQueryOnReleaseCapability       Code = 0x85 // Q.763 §3.91
	ParamPivotStatus                    Code = 0x86 // Q.763 §3.92
	ParamPivotCounter                   Code = 0x87 // Q.763 §3.93
	ParamPivotRoutingForward            Code = 0x88 // Q.763 §3.94
	ParamPivotRoutingBackward           Code = 0x89 // Q.763 §3.95
	ParamRedirectStatus                 Code = 0x8a // Q.763 §3.98
	ParamRedirectForward                Code = 0x8b // Q.763 §3.99
	ParamRedirectBackward               Code = 0x8c // Q.763 §3.100
	ParamNumberPortabilityForward       Code = 0x8d // Q.763 §3.101
	ParamGenericNumber                  Code = 0xc0 // Q.763 §3.26
	ParamGenericDigits                  Code = 0xc1 // Q.763 §3.24
)

var codeNames = [256]string{
	ParamCallReference:                  "call_reference",
	ParamTransmissionMedium:             "transmission_medium",
	ParamAccessTransport:                "access_transport",
	ParamCalledNumber:                   "called_number",
	ParamSubsequentNumber:               "subsequent_number",
	ParamNatureOfConnection:             "nature_of_connection",
	ParamForwardCallIndicators:          "forward_call_indicators",
	ParamOptionalForwardCallIndicators:  "optional_forward_call_indicators",
	ParamCallingCategory:                "calling_category",
	ParamCallingNumber:                  "calling_number",
	ParamRedirectingNumber:              "redirecting_number",
	ParamRedirectionNumber:              "redirection_number",
	ParamConnectionRequest:              "connection_request",
	ParamInformationRequestIndicators:   "information_request_indicators",
	ParamInformationIndicators:          "information_indicators",
	ParamContinuity:                     "continuity",
	ParamBackwardCallIndicators:         "backward_call_indicators",
	ParamCause:                          "cause",
	ParamRedirectionInformation:         "redirection_information",
	ParamGroupSupervisionType:           "group_supervision_type",
	ParamRangeAndStatus:                 "range_and_status",
	ParamFacilityIndicator:              "facility_indicator",
	ParamCUGInterlockCode:               "cug_interlock_code",
	ParamUserServiceInformation:         "user_service_information",
	ParamSignallingPointCode:            "signalling_point_code",
	ParamUserToUserInformation:          "user_to_user_information",
	ParamConnectedNumber:                "connected_number",
	ParamSuspendResume:                  "suspend_resume",
	ParamTransitNetworkSelection:        "transit_network_selection",
	ParamEventInformation:               "event_information",
	ParamCircuitAssignmentMap:           "circuit_assignment_map",
	ParamCircuitState:                   "circuit_state",
	ParamAutomaticCongestionLevel:       "automatic_congestion_level",
	ParamOriginalCalledNumber:           "original_called_number",
	ParamOptionalBackwardCallIndicators: "optional_backward_call_indicators",
	ParamUserToUserIndicators:           "user_to_user_indicators",
	ParamOriginationISCPointCode:        "origination_isc_point_code",
	ParamGenericNotification:            "generic_notification",
	ParamCallHistory:                    "call_history",
	ParamAccessDelivery:                 "access_delivery",
	ParamNetworkSpecificFacility:        "network_specific_facility",
	ParamUserServiceInformationPrime:    "user_service_information_prime",
	ParamPropagationDelay:               "propagation_delay",
	ParamRemoteOperations:               "remote_operations",
	ParamServiceActivation:              "service_activation",
	ParamUserTeleservice:                "user_teleservice",
	ParamTransmissionMediumUsed:         "transmission_medium_used",
	ParamCallDiversionInformation:       "call_diversion_information",
	ParamEchoControl:                    "echo_control",
	ParamMessageCompatibility:           "message_compatibility",
	ParamParameterCompatibility:         "parameter_compatibility",
	ParamMLPPPrecedence:                 "mlpp_precedence",
	ParamMCIDRequest:                    "mcid_request",
	ParamMCIDResponse:                   "mcid_response",
	ParamHopCounter:                     "hop_counter",
	ParamTransmissionMediumPrime:        "transmission_medium_prime",
	ParamLocationNumber:                 "location_number",
	ParamRedirectionNumberRestriction:   "redirection_number_restriction",
	ParamCallTransferReference:          "call_transfer_reference",
	ParamLoopPrevention:                 "loop_prevention",
	ParamCallTransferNumber:             "call_transfer_number",
	ParamCCSS:                           "ccss",
	ParamForwardGVNS:                    "forward_gvns",
	ParamBackwardGVNS:                   "backward_gvns",
	ParamRedirectCapability:             "redirect_capability",
	ParamNetworkManagementControls:      "network_management_controls",
	ParamCorrelationID:                  "correlation_id",
	ParamSCFID:                          "scf_id",
	ParamCallDiversionTreatment:         "call_diversion_treatment",
	ParamCalledINNumber:                 "called_in_number",
	ParamCallOfferingTreatment:          "call_offering_treatment",
	ParamChargedPartyIdentification:     "charged_party_identification",
	ParamConferenceTreatment:            "conference_treatment",
	ParamDisplayInformation:             "display_information",
	ParamUIDAction:                      "uid_action",
	ParamUIDCapability:                  "uid_capability",
	ParamRedirectCounter:                "redirect_counter",
	ParamApplicationTransport:           "application_transport",
	ParamCollectCallRequest:             "collect_call_request",
	ParamCCNRPossible:                   "ccnr_possible",
	ParamPivotCapability:                "pivot_capability",
	ParamPivotRoutingIndicators:         "pivot_routing_indicators",
	ParamCalledDirectoryNumber:          "called_directory_number",
	ParamOriginalCalledINNumber:         "original_called_in_number",
	ParamCallingGeodeticLocation:        "calling_geodetic_location",
	ParamHTRInformation:                 "htr_information",
	ParamNetworkRoutingNumber:           "network_routing_number",
	ParamQueryOnReleaseCapability:       "query_on_release_capability",
	ParamPivotStatus:                    "pivot_status",
	ParamPivotCounter:                   "pivot_counter",
	ParamPivotRoutingForward:            "pivot_routing_forward",
	ParamPivotRoutingBackward:           "pivot_routing_backward",
	ParamRedirectStatus:                 "redirect_status",
	ParamRedirectForward:                "redirect_forward",
	ParamRedirectBackward:               "redirect_backward",
	ParamNumberPortabilityForward:       "number_portability_forward",
	ParamGenericNumber:                  "generic_number",
	ParamGenericDigits:                  "generic_digits",
}

// Known reports whether Q.763 defines the parameter.
func (c Code) Known() bool { return codeNames[c] != "" }

// String returns a name such as "called_number", or "parameter_0xf3" for an
// unknown code.
func (c Code) String() string {
	if c.Known() {
		return codeNames[c]
	}
	return fmt.Sprintf("parameter_0x%02x", uint8(c))
}
