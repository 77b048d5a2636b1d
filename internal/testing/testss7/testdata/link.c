// Runs libss7 on one link. Descriptor 3 carries one signal unit in each datagram.
// The arguments are pairs of a timer's name and its milliseconds. A line on stdin
// is a command, "VERB CIC [ARGUMENT]", and "up" on stdout says that the link is.
#include <poll.h>
#include <unistd.h>

#include "link.h"

enum { LINK = 3 };

struct ss7 *ss7;
struct isup_call *calls[CICS];

static void on_message(struct ss7 *s, char *text) { fputs(text, stderr); }
static void on_not_in_service(struct ss7 *s, int cic, unsigned dpc) { printf("not-in-service %d\n", cic); }

static void on_call_null(struct ss7 *s, struct isup_call *call, int lock) {
	for (int cic = 0; cic < CICS; cic++) {
		if (calls[cic] == call) calls[cic] = NULL;
	}
}

int main(int argc, char **argv) {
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
	for (int i = 1; i + 1 < argc; i += 2) {
		if (!ss7_set_isup_timer(ss7, argv[i], atoi(argv[i + 1]))) return 1;
	}
	ss7_add_link(ss7, SS7_TRANSPORT_DAHDIMTP2, LINK, 0, PEER);
	ss7_start(ss7);
	for (;;) {
		struct pollfd fds[] = {{STDIN_FILENO, POLLIN}, {LINK, ss7_pollflags(ss7, LINK)}};
		poll(fds, 2, 10);
		ss7_schedule_run(ss7);
		if (fds[0].revents) { // first, so that no later message overtakes it
			char line[100], verb[32], argument[32] = "";
			int cic;
			if (!fgets(line, sizeof line, stdin)) return 0;
			if (sscanf(line, "%31s %d %31s", verb, &cic, argument) >= 2) on_command(verb, cic % CICS, argument);
		}
		if (fds[1].revents & POLLIN) ss7_read(ss7, LINK);
		if (fds[1].revents & POLLOUT) ss7_write(ss7, LINK);
		for (ss7_event *e; (e = ss7_check_event(ss7));) {
			if (e->e == SS7_EVENT_UP) puts("up");
			on_event(e);
		}
	}
}
