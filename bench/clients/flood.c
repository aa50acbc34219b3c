/* A client that keeps a socket full. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "load.h"

/* Each line of input is answered with the amount sent so far. */
void answer_input(size_t sent)
{
    char line[256];
    if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) <= 0)
        return;
    if (read(STDIN_FILENO, line, sizeof line) <= 0)
        exit(0);
    printf("{\"sent\": %zu}\n", sent);
}

/* It reads the replies, or the server would rightly drop it. */
void flood(int fd, const void *requests, size_t size)
{
    static uint8_t batch[1 << 16], discarded[1 << 18];
    size_t length = 0, sent = 0;
    for (; length + size <= sizeof batch; length += size)
        memcpy(batch + length, requests, size);
    puts("{}");
    for (;;) {
        struct pollfd watched[] = {{fd, POLLIN | POLLOUT, 0}, {STDIN_FILENO, POLLIN, 0}};
        poll(watched, 2, -1);
        if (watched[1].revents)
            answer_input(sent);
        if (watched[0].revents & ~POLLOUT && recv(fd, discarded, sizeof discarded, 0) <= 0)
            fail("the server closed the flooding connection");
        size_t start = sent % length;
        ssize_t written = send(fd, batch + start, length - start, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (written > 0)
            sent += written;
    }
}

void control_flood(const char *address)
{
    const char request[] = "{\"command\": \"windows\"}\n";
    int fd = connect_to(address, ".ctl");
    if (fd < 0)
        fail("nobody listens at %s.ctl", address);
    flood(fd, request, strlen(request));
}
