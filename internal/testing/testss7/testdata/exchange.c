// A small exchange made of libss7, for the suite to test. libss7 codes the messages,
// runs the timers, and finds dual seizures and unexpected messages. It leaves the
// rest to its user: what a number does, which CICs are blocked, and repeat attempts.
//
// 1001 answers, 1003 rings, 1004 answers and hangs up, and 2001 goes back to the peer.
// The commands are the suite's operations, with $cic and $count.
#include "link.h"

enum { UNALLOCATED = 1, NO_CIRCUIT = 34, TEMPORARY_FAILURE = 41, NORMAL_UNSPECIFIED = 31 };
enum { MAINTENANCE, HARDWARE, KINDS };
enum { NONE = 0, SUBSCRIBER_FREE = 1 };

// A call is COLLECTING until it has its digits and any COT, and an ATTEMPT until a backward message comes.
enum state { IDLE, COLLECTING, INCOMING, ATTEMPT, OUTGOING };

struct call {
	enum state state;
	int partner; // the other CIC of a call to 2001
	int awaits_cot, medium, echo_control, category;
	char number[100];
};

static struct call on[CICS];
static unsigned char blocked_here[KINDS][CICS + 256], blocked_there[KINDS][CICS + 256];

static int equipped(int cic) { return cic > 0 && cic < CICS; }

static struct isup_call *object(int cic) {
	if (!calls[cic]) calls[cic] = isup_new_call(ss7, cic, PEER, 0);
	return calls[cic];
}

static void forget(int cic) {
	if (calls[cic]) isup_free_call(ss7, calls[cic]);
	calls[cic] = NULL;
}

static int usable(int cic) {
	int blocked = 0;
	for (int kind = 0; kind < KINDS; kind++) blocked |= blocked_here[kind][cic] | blocked_there[kind][cic];
	return !blocked && !calls[cic] && on[cic].state == IDLE;
}

static void release(int cic, int cause) {
	on[cic] = (struct call){IDLE};
	isup_rel(ss7, object(cic), cause);
}

static void seize(int cic, int caller) {
	struct isup_call *call = calls[cic] = isup_new_call(ss7, cic, PEER, 1);
	on[cic] = (struct call){ATTEMPT, caller};
	isup_set_called(call, "2001", SS7_NAI_NATIONAL, ss7);
	if (caller != NONE) {
		on[caller].partner = cic;
		isup_set_tmr(call, on[caller].medium);
		isup_set_echocontrol(call, on[caller].echo_control);
		isup_set_calling_party_category(call, on[caller].category);
	}
	isup_iam(ss7, call);
}

// attempt prefers the CICs that the peer controls, so that a dual seizure leads to a repeat attempt.
static void attempt(int caller) {
	for (int cic = CICS - 1; cic > 0; cic -= 2) {
		if (usable(cic)) return seize(cic, caller);
	}
	if (caller != NONE) release(caller, NO_CIRCUIT);
}

// end takes the call off a CIC, and releases its other side.
static void end(int cic, int cause) {
	int partner = on[cic].partner;
	on[cic] = (struct call){IDLE};
	if (partner != NONE) release(partner, cause);
}

// lose is end for a CIC that has failed. An attempt is made again.
static void lose(int cic) {
	if (on[cic].state == ATTEMPT && on[cic].partner != NONE) {
		attempt(on[cic].partner);
		on[cic].partner = NONE;
	}
	end(cic, TEMPORARY_FAILURE);
}

static void route(int cic) {
	struct call *c = &on[cic];
	if (c->state != COLLECTING || c->awaits_cot || !strchr(c->number, '#')) return;
	c->state = INCOMING;
	int number = atoi(c->number);
	if (number == 2001) return attempt(cic);
	if (number != 1001 && number != 1003 && number != 1004) return release(cic, UNALLOCATED);
	isup_acm(ss7, calls[cic]);
	if (number == 1003) isup_cpg(ss7, calls[cic], CPG_EVENT_ALERTING);
	else isup_anm(ss7, calls[cic]);
	if (number == 1004) release(cic, NORMAL_CLEARING);
}

