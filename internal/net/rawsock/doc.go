// Package rawsock has the structures that Linux's sendto and recvmmsg take, for
// the media and SIP sockets that call them directly. The types of package unix
// would cost an allocation for each packet. On other systems it is empty.
package rawsock
