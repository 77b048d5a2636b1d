package admin

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	grpccodes "google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	biccv1 "github.com/bicc-isn/bicc-isn/api/bicc/v1"
	"github.com/bicc-isn/bicc-isn/internal/admin/apiconv"
	"github.com/bicc-isn/bicc-isn/internal/node"
)

var adminMethods = biccv1.File_bicc_v1_admin_proto.Services().Get(0).Methods()

func dialGRPC(p *port, options ...grpc.DialOption) *grpc.ClientConn {
	options = append([]grpc.DialOption{grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy()}, options...)
	conn := must(grpc.NewClient("passthrough:///"+p.server.Addr(), options...))
	p.t.Cleanup(func() { conn.Close() })
	return conn
}

// invoke calls a method through grpc-go, and returns its responses as JSON.
func invoke(t *testing.T, conn *grpc.ClientConn, name, request string) (string, error) {
	t.Helper()
	method := adminMethods.ByName(protoreflect.Name(name))
	in := dynamicpb.NewMessage(method.Input())
	if err := protojson.Unmarshal([]byte(request), in); err != nil {
		t.Fatalf("%s %s: %v", name, request, err)
	}
	stream, err := conn.NewStream(t.Context(), &grpc.StreamDesc{ServerStreams: true}, methods+name)
	if err != nil {
		return "", err
	}
	_, _ = stream.SendMsg(in), stream.CloseSend() // RecvMsg reports a refusal
	var all strings.Builder
	for {
		out := dynamicpb.NewMessage(method.Output())
		if err := stream.RecvMsg(out); errors.Is(err, io.EOF) {
			return all.String(), nil
		} else if err != nil {
			return all.String(), err
		}
		all.Write(must(apiconv.JSON(out)))
	}
}

