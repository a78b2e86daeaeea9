#include "server/http/listen.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool is_loopback(const struct sockaddr *address) {
    return address->sa_family == AF_INET6
               ? IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr)
               : ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 ==
                     IN_LOOPBACKNET;
}

bool endpoint_bind(const char *host, int port, Endpoint *endpoint, Fault *fault) {
    char service[16];
    snprintf(service, sizeof service, "%d", port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *address;
    int error = getaddrinfo(host, service, &hints, &address);
    if (error != 0)
        return FAIL(fault, FAULT_UNAVAILABLE, "",
                    "Cannot listen on %s: %s. Give --host an address of this machine.", host,
                    gai_strerror(error));
    int s = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    struct sockaddr_in6 bound = {0}; // the port is at the same place in an IPv4 address
    bool ok = (s >= 0 && setsockopt(s, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
               bind(s, address->ai_addr, address->ai_addrlen) == 0 &&
               getsockname(s, (struct sockaddr *)&bound, &(socklen_t){sizeof bound}) == 0) ||
              FAIL(fault, FAULT_UNAVAILABLE, "",
                   "Cannot listen on %s port %d: %s. Choose another --port or --host.", host, port,
                   strerror(errno));
    if (!ok && s >= 0)
        close(s);
    *endpoint = (Endpoint){s, ntohs(bound.sin6_port), is_loopback(address->ai_addr)};
    freeaddrinfo(address);
    return ok;
}