int on_hangup(struct ss7 *s, int cic, unsigned dpc, int cause, int action) {
	if (!equipped(cic)) return SS7_CIC_NOT_EXISTS;
	if (on[cic].state == IDLE) return SS7_CIC_IDLE;
	switch (action) {
	case SS7_HANGUP_REEVENT_IAM:
		lose(cic);
		isup_clear_callflags(s, calls[cic], ISUP_SENT_IAM);
		isup_event_iam(s, calls[cic], dpc);
		break;
	case SS7_HANGUP_SEND_RSC: isup_rsc(s, calls[cic]); lose(cic); break;
	case SS7_HANGUP_SEND_REL: isup_rel(s, calls[cic], cause); end(cic, cause); break;
	default: end(cic, cause);
	}
	return SS7_CIC_USED;
}

static void on_iam(ss7_event_iam *iam) {
	struct call *c = &on[iam->cic];
	*c = (struct call){COLLECTING, NONE, iam->cot_check_required || iam->cot_performed_on_previous_cic,
		iam->transcap, iam->echocontrol_ind, iam->calling_party_cat};
	strcpy(c->number, iam->called_party_num);
	blocked_there[MAINTENANCE][iam->cic] = 0;
	route(iam->cic);
}

static void on_reset(int cic) {
	for (int kind = 0; kind < KINDS; kind++) blocked_there[kind][cic] = 0;
	lose(cic);
}

static void on_group_reset(ss7_event_cicrange *grs) {
	if (isup_gra(ss7, grs->call, grs->endcic, &blocked_here[MAINTENANCE][grs->startcic]) < 0) return;
	for (int cic = grs->startcic; cic <= grs->endcic && equipped(cic); cic++) {
		on_reset(cic);
		forget(cic);
	}
}

static void on_group_blocking(ss7_event_cicrange *m, int blocks) {
	if ((blocks ? isup_cgba : isup_cgua)(ss7, m->call, m->endcic, m->status) < 0) return;
	for (int cic = m->startcic; cic <= m->endcic; cic++) {
		if (m->status[cic - m->startcic]) blocked_there[m->type % KINDS][cic] = blocks;
	}
}

// backward notes a backward message, and returns the caller's object if there is a caller.
static struct isup_call *backward(int cic) {
	if (on[cic].state == ATTEMPT) on[cic].state = OUTGOING;
	return calls[on[cic].partner];
}

static void handle(ss7_event *e, int cic) {
	struct isup_call *call = calls[cic], *other = calls[on[cic].partner];
	switch (e->e) {
	case ISUP_EVENT_IAM: on_iam(&e->iam); break;
	case ISUP_EVENT_SAM:
		strncat(on[cic].number, e->sam.called_party_num, sizeof on[cic].number - strlen(on[cic].number) - 1);
		route(cic);
		break;
	case ISUP_EVENT_COT:
		on[cic].awaits_cot = !e->cot.passed;
		route(cic);
		break;
	case ISUP_EVENT_ACM:
		if (!backward(cic)) break;
		isup_acm(ss7, other); // libss7 cannot give the called party's status in an ACM
		if (e->acm.called_party_status_ind == SUBSCRIBER_FREE) isup_cpg(ss7, other, CPG_EVENT_ALERTING);
		break;
	case ISUP_EVENT_CPG: if (other) isup_cpg(ss7, other, e->cpg.event); break;
	case ISUP_EVENT_ANM: if (backward(cic)) isup_anm(ss7, other); break;
	case ISUP_EVENT_CON: if (backward(cic)) isup_con(ss7, other); break;
	case ISUP_EVENT_SUS: if (other) isup_sus(ss7, other, e->sus.network_isdn_indicator); break;
	case ISUP_EVENT_RES: if (other) isup_res(ss7, other, e->res.network_isdn_indicator); break;
	case ISUP_EVENT_REL: isup_rlc(ss7, call); end(cic, e->rel.cause); break;
	case ISUP_EVENT_RSC:
		if (blocked_here[MAINTENANCE][cic]) isup_blo(ss7, call);
		isup_rlc(ss7, call);
		on_reset(cic);
		break;
	case ISUP_EVENT_BLO:
		blocked_there[MAINTENANCE][cic] = 1;
		isup_bla(ss7, call);
		if (on[cic].state != ATTEMPT) break;
		isup_rel(ss7, call, NORMAL_UNSPECIFIED);
		lose(cic);
		break;
	case ISUP_EVENT_UBL: blocked_there[MAINTENANCE][cic] = 0; isup_uba(ss7, call); break;
	case ISUP_EVENT_GRS: on_group_reset(&e->grs); break;
	case ISUP_EVENT_CGB: on_group_blocking(&e->cgb, 1); break;
	case ISUP_EVENT_CGU: on_group_blocking(&e->cgu, 0); break;
	}
}