// session is an operator's work with every method. The words must be in the response or in the error.
var session = []struct {
	method, request string
	code            grpccodes.Code
	words           string
}{
	{"GetStatus", `{}`, grpccodes.OK, `"name":"near","point_code":1,"version":"v-test"`},

	{"AddLink", `{"link":{"name":"l","transport":"TCP","listen":"127.0.0.1:0","routing_context":0}}`, grpccodes.OK, `"routing_context":0,"network_appearance":null`},
	{"AddLink", `{"link":{"name":"l","transport":"tcp","listen":"127.0.0.1:0"}}`, grpccodes.AlreadyExists, `link "l"`},
	{"AddLink", `{"link":{"name":"m","transport":"tpc","listen":"127.0.0.1:0"}}`, grpccodes.InvalidArgument, `did you mean "tcp"`},
	{"AddLink", `{"link":{"name":"m","sctp_port":65536}}`, grpccodes.InvalidArgument, `sctp_port`},
	{"AddLink", `{}`, grpccodes.InvalidArgument, `link: is missing`},
	{"UpdateLink", `{"link":{"name":"l","heartbeat":"0s"},"keys":["heartbeat"]}`, grpccodes.OK, `"heartbeat":"0s"`},
	{"DisableLink", `{"name":"l"}`, grpccodes.OK, ``},
	{"GetLink", `{"name":"l"}`, grpccodes.OK, `"state":"disabled"`},
	{"EnableLink", `{"name":"l"}`, grpccodes.OK, ``},
	{"EnableLink", `{"name":"nothing"}`, grpccodes.NotFound, `nothing`},
	{"ListLinks", `{}`, grpccodes.OK, `{"name":"l","transport":"tcp"`},

	{"AddTrunk", `{"trunk":{"name":"t","links":["l"],"point_code":9,"codecs":["g.711a"]}}`, grpccodes.OK, `"codecs":["PCMA"]`},
	{"AddTrunk", `{"trunk":{"name":"u","links":["k"],"point_code":8}}`, grpccodes.InvalidArgument, `"k"`},
	{"UpdateTrunk", `{"trunk":{"name":"t","cics":"5-9"},"keys":["cics"]}`, grpccodes.OK, `"point_code":9,"network_indicator":"national","cics":"5-9"`},
	{"UpdateTrunk", `{"trunk":{"name":"t"},"keys":["cic"]}`, grpccodes.InvalidArgument, `did you mean "cics"`},
	{"UpdateTrunk", `{"trunk":{"name":"t","cics":"5-9"}}`, grpccodes.InvalidArgument, `links: is missing`},
	{"GetTrunk", `{"name":"t"}`, grpccodes.OK, `"usable":false`},
	{"ListTrunks", `{"page_token":"?"}`, grpccodes.InvalidArgument, `page_token`},
	{"ListTrunks", `{}`, grpccodes.OK, `"name":"t"`},
	{"DeleteLink", `{"name":"l"}`, grpccodes.FailedPrecondition, `in use by trunk "t"`},

	{"BlockCics", `{"trunk":"t","cics":"6-7"}`, grpccodes.OK, ``},
	{"UnblockCics", `{"trunk":"t","cics":"7"}`, grpccodes.OK, ``},
	{"ListCics", `{"trunk":"t","cics":"6"}`, grpccodes.OK, `"cic":6,"busy":false,"call_id":0,"blocked_locally":true`},
	{"MapCics", `{"trunk":"nowhere"}`, grpccodes.NotFound, `nowhere`},
	{"ParseSettings", `{"kind":"line","text":"{name: desk}"}`, grpccodes.OK, `"name":"desk"`},
	{"ListCics", `{"trunk":"t","cics":"7"}`, grpccodes.OK, `"cic":7,"busy":false,"call_id":0,"blocked_locally":false`},
	{"BlockCics", `{"trunk":"t","cics":"4"}`, grpccodes.InvalidArgument, `4`},
	{"BlockCics", `{"trunk":"t","hardware":true}`, grpccodes.InvalidArgument, `ISUP`},
	{"ResetCics", `{"trunk":"t","cics":","}`, grpccodes.InvalidArgument, `names no CIC`},
	{"ResetCics", `{"trunk":"t"}`, grpccodes.OK, ``},
	{"QueryCics", `{"trunk":"far","cics":"1-3,7"}`, grpccodes.OK, `{"cics":"1-3,7","state":"idle",`},
	{"QueryCics", `{"trunk":"t"}`, grpccodes.OK, `"unanswered":"5-9"`},

	{"AddLine", `{"line":{"name":"desk","manual":true}}`, grpccodes.OK, `"media":"echo"`},
	{"AddLine", `{"line":{"name":"x","ring":"-1s"}}`, grpccodes.InvalidArgument, `negative`},
	{"UpdateLine", `{"line":{"name":"desk","ring":"1.5s"},"keys":["ring"]}`, grpccodes.OK, `"ring":"1.500s","manual":true`},
	{"GetLine", `{"name":"dsek"}`, grpccodes.NotFound, `did you mean "desk"`},
	{"GetLine", `{"name":"desk"}`, grpccodes.OK, `"manual":true`},
	{"ListLines", `{}`, grpccodes.OK, `"name":"desk"`},
	{"AddRoute", `{"route":{"prefix":"19","to":"t","alternatives":[{"to":"desk"}]}}`, grpccodes.OK, `"mode":"relay"`},
	{"UpdateRoute", `{"route":{"prefix":"19","strip":2},"keys":["strip"]}`, grpccodes.OK, `"alternatives":[{"to":"desk","weight":0}],"strip":2`},
	{"GetRoute", `{"prefix":"19"}`, grpccodes.OK, `"to":"t"`},
	{"ListRoutes", `{}`, grpccodes.OK, `"prefix":"1","to":"far"`},
	{"TestRoute", `{"number":"1977"}`, grpccodes.OK, `would go to line \"desk\" as \"77\"`},
	{"TestRoute", `{"number":"5"}`, grpccodes.OK, `"routable":false`},
	{"ExportConfig", `{}`, grpccodes.OK, `name: desk`},
	{"ReloadConfig", `{}`, grpccodes.FailedPrecondition, `not started from a file`},

	{"PlaceCall", `{"called":"1977"}`, grpccodes.OK, `"id":1,"state":"alerting"`},
	{"ChangeCodec", `{"id":1,"codec":"PCMU"}`, grpccodes.FailedPrecondition, `not answered`},
	{"AnswerCall", `{"id":1}`, grpccodes.OK, `"state":"answered"`},
	{"RejectCall", `{"id":1}`, grpccodes.FailedPrecondition, `answered`},
	{"InvokeService", `{"id":1,"service":"hold"}`, grpccodes.FailedPrecondition, `nobody to tell`},
	{"InvokeService", `{"id":1,"service":"hodl"}`, grpccodes.InvalidArgument, `hold`},
	{"SendMessage", `{"id":1,"type":"FAC"}`, grpccodes.FailedPrecondition, `not a BICC or ISUP trunk`},
	{"SendMessage", `{"id":1,"type":"FAC","set":["hop_countr=1"]}`, grpccodes.InvalidArgument, `hop_counter`},
	{"RecordCall", `{"id":99}`, grpccodes.NotFound, `no call 99`},
	{"Decode", `{"data":"MDUwMDAwMDAgMGMwMjAwMDI4MDkw"}`, grpccodes.OK, `REL  cause=16`},
	{"Decode", `{"data":"MDU=","point_code_bits":15}`, grpccodes.InvalidArgument, `14, 16 or 24`},
	{"ExportCall", `{"id":1,"format":"recording"}`, grpccodes.FailedPrecondition, `no recording`},
	{"ListStoredChanges", `{}`, grpccodes.OK, `"kind":`},
	{"ReleaseCalls", `{"trunk":"nowhere"}`, grpccodes.NotFound, `nowhere`},
	{"ReleaseCall", `{"id":1,"cause":272}`, grpccodes.InvalidArgument, `272`},
	{"ReleaseCall", `{"id":1,"cause":31}`, grpccodes.OK, `"cause":31`},
	{"ReleaseCall", `{"id":1}`, grpccodes.FailedPrecondition, `call 1 has ended`},
	{"ReleaseCall", `{"id":99}`, grpccodes.NotFound, `no call 99`},
	{"PlaceCall", `{"called":"1977"}`, grpccodes.OK, `"id":2`},
	{"RejectCall", `{"id":2}`, grpccodes.OK, `"cause":21`},

	{"PlaceCall", `{"called":"100","calling":"555","wait":"WAIT_ANSWER"}`, grpccodes.OK, `"answered":true`},
	{"ListCalls", `{"number":"55","trunk":"far"}`, grpccodes.OK, `"id":3,"state":"answered"`},
	{"ChangeCodec", `{"id":3,"codec":"PCMU"}`, grpccodes.OK, `"changed":true`},
	{"ChangeCodec", `{"id":3,"codec":"G999"}`, grpccodes.InvalidArgument, `unknown name`},
	{"SendSignal", `{"id":3,"signal":{"name":"#","duration":"0.050s"},"notify":true}`, grpccodes.OK, `"acknowledged":true`},
	{"SendSignal", `{"id":3,"signal":{"name":"x"}}`, grpccodes.InvalidArgument, `neither a DTMF digit`},
	{"SendApplicationData", `{"id":3,"application":{"context":101,"data":"wP/u","send_notification":true},"reply_wait":"30s"}`, grpccodes.OK, `"kind":"application-error"`},
	{"SendApplicationData", `{"id":3,"application":{"context":100,"data":"` + strings.Repeat("AAAA", 683) + `"}}`, grpccodes.InvalidArgument, `2048`},
	{"SendApplicationData", `{"id":3,"application":{"context":65636}}`, grpccodes.InvalidArgument, `context`},
	{"GetCall", `{"id":3}`, grpccodes.OK, `{"name":"digits","kind":"text","value":"555"`},
	{"PlaceCall", `{"called":"101","wait":"WAIT_END"}`, grpccodes.OK, `"answered":false,"cause":17,"cause_text":"user busy"`},
	{"PlaceCall", `{"called":"call me"}`, grpccodes.InvalidArgument, ``},
	{"PlaceCall", `{"called":"100","setup":"slow"}`, grpccodes.InvalidArgument, `setup`},
	{"PlaceCall", `{"called":"100","transmission_medium":"258"}`, grpccodes.InvalidArgument, `transmission_medium`},
	{"RunCall", `{"call":{"called":"100","hold":"0s"}}`, grpccodes.OK, `"kind":"call-ended"`},
	{"RunCall", `{}`, grpccodes.InvalidArgument, ``},
	{"ListCalls", `{"state":"Ended","number":"101"}`, grpccodes.OK, `"cause":17`},
	{"WatchEvents", `{"kinds":["call-answer"]}`, grpccodes.InvalidArgument, `did you mean "call-answered"`},
	{"WatchTrace", `{"trunk":"fra"}`, grpccodes.NotFound, `did you mean "far"`},

	{"DeleteRoute", `{"prefix":"19"}`, grpccodes.OK, ``},
	{"DeleteLine", `{"name":"desk"}`, grpccodes.OK, ``},
	{"DeleteTrunk", `{"name":"t"}`, grpccodes.OK, ``},
	{"DeleteLink", `{"name":"l"}`, grpccodes.OK, ``},
	{"DeleteLink", `{"name":"l"}`, grpccodes.NotFound, `link "l"`},
}

