// libss7 under a test's direct control. A command sends the message that it names;
// a line on stdout reports one that libss7 has accepted, or what it did by itself.
// Supervision and release are answered here, since libss7 leaves that to its user.
#include "link.h"

static unsigned char none[255];

int on_hangup(struct ss7 *s, int cic, unsigned dpc, int cause, int action) {
	if (action != SS7_HANGUP_REEVENT_IAM) {
		printf("hangup %d %d\n", cic, cause);
		return SS7_CIC_IDLE;
	}
	printf("yields %d\n", cic);
	isup_clear_callflags(s, calls[cic], ISUP_SENT_IAM);
	isup_event_iam(s, calls[cic], dpc);
	return SS7_CIC_USED;
}

static struct isup_call *call_on(int cic) {
	if (!calls[cic]) calls[cic] = isup_new_call(ss7, cic, PEER, 1);
	return calls[cic];
}

void on_command(const char *verb, int cic, const char *number) {
	struct isup_call *call = call_on(cic);
	if (!strcmp(verb, "IAM")) {
		isup_set_called(call, number, SS7_NAI_NATIONAL, ss7);
		isup_set_calling(call, "555", SS7_NAI_NATIONAL, 0, 3);
		isup_set_col_req(call);
		isup_iam(ss7, call);
	}
	if (!strcmp(verb, "ACM")) isup_acm(ss7, call);
	if (!strcmp(verb, "ANM")) isup_anm(ss7, call);
	if (!strcmp(verb, "REL")) isup_rel(ss7, call, NORMAL_CLEARING);
	if (!strcmp(verb, "SUS")) isup_sus(ss7, call, 1);
	if (!strcmp(verb, "RES")) isup_res(ss7, call, 1);
	if (!strcmp(verb, "RSC")) isup_rsc(ss7, call);
	if (!strcmp(verb, "BLO")) isup_blo(ss7, call);
	if (!strcmp(verb, "UBL")) isup_ubl(ss7, call);
	if (!strcmp(verb, "GRS")) isup_grs(ss7, call, atoi(number));
}

// settle reports a message that ends a procedure.
static void settle(const char *name, int cic, struct isup_call *call) {
	printf("%s %d\n", name, cic);
	isup_free_call_if_clear(ss7, call);
}

void on_event(ss7_event *e) {
	switch (e->e) {
	case ISUP_EVENT_IAM:
		calls[e->iam.cic] = e->iam.call;
		printf("IAM %d %s check=%d\n", e->iam.cic, e->iam.called_party_num, e->iam.cot_check_required);
		break;
	case ISUP_EVENT_ACM: printf("ACM %d\n", e->acm.cic); break;
	case ISUP_EVENT_ANM: printf("ANM %d %s\n", e->anm.cic, e->anm.connected_num); break;
	case ISUP_EVENT_COT: printf("COT %d passed=%d\n", e->cot.cic, e->cot.passed); break;
	case ISUP_EVENT_CCR: printf("CCR %d\n", e->ccr.cic); break;
	case ISUP_EVENT_RLC: settle("RLC", e->rlc.cic, e->rlc.call); break;
	case ISUP_EVENT_BLA: settle("BLA", e->bla.cic, e->bla.call); break;
	case ISUP_EVENT_UBA: settle("UBA", e->uba.cic, e->uba.call); break;
	case ISUP_EVENT_GRA: settle("GRA", e->gra.startcic, e->gra.call); break;
	case ISUP_EVENT_REL:
		printf("REL %d %d\n", e->rel.cic, e->rel.cause);
		isup_rlc(ss7, e->rel.call);
		isup_free_call_if_clear(ss7, e->rel.call);
		break;
	case ISUP_EVENT_RSC: isup_rlc(ss7, e->rsc.call); settle("RSC", e->rsc.cic, e->rsc.call); break;
	case ISUP_EVENT_BLO: isup_bla(ss7, e->blo.call); settle("BLO", e->blo.cic, e->blo.call); break;
	case ISUP_EVENT_UBL: isup_uba(ss7, e->ubl.call); settle("UBL", e->ubl.cic, e->ubl.call); break;
	case ISUP_EVENT_GRS: isup_gra(ss7, e->grs.call, e->grs.endcic, none); settle("GRS", e->grs.startcic, e->grs.call); break;
	case ISUP_EVENT_CGB: isup_cgba(ss7, e->cgb.call, e->cgb.endcic, e->cgb.status); settle("CGB", e->cgb.startcic, e->cgb.call); break;
	case ISUP_EVENT_CGU: isup_cgua(ss7, e->cgu.call, e->cgu.endcic, e->cgu.status); settle("CGU", e->cgu.startcic, e->cgu.call); break;
	}
}
