#include "server/http/listen.h"

#include "server/fault.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool endpoint_resolve(const char *host, int port, Endpoint *e, Fault *fault) {
    char service[16];
    snprintf(service, sizeof service, "%d", port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int error = getaddrinfo(host, service, &hints, &found);
    if (error != 0)
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "Cannot listen on %s: %s. Give --host an address of this machine.", host,
                    gai_strerror(error));
    *e = (Endpoint){host, .port = port};
    memcpy(&e->address, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    e->on_loopback = e->address.any.sa_family == AF_INET6
                         ? IN6_IS_ADDR_LOOPBACK(&e->address.v6.sin6_addr)
                         : ntohl(e->address.v4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET;
    return true;
}

bool endpoint_listen(Endpoint *e, Fault *fault) {
    e->socket = socket(e->address.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (e->socket >= 0 &&
        setsockopt(e->socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(e->socket, &e->address.any, sizeof e->address) == 0 &&
        listen(e->socket, SOMAXCONN) == 0 &&
        getsockname(e->socket, &e->address.any, &(socklen_t){sizeof e->address}) == 0) {
        e->port = ntohs(e->address.v4.sin_port); // it is at the same place in an IPv6 address
        return true;
    }
    fault_set(fault, FAULT_UNAVAILABLE, "",
              "Cannot listen on %s port %d: %s. Choose another --port or --host.", e->host, e->port,
              strerror(errno));
    if (e->socket >= 0)
        close(e->socket);
    return false;
}
