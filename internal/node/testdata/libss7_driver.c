// A switch made of libss7, for libss7_test.go. Descriptor 3 carries one signal
// unit in each datagram. A line on stdin, "VERB CIC [NUMBER]", sends a message;
// a line on stdout reports one that libss7 has accepted, or what it did by itself.
// Supervision and release are answered here, since libss7 leaves that to its user.
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libss7.h>

enum { LINK = 3, OWN = 2, PEER = 1, CICS = 64, NORMAL_CLEARING = 16 };

static struct ss7 *ss7;
static struct isup_call *calls[CICS];
static unsigned char none[255];

static void on_message(struct ss7 *s, char *text) { fputs(text, stderr); }
static void on_not_in_service(struct ss7 *s, int cic, unsigned dpc) { printf("not-in-service %d\n", cic); }

static int on_hangup(struct ss7 *s, int cic, unsigned dpc, int cause, int action) {
	if (action != SS7_HANGUP_REEVENT_IAM) {
		printf("hangup %d %d\n", cic, cause);
		return SS7_CIC_IDLE;
	}
	printf("yields %d\n", cic);
	isup_clear_callflags(s, calls[cic], ISUP_SENT_IAM);
	isup_event_iam(s, calls[cic], dpc);
	return SS7_CIC_USED;
}

static void on_call_null(struct ss7 *s, struct isup_call *call, int lock) {
	for (int cic = 0; cic < CICS; cic++) {
		if (calls[cic] == call) calls[cic] = NULL;
	}
}

static struct isup_call *call_on(int cic) {
	if (!calls[cic]) calls[cic] = isup_new_call(ss7, cic, PEER, 1);
	return calls[cic];
}

static void obey(const char *verb, int cic, const char *number) {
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

static void report(ss7_event *e) {
	switch (e->e) {
	case SS7_EVENT_UP: puts("up"); break;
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

int main(void) {
	setvbuf(stdin, NULL, _IONBF, 0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	ss7_set_message(on_message);
	ss7_set_error(on_message);
	ss7_set_hangup(on_hangup);
	ss7_set_notinservice(on_not_in_service);
	ss7_set_call_null(on_call_null);
	ss7 = ss7_new(SS7_ITU);
	ss7_set_pc(ss7, OWN);
	ss7_set_network_ind(ss7, SS7_NI_NAT);
	ss7_add_link(ss7, SS7_TRANSPORT_DAHDIMTP2, LINK, 0, PEER);
	ss7_start(ss7);
	for (;;) {
		struct pollfd fds[] = {{STDIN_FILENO, POLLIN}, {LINK, ss7_pollflags(ss7, LINK)}};
		poll(fds, 2, 10);
		ss7_schedule_run(ss7);
		if (fds[1].revents & POLLIN) ss7_read(ss7, LINK);
		if (fds[1].revents & POLLOUT) ss7_write(ss7, LINK);
		for (ss7_event *e; (e = ss7_check_event(ss7));) report(e);
		if (fds[0].revents) {
			char line[100], verb[8], number[32] = "";
			int cic;
			if (!fgets(line, sizeof line, stdin)) return 0;
			if (sscanf(line, "%7s %d %31s", verb, &cic, number) >= 2) obey(verb, cic % CICS, number);
		}
	}
}