func TestEveryMethodThroughGRPCGo(t *testing.T) {
	t.Parallel()
	a, _ := startPair(t)
	conn := dialGRPC(a)
	var used []string
	for _, step := range session {
		response, err := invoke(t, conn, step.method, step.request)
		if got := response + status.Convert(err).Message(); status.Code(err) != step.code || !strings.Contains(got, step.words) {
			t.Errorf("%s %.200s\n got %v %.2000s\nwant %v with %s", step.method, step.request, status.Code(err), got, step.code, step.words)
		}
		used = append(used, step.method)
	}
	for i := range adminMethods.Len() {
		if name := string(adminMethods.Get(i).Name()); !slices.Contains(used, name) {
			t.Errorf("%s is not in the session", name)
		}
	}

	a.node.Close()
	if _, err := invoke(t, conn, "GetStatus", `{}`); status.Code(err) != grpccodes.Unavailable {
		t.Errorf("a node that has stopped: %v", err)
	}
}

func TestHealthFollowsTheNode(t *testing.T) {
	t.Parallel()
	p := start(t, lone+withTokens)
	health := grpc_health_v1.NewHealthClient(dialGRPC(p))
	check := func(service string) (grpc_health_v1.HealthCheckResponse_ServingStatus, error) {
		response, err := health.Check(t.Context(), &grpc_health_v1.HealthCheckRequest{Service: service})
		return response.GetStatus(), err
	}
	for _, service := range []string{"", "bicc.v1.AdminService"} {
		if got, err := check(service); got != grpc_health_v1.HealthCheckResponse_SERVING {
			t.Errorf("%q: %v, %v", service, got, err)
		}
	}
	if _, err := check("other"); status.Code(err) != grpccodes.NotFound {
		t.Errorf("an unknown service: %v", err)
	}
	_ = p.node.Do(t.Context(), func(l *node.Loop) error { l.CSF.Drain(); return nil })
	if got, err := check(""); got != grpc_health_v1.HealthCheckResponse_NOT_SERVING {
		t.Errorf("while draining: %v, %v", got, err)
	}
}
