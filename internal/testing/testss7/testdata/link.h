// What link.c and a program built on it give each other.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libss7.h>

enum { OWN = 2, PEER = 1, CICS = 64, NORMAL_CLEARING = 16 };

extern struct ss7 *ss7;
// calls has libss7's object for each CIC that needs one at present.
extern struct isup_call *calls[CICS];

// Each program defines these.
int on_hangup(struct ss7 *s, int cic, unsigned dpc, int cause, int action);
void on_event(ss7_event *e);
void on_command(const char *verb, int cic, const char *argument);