// object_of returns the object that an event is about, if it is one that matters here.
static struct isup_call *object_of(ss7_event *e) {
	switch (e->e) {
	case ISUP_EVENT_IAM: return e->iam.call;
	case ISUP_EVENT_SAM: return e->sam.call;
	case ISUP_EVENT_COT: return e->cot.call;
	case ISUP_EVENT_ACM: return e->acm.call;
	case ISUP_EVENT_CPG: return e->cpg.call;
	case ISUP_EVENT_ANM: return e->anm.call;
	case ISUP_EVENT_CON: return e->con.call;
	case ISUP_EVENT_REL: return e->rel.call;
	case ISUP_EVENT_RSC: return e->rsc.call;
	case ISUP_EVENT_SUS: case ISUP_EVENT_RES: return e->sus.call;
	case ISUP_EVENT_RLC: case ISUP_EVENT_CCR: case ISUP_EVENT_BLO: case ISUP_EVENT_BLA: case ISUP_EVENT_UBL: case ISUP_EVENT_UBA:
		return e->rlc.call;
	case ISUP_EVENT_GRS: case ISUP_EVENT_GRA: case ISUP_EVENT_CGB: case ISUP_EVENT_CGBA: case ISUP_EVENT_CGU: case ISUP_EVENT_CGUA:
		return e->grs.call;
	}
	return NULL;
}

void on_event(ss7_event *e) {
	struct isup_call *call = object_of(e);
	if (!call) return;
	int cic = e->rlc.cic; // every such event begins with it
	if (!equipped(cic)) return isup_free_call(ss7, call);
	calls[cic] = call;
	handle(e, cic);
	if (calls[cic] && on[cic].state == IDLE) calls[cic] = isup_free_call_if_clear(ss7, calls[cic]);
}

static void block(int cic, int count, int kind, int blocks) {
	unsigned char all[255];
	memset(all, 1, sizeof all);
	memset(&blocked_here[kind][cic], blocks, count);
	if (count == 1 && kind == MAINTENANCE) (blocks ? isup_blo : isup_ubl)(ss7, object(cic));
	else (blocks ? isup_cgb : isup_cgu)(ss7, object(cic), cic + count - 1, all, kind);
}

void on_command(const char *verb, int cic, const char *argument) {
	int count = atoi(argument) & 0xff;
	if (!strcmp(verb, "block")) block(cic, count, MAINTENANCE, 1);
	if (!strcmp(verb, "unblock")) block(cic, count, MAINTENANCE, 0);
	if (!strcmp(verb, "hardware-block")) block(cic, count, HARDWARE, 1);
	if (!strcmp(verb, "hardware-unblock")) block(cic, count, HARDWARE, 0);
	if (!strcmp(verb, "reset") && count == 1) isup_rsc(ss7, object(cic));
	if (!strcmp(verb, "reset") && count > 1) isup_grs(ss7, object(cic), cic + count - 1);
	if (!strcmp(verb, "call")) attempt(NONE);
	if (!strcmp(verb, "call-on-cic") && usable(cic)) seize(cic, NONE);
}
